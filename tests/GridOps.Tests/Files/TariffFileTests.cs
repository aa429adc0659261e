using System.Globalization;
using GridOps.Cli;
using GridOps.Files;
using GridOps.Files.Sites;
using GridOps.Planning.Commitment;
using GridOps.Tests.Planning;

namespace GridOps.Tests.Files;

/// <summary>Tariffs, demand charges and fuels, as a site file in Vienna gives them.</summary>
public sealed class TariffFileTests
{
    private static readonly string Text = File.ReadAllText(Repository.PathOf("tests/cases/tariffs/site.yaml"));
    private static readonly Site Site = Works.SiteOf(Text);

    [Theory]
    [InlineData("2026-01-15 16:00", 400)]
    [InlineData("2026-01-15 19:00", 200)]
    [InlineData("2026-01-17 17:00", 200)]
    [InlineData("2026-03-02 17:00", 200)]
    [InlineData("2026-01-06 17:00", 50)]
    [InlineData("2026-07-04 05:59", 100)]
    [InlineData("2026-07-04 06:00", 150)]
    [InlineData("2026-07-06 23:00", 100)]
    public void The_first_rule_that_fits_the_local_time_gives_the_price(string time, double expected) =>
        Assert.Equal(expected, Site.Grid!.BuyPrice.PerMwhAt(Local(time), Site.TimeZone), 1e-9);

    [Fact]
    public void A_market_price_takes_its_factor_and_fee_on_each_side()
    {
        var grid = Site.Grid!.With(new DatedPrices(TimeSeries.Held([(new Period(Noon, Hours(24)), -20)]), TimeSeries.Empty));

        var offer = Offers.Of(grid, [new(Noon, Hours(1)), new(Noon + Hours(13), Hours(1)), new(Noon + Hours(24), Hours(1))], Site.TimeZone);

        Assert.Equal([36, 6, 200], offer.BuyPricePerMwh.Select(price => Math.Round(price, 9)));
        Assert.Equal([-22, -22, 0], offer.SellPricePerMwh.Select(price => Math.Round(price, 9)));
    }

    [Fact]
    public void A_fuel_with_its_carbon_and_idling_becomes_the_units_costs()
    {
        var engine = Site.Units[0];

        // A litre costs 1.5 and 0.13 for its carbon. At no load the curve comes to 7 litres an hour.
        var idlePerHour = 3 + (7 * 1.63);
        Assert.Equal(3 + (56 * 1.63), engine.Cost.PerHourAt(0.2), 1e-9);
        Assert.Equal(2 + (idlePerHour / 20), engine.StartCostAfter(Hours(1)), 1e-9);
        Assert.Equal(idlePerHour / 10, engine.StopCost, 1e-9);
        Assert.Equal((Minutes(4), Minutes(10)), (engine.StartDelay, engine.MinDownTime));
        Assert.Equal(21 * 0.9, Site.Units[1].Cost.PerHourAt(0.05), 1e-9);
    }

    [Fact]
    public void A_curve_that_is_not_quite_convex_is_fitted_with_its_error_stated_and_billed_as_it_is()
    {
        var document = Works.Sent(Text, "site.yaml");
        var engine = SiteFile.Read(document, Sites.Rules).Units[0];

        var schedule = Plans.Exact(Hourly(0.1) with { Units = [new(engine, On(0.1))] }).Schedule;

        // The chord from 50 to 200 kW has 32 litres at 100 kW.
        Assert.Equal(3 + (32 * 1.63), engine.Cost.PerHourAt(0.1), 1e-9);
        Assert.Single(document.Warnings, warning => warning.Contains("2.87% below the point at 100 kW"));
        Assert.Equal(3 + (33 * 1.63), schedule.Cost, 1e-6);
    }

    [Fact]
    public void A_flexible_load_has_windows_on_its_own_days_alone()
    {
        var windows = Site.FlexibleLoads[0].Need!.WindowsIn(new Period(Noon, Hours(7 * 24)), Site.TimeZone);

        Assert.Equal([16, 17, 18, 19], windows.Select(window => window.Start.Day));
    }

    [Theory]
    [InlineData("mon-fri, from: \"16", "mon-fry, from: \"16", "'mon-fry' is not known")]
    [InlineData("days: [sat, sun]", "days: [6, 7]", "'6' is not known")]
    [InlineData("{price: 0.2}", "{price: 0.2, days: mon}", "the last entry is for all other times")]
    [InlineData("{price: 0.05, days: holiday}", "{price: 0.05}", "would never count")]
    [InlineData("holidays: {country: AT}", "", "names holidays")]
    [InlineData(", to: \"06:00\"", "", "from and to go together")]
    [InlineData("interval: 30min", "interval: 7min", "must be 5min, 10min")]
    [InlineData("name: summer", "name: demand-2", "another demand charge has this name")]
    [InlineData("fuel: diesel", "fuel: deisel", "Did you mean diesel?")]
    [InlineData("kw: 0, m3_per_h", "kw: 0, l_per_h", "gas is priced by the m3")]
    [InlineData("l_per_h: 33", "l_per_h: 43", "must be convex")]
    [InlineData(", co2_kg_per_l: 2.6", "", "is required with a carbon_price_per_t")]
    [InlineData("backup_soc: 0.4", "backup_soc: 0.05", "between min_soc and max_soc")]
    [InlineData("loads: {works", "shortfall_prices: {energy_per_kwh: 10}\nloads: {works", "shed load to avoid a demand charge")]
    public void A_slip_is_named(string right, string wrong, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Works.SiteOf(Text.Replace(right, wrong))).Message);

    [Theory]
    [InlineData("{price: 0.15, months: 7, days: [sat, sun]}", "{price: 0.15, from: \"23:00\", to: \"01:00\"}", "[4].price never counts")]
    [InlineData("price: 0.4,", "price: 40,", "Is it in cents?")]
    [InlineData("price_per_kw: 4,", "price_per_mw: 4,", "demand-2 costs, for each kW, what 0.01 kWh do")]
    [InlineData("to: \"18:00\"", "to: \"12:00\"", "which means all day")]
    [InlineData("m3_per_h: 8}, {kw: 100, m3_per_h: 34}", "m3_per_h: 0.2}, {kw: 100, m3_per_h: 0.3}", "It must be in m3 an hour")]
    [InlineData("price_per_l: 1.5", "price_per_l: 150", "Is the price of diesel in cents?")]
    [InlineData("min_import_kw: 5", "sell_price_per_kwh: 0.5", "always above the buying price")]
    public void What_is_allowed_and_is_likely_a_slip_has_a_warning(string right, string wrong, string expected)
    {
        Assert.DoesNotContain(expected, WarningsOf(Text));
        Assert.Contains(expected, WarningsOf(Text.Replace(right, wrong)));
    }

    [Fact]
    public void A_battery_that_can_never_charge_has_a_warning() => Assert.Contains("this battery will never charge", WarningsOf(Text));

    private static string WarningsOf(string text)
    {
        var document = Works.Sent(text, "site.yaml");
        SiteFile.Read(document, Sites.Rules);
        return string.Join('\n', document.Warnings);
    }

    private static DateTimeOffset Local(string time) => Site.TimeZone.FirstInstantOf(DateTime.Parse(time, CultureInfo.InvariantCulture));
}
