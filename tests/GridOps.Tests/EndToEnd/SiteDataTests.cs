using System.Text.Json;
using GridOps.Domain.Forecasts;
using GridOps.Persistence;

namespace GridOps.Tests.EndToEnd;

/// <summary>The commands, on the data that sites have.</summary>
public sealed class SiteDataTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public async Task Inspect_shows_what_was_understood_and_what_was_not_in_the_sites_own_units()
    {
        var path = _scratch.Write(
            "f.csv",
            "Time (UTC);Hall (kWh);Barn (kW);quality\n15.01.2026 12:00;25;1;Good\n15.01.2026 12:15;0;1;Bad\n15.01.2026 12:30;11,5;1;Good\n"
        );

        var shown = await Command.RunAsync("inspect", path, "--site", _scratch.Write("site.yaml", Works.Yaml));

        var words = string.Join(' ', shown.Output.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries));
        Assert.Contains("UTC, from the header. From 2026-01-15 13:00 to 2026-01-15 13:45 in Europe/Vienna, every 15 min", words);
        Assert.Contains("Hall (kWh) hall kWh 2 46 kW 100 kW 36.5 kWh 1, up to 15 min from 2026-01-15 13:15; 1 bad", words);
        Assert.Contains("Barn (kW) its name is not that of a series", words);
    }

    [Fact]
    public async Task Fine_rows_are_stored_as_quarter_hours_and_a_second_import_replaces_the_first()
    {
        var site = _scratch.Write("site.yaml", Works.Yaml);
        var minutes = Enumerable.Range(0, 30).Select(minute => Invariant($"2026-01-15 13:{minute:00},{minute},7\n"));
        await Command.RunAsync(
            "import-history",
            site,
            "--profiles",
            _scratch.Write("a.csv", "time,hall_kw\n2026-01-15 13:00,1\n2026-01-15 14:00,2")
        );

        var import = await Command.RunAsync([
            "import-history",
            site,
            "--profiles",
            _scratch.Write("b.csv", $"time,m7,office_kw\n{string.Concat(minutes)}"),
            "--column",
            "m7=hall_kw",
            "--json",
        ]);

        using var journal = SqlJournal.Open(_scratch.PathOf("journal.db"));
        var history = await journal.ListHistoryAsync(HistoryKind.Measured, Noon.AddDays(-1));
        Assert.Equal(6, import.Json.GetProperty("values").GetInt32());
        Assert.Equal("15 12:07 0.007 | 15 12:22 0.022 | 15 13:00 0.002", Works.Show(history["hall"]));
        Assert.Equal("15 12:07 0.014 | 15 12:22 0.029", Works.Show(history["load"]));
    }

    [Fact]
    public async Task A_backtest_pays_a_mapped_price_for_the_energy_that_the_file_has()
    {
        var hours = Enumerable.Range(0, 24).Select(hour => Invariant($"2026-01-15,{hour + 1},{10 * (hour % 7)},20,{50 + hour}\n"));
        var path = _scratch.Write("f.csv", $"date,hour,hall_kwh,office_kwh,spot_eur_per_mwh\n{string.Concat(hours)}");
        var site = _scratch.Write("site.yaml", Works.Yaml[..Works.Yaml.IndexOf("pv:", StringComparison.Ordinal)]);

        var backtest = await Command.RunAsync("backtest", site, "--profiles", path, "--column", "spot_eur_per_mwh=buy_price", "--json");

        var expected = Enumerable.Range(0, 24).Sum(hour => ((10 * (hour % 7)) + 20) / 1000.0 * (50 + hour));
        Assert.All(backtest.Json.GetProperty("strategies").EnumerateArray(), each =>
            Assert.Equal(expected, each.GetProperty("cost").GetDouble(), 1e-6)
        );
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task A_service_polls_and_rereads_its_inputs_keeps_the_last_good_ones_and_takes_an_import()
    {
        var hour = Period.QuarterHourAround(TimeProvider.System.GetUtcNow()).Start.AddHours(-2);
        var isDown = false;
        await using var web = await WebStandIn.StartAsync(context =>
            isDown ? (403, "")
            : context.Request.Path == "/prices" ? (200, PublicShapes.EntsoeXml(hour, 61, 61, 61, 61))
            : (200, PublicShapes.OpenMeteoJson(hour, 60))
        );
        WritePrices("81");
        var site = _scratch.Write(
            "site.yaml",
            Works.Yaml.Replace(
                "0.1}",
                $"0.1, prices_file: prices.csv, prices_url: {{url: '{web.Url}/prices?t={{secret}}', secret_env: KEY, every: 1s}}}}"
            ) + $"weather_url: {web.Url}/weather\n"
        );
        var token = (await Command.RunAsync("access", "create-token", site, "ana", "--role", "operator")).Output.Trim();
        await using var serve = Child.GridOps(["serve", site, "--listen", "127.0.0.1:0"], ("KEY", "very-secret-key"));
        var http = Service.Http(new Uri((await serve.LineAsync("Page and JSON at")).Split(' ')[^1]), token);

        await Eventually(async () => await PricesAsync() is [61, 81], "the polled prices lie over those of the file");
        isDown = true;
        await serve.LineAsync("status 403");
        WritePrices("8x");
        await serve.LineAsync("'8x' is not a number");
        Assert.True(await PricesAsync() is [61, 81]);
        _scratch.Write("prices.csv", Invariant($"time,price_per_mwh\n{hour:O},93\n{hour.AddHours(1):O},9"));
        await serve.LineAsync("it seems cut short");
        WritePrices("93");
        await Eventually(async () => await PricesAsync() is [61, 93], "the file is read again");

        var history = _scratch.Write("h.csv", Invariant($"time,load_kw\n{hour.AddDays(-1):O},100\n{hour.AddHours(-23):O},100"));
        Assert.Equal(0, (await Command.RunAsync("import-history", site, "--profiles", history)).ExitCode);
        Assert.Equal(0, await serve.TerminateAsync());
        Assert.Single(web.Requests, "/weather");
        Assert.DoesNotContain(
            "very-secret",
            string.Concat(serve.Errors) + await File.ReadAllTextAsync(_scratch.PathOf("journal.db"), Stop)
        );

        http.Dispose();
        File.Delete(_scratch.PathOf("prices.csv"));
        await using var again = Child.GridOps(["serve", site, "--listen", "127.0.0.1:0"], ("KEY", "very-secret-key"));
        http = Service.Http(new Uri((await again.LineAsync("Page and JSON at")).Split(' ')[^1]), token);
        await Eventually(async () => await PricesAsync() is [61, 93], "the last good prices outlive their file and a restart");
        http.Dispose();

        void WritePrices(string price) =>
            _scratch.Write("prices.csv", Invariant($"time,price_per_mwh\n{hour:O},{price}\n{hour.AddDays(1):O},{price}\n"));

        async Task<double[]> PricesAsync() =>
            [
                .. JsonElement.Parse(await http.GetStringAsync("/v1/prices", Stop))
                    .GetProperty("buy")
                    .EnumerateArray()
                    .Select(price => price.GetProperty("pricePerMwh").GetDouble())
                    .Distinct(),
            ];
    }

    public void Dispose() => _scratch.Dispose();
}
