using GridOps.Cli;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Studies;
using GridOps.Files;
using GridOps.Files.Series;
using GridOps.Persistence;
using GridOps.Simulation;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.EndToEnd;

/// <summary>The backtest's bill, its rival and its bound.</summary>
public sealed class BillTests
{
    private const string Yaml = """
        version: 1
        name: Works
        time_zone: UTC
        schedule: {real_time: 5min, intraday: 3h}
        grid: {max_import_kw: 400, buy_price_per_kwh: 0.1}
        loads: {works: {peak_kw: 200}}

        """;

    [Fact]
    public void Demand_is_billed_by_month_within_its_window_and_season_and_with_its_ratchet()
    {
        var charges =
            "[{price_per_kw: 10, interval: 30min, ratchet: {share: 0.8}}, {price_per_kw: 3, interval: 1h, months: feb, "
                + "from: '01:00', to: '03:00'}]";
        var site = Works.SiteOf(Yaml.Replace("0.1}", $"0.1, demand_charges: {charges}}}"));
        var start = new DateTimeOffset(2026, 1, 31, 22, 0, 0, TimeSpan.Zero);
        double[] quarters = [0.5, 1, 0.5, 0.5, .. Enumerable.Repeat(0.5, 8), 0.2, 0.4, 0.2, 0.4, .. Enumerable.Repeat(0.1, 4)];
        var load = TimeSeries.Held(quarters.Select((pu, index) => (new Period(start + Minutes(15 * index), Minutes(15)), pu)));
        var backtest = BacktestOf(site, Steady(0, around: start) with { Load = load }, new Period(start, Hours(5)));

        var result = backtest.Rules(Stop);

        // January peaks at 150 kW, and February is billed for 80% of that. February's window has a mean of 60 kW.
        Assert.Equal(1500 + 1200 + 180, result.Bill[BillItem.Demand], 1e-6);
        Assert.Equal(quarters.Sum() * 50 * 0.1, result.Bill[BillItem.Energy], 1e-6);
        Assert.Equal(0.15, result.PeakImportMw, 1e-9);
        Assert.Equal(result.Cost, backtest.LowerBound(Stop), 0.02);
    }

    [Fact]
    public async Task Leaving_what_was_declared_is_billed()
    {
        var site = Works.SiteOf(Yaml.Replace("0.1}", "0.1, deviation_price_per_kwh: 0.05}"));
        var step = Noon + Hours(24);
        var load = TimeSeries.Held([(new Period(step - Hours(96), Hours(96)), 0.5), (new Period(step, Hours(96)), 0.7)]);
        var backtest = BacktestOf(site, Steady(0.5) with { Load = load }, new Period(Noon - Hours(1), Hours(27)));
        using var journal = SqlJournal.Scratch();

        StrategyResult[] results = [await backtest.LoopAsync("gridops", Steady(0.5), journal, Stop), backtest.Rules(Stop)];

        Assert.All(results, each => Assert.Equal(2 * 40 * 0.05, each.Bill[BillItem.Deviation], 0.01));
    }

    [Fact]
    public void Fuel_is_counted_on_its_true_curve_with_its_carbon()
    {
        var site = Works.SiteOf(File.ReadAllText(Repository.PathOf("tests/cases/tariffs/site.yaml")));
        site = site with { Grid = null, Storage = [], FlexibleLoads = [], Units = [site.Units[0]] };

        var result = BacktestOf(site, Steady(1.0 / 3), new Period(Noon, Hours(1))).Rules(Stop);

        Assert.Equal(33, result.FuelIn("l"), 1e-6);
        Assert.Equal(33 * 2.6 / 1000, result.Co2Tonnes, 1e-9);
        Assert.Equal(3 + (33 * 1.5), result.Bill[BillItem.Fuel], 1e-6);
        Assert.Equal(33 * 0.13, result.Bill[BillItem.Carbon], 1e-6);
        Assert.Equal((1, 0), (Math.Round(result.Assets[0].RunHours!.Value, 6), result.UnitsOffHours));
    }

    [Theory]
    [InlineData("factory")]
    [InlineData("one-bus")]
    [InlineData("hydro")]
    public void No_rule_costs_less_than_the_bound_whatever_the_faults(string sample)
    {
        var site = Sites.Read(Repository.PathOf($"samples/{sample}"));
        site = site with { Cadences = site.Cadences with { RealTime = Minutes(1) } };
        var span = new Period(Noon, Hours(14));
        var profiles = SyntheticProfiles.Generate(site.TimeZone, span.Start - Hours(48), span.End + Hours(1));
        foreach (var seed in Enumerable.Range(1, 4))
        {
            var random = new RandomFaults(site, new Random(seed));
            var faults = new FaultPlan([.. Enumerable.Range(1, seed - 1).Select(_ => random.Draw(Hours(1), Hours(7)))], seed);
            var backtest = new Backtest(site, profiles, span, NullLogger.Instance) { Faults = faults };

            var cost = StoreRule.For(site, profiles.Actual, span).Min(rule => backtest.Run(rule, Stop).Cost);

            Assert.InRange(backtest.LowerBound(Stop), seed == 1 ? 0.3 * cost : -1e4, cost);
        }
    }

    [Fact]
    [Trait(Lane.Key, Lane.Long)]
    public void On_the_measured_farm_self_consumption_and_the_bound_are_those_of_the_reference_script()
    {
        var site = Sites.Read(Repository.Shared("cases/sites/farm"));
        var request = ProfilesFile.RequestFor(site) with { Options = new() { Stamps = Stamps.Start } };
        var profiles = ProfilesFile.ReadAny([new Document(Repository.Shared("data/sites/rye-2020.csv"))], request).Profiles;
        var span = new Period(new(2020, 10, 1, 0, 0, 0, TimeSpan.Zero), TimeSpan.FromDays(28));
        var backtest = new Backtest(site, profiles, span, NullLogger.Instance);

        var result = backtest.Run(new StoreRule("self-consumption"), Stop);

        Assert.Equal(3522.1, result.BillTotal, 3.0);
        Assert.Equal(2199.5, backtest.LowerBound(Stop), 0.5);
    }

    private static Backtest BacktestOf(Site site, Profiles truth, Period span) => new(site, new(truth, truth), span, NullLogger.Instance);
}
