using System.Xml.Linq;
using Google.Protobuf.WellKnownTypes;
using GridOps.Domain.Forecasts;
using GridOps.Files;
using GridOps.Operations.Events;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Telemetry;
using GridOps.Persistence;
using GridOps.Simulation;
using GridOps.Simulation.Backtesting;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.EndToEnd;

public sealed class BacktestTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    [Trait(Lane.Key, Lane.Long)]
    public async Task On_a_real_day_the_island_saves_against_rules_comes_near_foresight_and_keeps_the_lights_on()
    {
        var printed = await Command.RunAsync(
            "backtest",
            Repository.PathOf("samples/island"),
            "--profiles",
            Repository.Shared("data/profiles/rts-gmlc-2020h1.csv"),
            "--from",
            "2020-06-20",
            "--days",
            "1",
            "--gap",
            "0.05",
            "--json",
            "--report",
            _scratch.PathOf("report.html")
        );

        var strategies = printed.Json.GetProperty("strategies").EnumerateArray().ToList();
        Assert.Equal(["gridops", "rule-based", "perfect-foresight"], strategies.Select(each => each.GetProperty("name").GetString()));
        Assert.All(strategies, each =>
            Assert.Equal(0, each.GetProperty("unservedMwh").GetDouble() + each.GetProperty("failedRuns").GetInt32())
        );
        Assert.Equal(0, strategies[0].GetProperty("voltageViolations").GetInt32());
        var costs = strategies.ConvertAll(each => each.GetProperty("cost").GetDouble());

        // At this gap foresight is a loose yardstick, which chance may beat.
        Assert.InRange(costs[0], 0.9 * costs[2], Math.Min(1.03 * costs[2], costs[1]));
        Assert.Equal(3, XDocument.Load(_scratch.PathOf("report.html")).Descendants("svg").Count());
    }

    [Fact]
    public async Task With_no_choice_to_make_every_strategy_costs_what_the_fuel_does()
    {
        var site = Harbour() with
        {
            Units = [Genset("only", 0, 2, 100, 10)],
            Storage = [],
            Cadences = Harbour().Cadences with { RealTime = Minutes(1) },
        };
        using var first = SqlJournal.Open(_scratch.PathOf("first.db"), survivesPowerLoss: false);
        using var second = SqlJournal.Open(_scratch.PathOf("second.db"), survivesPowerLoss: false);

        var result = await new Backtest(site, new(Steady(0.5), Steady(0.7)), new(Noon, Hours(2)), NullLogger.Instance).RunAsync(
            first,
            second,
            Stop
        );

        Assert.All(result.Strategies, each => Assert.Equal(2 * (10 + 55), each.Cost, 1e-6));
    }

    [Fact]
    public void The_rules_spend_stored_energy_down_to_their_reserve_and_are_charged_for_it()
    {
        var site = Harbour() with { Units = [Genset("only", 0, 2, 100)], Storage = [Battery() with { EndSoc = 1 }] };

        var result = new Backtest(site, new(Steady(0.5), Steady(0.5)), new(Noon, Hours(12)), NullLogger.Instance).Rules(Stop);

        Assert.Equal(-(2 - 0.25), result.StoredEnergyChangeMwh, 0.01);
        Assert.Equal(12 * 55, result.Cost, 1e-6);
    }

    [Fact]
    public async Task Imported_history_is_in_the_journal_and_weather_becomes_power()
    {
        var csv = _scratch.Write(
            "past.csv",
            "time,load,load_forecast\n2020-01-01 00:00,0.5,0.4\n2020-01-01 01:00,1,0.4\n2200-01-01 00:00,1,1\n"
        );
        var weather = _scratch.Write("weather.csv", "time,wind_m_per_s,irradiance_w_per_m2\n2026-01-15 12:00,7.5,500\n");

        var printed = await Command.RunAsync(
            "import-history",
            Repository.PathOf("samples/one-bus"),
            "--profiles",
            csv,
            "--journal",
            _scratch.PathOf("j.db"),
            "--json"
        );

        using var journal = SqlJournal.Open(_scratch.PathOf("j.db"));
        Assert.Equal(2, printed.Json.GetProperty("values").GetInt32());
        Assert.Equal(
            [0.55, 1.1],
            (await journal.ListHistoryAsync(HistoryKind.Measured, Noon.AddYears(-9)))["load"].Points.Select(point => point.Value)
        );
        Assert.Equal(
            [1, 0.488],
            new ForecastFile(Island(), weather).KnownAt(Noon).Select(forecast => Math.Round(forecast.PowerMw.Points[0].Value, 3))
        );
    }

    [Fact]
    public async Task Output_that_is_held_at_its_limit_is_not_recorded_as_available_power()
    {
        using var journal = SqlJournal.Open(_scratch.PathOf("j.db"));
        var book = new ForecastBook(Island(), null, journal, new EventLog(new SimulationClock(Noon), NullLogger.Instance));
        var state = StateOf(Island(), 0.5, 0.25) with { UnknownAvailability = ["solar-park", "wind-farm"] };

        foreach (var time in new[] { Noon, Noon + Minutes(15) })
        {
            await book.RecordAsync(new Observation(Island(), state with { Time = time }, null), signal =>
                signal.Asset == "wind-farm" ? 0.5 : 0.6
            );
        }

        Assert.Equal(["load", "solar-park"], (await journal.ListHistoryAsync(HistoryKind.Measured, Noon)).Keys.Order());
    }

    [Fact]
    public async Task Live_accuracy_is_served_and_an_expired_forecast_raises_an_alarm()
    {
        var site = Harbour() with
        {
            Renewables = [Wind(0.2)],
            Cadences = Harbour().Cadences with { RealTime = Minutes(1), MaxForecastAge = Hours(1) },
        };
        var truth = Steady(0.5, wind: 0.25);
        await using var service = await Service.StartAsync(site, new ProfileSet(truth, Steady(0.5) with { Wind = TimeSeries.Empty }));
        var points = Enumerable
            .Range(0, 30)
            .Select(hour => new V1.ForecastPoint { Time = (Noon + Hours(hour)).ToTimestamp(), WindMPerS = 12 });
        await service.Forecasts.PushForecastsAsync(
            new()
            {
                Forecasts =
                {
                    new V1.Forecast { Series = "wind", Points = { points } },
                },
            },
            cancellationToken: Stop
        );
        using var events = service.Run.Loop.Events.Stream.Listen();

        await service.PassAsync(Minutes(16));
        var plan = (await service.Plans.GetPlanAsync(new(), cancellationToken: Stop)).Plan;
        await service.PassAsync(Minutes(80));

        var load = (await service.Forecasts.GetForecastAccuracyAsync(new(), cancellationToken: Stop)).Accuracies.Single(each =>
            each.Series == "load"
        );
        Assert.Equal((2, Hours(1), 0, 1), (load.Count, load.Lead.ToTimeSpan(), Math.Round(load.RmseMw, 9), load.Coverage));
        Assert.Equal(
            (Noon, V1.ForecastSource.Supplied),
            (plan.Forecasts[1].SuppliedIssueTime.ToDateTimeOffset(), plan.Forecasts[1].Sources.Single())
        );
        Assert.All(plan.Forecasts[0].LowMw.Zip(plan.Forecasts[0].HighMw), band => Assert.InRange(0.55, band.First, band.Second));
        Assert.Contains(
            "wind uses the same time yesterday",
            (
                await events
                    .ReadAllAsync(Stop)
                    .FirstAsync(each => each.Message.Contains("expired"), Stop)
                    .AsTask()
                    .WaitAsync(Seconds(30), Stop)
            ).Message
        );
    }

    public void Dispose() => _scratch.Dispose();
}
