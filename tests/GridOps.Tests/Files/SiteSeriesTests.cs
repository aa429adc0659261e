using System.Text.RegularExpressions;
using GridOps.Cli;
using GridOps.Domain.Forecasts;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Tests.Persistence;

namespace GridOps.Tests.Files;

/// <summary>From the columns and keys of files to a site's assets.</summary>
public sealed partial class SiteSeriesTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("load,pv,wind", "0.5,0.5,0.5", "load 200, roof 100, mast 25")]
    [InlineData("load_kw,pv_kw,wind_mw", "200,100,0.025", "load 200, roof 100, mast 25")]
    [InlineData("hall_kw,Office (kW),roof_pu,mast.power_kw", "120,80,0.5,25", "load 200, roof 100, mast 25, hall 120, office 80")]
    [InlineData("load_kw,hall_kw,roof_kw,wind", "200,120,100,0.5", "load 200, roof 100, mast 25, hall 120, office 80")]
    [InlineData("load_kw,irradiance_w_per_m2,wind_m_per_s", "200,500,12", "load 200, roof 100, mast 50")]
    [InlineData("load_kw,pv,wind_10m_m_per_s", "200,0,10", "load 200, roof 0, mast 50")]
    public void Each_asset_has_its_own_series_or_its_share_of_a_total(string columns, string values, string expectedKw)
    {
        var series = Profiles(columns, values).Actual.InMw(Works.Site);

        Assert.Equal(
            expectedKw,
            string.Join(", ", series.Select(each => Invariant($"{each.Key} {1000 * each.Value.Points[0].Value:0.###}")))
        );
    }

    [Theory]
    [InlineData("hall_kw,pv,wind", "1,0,0", "Or give each asset its own: office_kw")]
    [InlineData("load_kw,pv,gusts_m_per_s", "1,0,0", "'gusts_m_per_s' (its name is not that of a series")]
    [InlineData("load_kw,pv,mast", "1,0,0", "'mast' (its name has no unit)")]
    public void A_simulation_names_the_series_that_it_lacks(string columns, string values, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Profiles(columns, values)).Message);

    [Fact]
    public void A_forecast_of_all_PV_is_shared_out_and_a_power_that_is_not_read_is_named()
    {
        var site = Works.Site with
        {
            Renewables = [Works.Site.Renewables[0], Works.Site.Renewables[0] with { Name = "yard", RatedPowerMw = 0.1 }],
        };
        var file = new ForecastFile(site, _scratch.Write("f.csv", "time,pv_mw,hall_kw,barn_kw\n2026-01-15 13:00,0.15,70,1"));

        var forecasts = file.KnownAt(Noon).Select(each => (each.Series, Math.Round(each.PowerMw.Points[0].Value, 9)));

        Assert.Equal([("roof", 0.1), ("yard", 0.05), ("hall", 0.07)], forecasts);
        Assert.Contains("'barn_kw'", Assert.Single(file.Warnings));
    }

    [Theory]
    [InlineData("tests/cases/version-1")]
    [InlineData("samples/hydro")]
    public void A_site_with_every_key_in_kilo_is_the_same_site(string folder)
    {
        foreach (var path in Directory.GetFiles(Repository.PathOf(folder)))
        {
            File.Copy(path, _scratch.PathOf(Path.GetFileName(path)));
        }

        var expected = Figures();
        var text = MegaKey()
            .Replace(File.ReadAllText(_scratch.PathOf("site.yaml")), key =>
            {
                var factor =
                    !key.Groups["per"].Success ? 1000m
                    : key.Groups["unit"].Value == "w2h" ? 0.000001m
                    : 0.001m;
                var figures = Figure()
                    .Replace(key.Groups["value"].Value, figure =>
                        Invariant($"{factor * decimal.Parse(figure.Value, System.Globalization.CultureInfo.InvariantCulture)}")
                    );
                return $"{key.Groups["per"]}k{key.Groups["unit"]}{key.Groups["rest"]}: {figures}";
            });
        _scratch.Write("site.yaml", text.Replace("valve_frequency:", "valve_frequency_per_mw:"));

        Assert.DoesNotContain("max_mw", text);
        Assert.Equal(expected, Figures());

        List<string> Figures() =>
            Everything
                .Of(Sites.Read(_scratch.Folder))
                .ConvertAll(line =>
                    LongFigure()
                        .Replace(line, figure =>
                            Invariant($"{double.Parse(figure.Value, System.Globalization.CultureInfo.InvariantCulture):0.#########}")
                        )
                );
    }

    [Fact]
    public void A_tag_whose_key_is_in_kW_is_scaled()
    {
        var site = Works.SiteOf(
            Works.Yaml.Replace("hall: {peak_kw: 300}", "hall: {peak_kw: 300, tags: {power_kw: {node: i=7, scale: 0.1}}}")
                + "servers: {plc: {url: 'opc.tcp://127.0.0.1'}}"
        );

        Assert.Equal(0.045, Assert.Single(site.Tags).FromRaw(450), 1e-12);
    }

    [Theory]
    [InlineData("name,p_min_mw,p_max_mw,cost_linear,in_service\na,10,100,20,FALSE\nb,10,150,30,TRUE")]
    [InlineData("name,PMin MW,PMax MW,cost_linear,status\na,10,100,20,0\nb,10,150,30,1")]
    [InlineData("name,p_min_kw,p_max_kw,cost_linear_per_kwh\nb,10000,150000,0.03")]
    public void Only_units_in_service_are_dispatched_in_MW_or_kW(string text)
    {
        var unit = Assert.Single(DispatchCase.Read(Works.Sent(text)).Units).Unit;

        Assert.Equal(("b", 150, 3600), (unit.Name, unit.MaxPowerMw, unit.Cost.PerHourAt(120)));
    }

    [Theory]
    [InlineData("buy_price_ct_per_kwh\n2026-01-15 00:00,8.5\n2026-01-15 01:00,9.1", "85, 91, 100", "ends on 2026-01-15 01:00 UTC")]
    [InlineData("Spot (EUR/MWh)\n2026-01-15 00:00,85\n2026-01-15 01:00,91\n2026-01-15 02:00,0", "85, 91, 0", null)]
    [InlineData(
        "price_per_mwh\n2026-01-08 00:00,10\n2026-01-08 01:00,-50\n2026-01-22 00:00,90\n2026-01-22 01:00,90",
        "100, 100, 100",
        "has a gap"
    )]
    [InlineData("price_per_mwh\n2025-01-15 00:00,85\n2025-01-15 01:00,91", "100, 100, 100", "ended on 2025-01-15")]
    [InlineData("price_per_mwh\n2026-01-15 00:00,8.5\n2026-01-15 01:00,9.1\n2026-01-15 02:00,9", "8.5, 9.1, 9", "Check their unit")]
    public async Task A_case_runs_on_its_dated_prices_and_says_where_it_cannot(string text, string prices, string? warning)
    {
        var commit = await CommitAsync(text);

        Assert.Equal(
            prices,
            string.Join(
                ", ",
                commit.Json.GetProperty("pricesPerMwh").EnumerateArray().Select(each => Invariant($"{each.GetDouble():0.###}"))
            )
        );
        Assert.Equal(warning is null ? 0 : 1, commit.Json.GetProperty("warnings").GetArrayLength());
        Assert.Contains(warning ?? "", commit.Error);
    }

    [Theory]
    [InlineData("buy_price_per_kwh\n2026-01-15 00:00,8.5", "buy_price_ct_per_kwh")]
    [InlineData("price_nok_per_mwh\n2026-01-15 00:00,85", "it is in NOK, and the site is in EUR")]
    [InlineData("NO1 (EUR/MWh),NO2 (EUR/MWh)\n2026-01-15 00:00,85,70", "none of its prices is named as the buying price")]
    public async Task Prices_that_may_be_other_than_they_seem_are_refused(string text, string expected)
    {
        var commit = await CommitAsync(text);

        Assert.Equal(2, commit.ExitCode);
        Assert.Contains(expected, commit.Error);
    }

    public void Dispose() => _scratch.Dispose();

    private static ProfileSet Profiles(string columns, string values) =>
        ProfilesFile.Read([Works.Sent($"time,{columns}\n2026-01-15 13:00,{values}")], ProfilesFile.RequestFor(Works.Site));

    /// <summary>A key with a number, a list or a daily tariff. One with a tag is left alone.</summary>
    [GeneratedRegex(@"(?<=[_{ ])(?<per>per_)?m(?<unit>w2h|wh|w|var|va)(?<rest>(_per_\w+)?): (?<value>-?[0-9.]+|\[\[.*?\]\]|\{""[^}]*\})")]
    private static partial Regex MegaKey();

    [GeneratedRegex(@"(?<![""0-9:.])-?[0-9.]+(?![""0-9:])")]
    private static partial Regex Figure();

    [GeneratedRegex(@"[0-9]+\.[0-9]{10,}")]
    private static partial Regex LongFigure();

    private Task<Command> CommitAsync(string prices)
    {
        _scratch.Write("prices.csv", $"time,{prices}");
        var path = _scratch.Write(
            "case.yaml",
            """
            version: 1
            currency: EUR
            time_zone: Europe/Vienna
            start: 2026-01-15T00:00
            demand_kw: [40, 40, 40]
            grid: {max_import_kw: 90, buy_price_per_kwh: 0.1, prices_file: prices.csv}
            """
        );
        return Command.RunAsync("commit", path, "--json");
    }
}
