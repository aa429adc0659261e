using System.Globalization;
using GridOps.Domain.Forecasts;
using Grpc.Core;

namespace GridOps.Tests.EndToEnd;

public sealed class LoopTests
{
    [Fact]
    public async Task When_the_leading_unit_trips_a_new_plan_reaches_the_plant()
    {
        await using var service = await Service.StartAsync(Island(), Steady(0.55));
        await service.PassAsync(Minutes(64));
        var before = (await service.Plans.GetPlanAsync(new(), cancellationToken: Stop)).Plan;
        Assert.Equal((1, 0), (service.AtPlant("diesel-a", Quantity.Running), service.AtPlant("diesel-c", Quantity.RunCommand)));
        using var events = service.Site.StreamEvents(new(), cancellationToken: Stop);
        await events.ResponseHeadersAsync;

        service.Plant.Trip("diesel-a");
        await service.PassAsync(Minutes(1));

        var tripped = await events.ResponseStream.ReadAllAsync(Stop).FirstAsync(each => each.Event.Kind == V1.EventKind.UnitTripped, Stop);
        var run = (await service.Runs.ListRunsAsync(new() { Kind = V1.RunKind.Intraday }, cancellationToken: Stop)).Runs[0];
        var after = (await service.Plans.GetPlanAsync(new(), cancellationToken: Stop)).Plan;
        var start = (await service.Plans.GetSetpointsAsync(new(), cancellationToken: Stop)).Setpoints.Single(each =>
            each is { Asset: "diesel-c", Quantity: V1.Quantity.RunCommand }
        );
        Assert.Equal(("diesel-a", V1.Severity.Critical), (tripped.Event.Subject, tripped.Event.Severity));
        Assert.Equal((V1.RunTrigger.Trip, after.Id), (run.Trigger, run.Id));
        Assert.Contains(true, before.Units[0].On);
        Assert.DoesNotContain(true, after.Units[0].On);
        Assert.Equal((1, V1.WriteStatus.Written, 1), (start.Value, start.Status, service.AtPlant("diesel-c", Quantity.RunCommand)));

        // The next large unit takes 5 minutes to start, and the three loads that can be shed come back 2 minutes apart.
        await service.PassAsync(Minutes(1));
        Assert.Equal(0, service.AtPlant("load-24", Quantity.Closed));
        await service.PassAsync(Minutes(5 + (3 * 2)));
        Assert.Empty(service.Loop.State!.Shed);
        var unservedMwh = service.Plant.Account.UnservedMwh;
        await service.PassAsync(Minutes(20));
        Assert.Equal(1, service.AtPlant("diesel-c", Quantity.Running));
        Assert.Equal(unservedMwh, service.Plant.Account.UnservedMwh);
    }

    [Fact]
    public async Task The_island_serves_its_full_peak_within_limits_with_no_wind_or_sun()
    {
        await using var service = await Service.StartAsync(Island(), Steady(1));

        await service.PassAsync(Hours(1));

        var plan = (await service.Plans.GetPlanAsync(new(), cancellationToken: Stop)).Plan;
        Assert.Equal(
            (3.715, 0, 0),
            (Math.Round(service.Plant.Account.ServedMwh, 6), service.Plant.Account.UnservedMwh, service.Plant.Account.VoltageViolations)
        );
        Assert.Empty(plan.Shortfalls);
        Assert.All(plan.Periods, period => Assert.True(period.Network is { MinVoltagePu: >= 0.95, MaxVoltagePu: <= 1.05 }));
    }

    [Fact]
    public async Task A_large_deviation_brings_a_new_plan_before_the_next_is_due()
    {
        var step = new TimeSeries([new(Noon, 0.4), new(Noon + Minutes(4), 0.4), new(Noon + Minutes(5), 0.6), new(Noon + Hours(99), 0.6)]);
        await using var service = await Service.StartAsync(Harbour(), new ProfileSet(Steady(0) with { Load = step }, Steady(0.4)));

        await service.PassAsync(Minutes(6));

        var runs = (await service.Runs.ListRunsAsync(new() { Kind = V1.RunKind.Intraday }, cancellationToken: Stop)).Runs;
        Assert.Equal([V1.RunTrigger.Deviation, V1.RunTrigger.NoPlan], runs.Select(run => run.Trigger));
    }

    [Fact]
    public async Task The_loop_charges_vehicles_in_time_and_takes_a_unit_out_for_its_outage()
    {
        var site = Harbour() with
        {
            Cadences = Harbour().Cadences with { RealTime = Minutes(1) },
            Units = [Harbour().Units[0] with { Outages = [new(Noon + Minutes(50), Noon + Hours(9))] }, Harbour().Units[1]],
            FlexibleLoads =
            [
                new()
                {
                    Name = "buses",
                    MaxPowerMw = 0.2,
                    Need = new DailyNeed(0.15, new TimeOnly(12, 20), new TimeOnly(13, 40)),
                },
            ],
        };
        await using var service = await Service.StartAsync(site, Steady(0.3));

        await service.PassAsync(Minutes(50));
        Assert.Equal((0, 1), (service.AtPlant("genset-1", Quantity.Running), service.AtPlant("genset-2", Quantity.Running)));
        await service.PassAsync(Minutes(70));

        Assert.Equal(0, service.Plant.Account.UnservedMwh);
        Assert.Equal((2 * 0.33) + 0.15, service.Plant.Account.ServedMwh, 1e-5);
    }

    [Theory]
    [InlineData("2026-03-29", "2026-03-28T11:50Z", "2026-03-29T00:00Z", 92, "2026-03-29T17:00Z")]
    [InlineData("2026-10-25", "2026-10-24T10:50Z", "2026-10-24T23:00Z", 100, "2026-10-25T18:00Z")]
    public async Task On_a_daylight_saving_day_the_day_ahead_plan_covers_the_local_day_at_local_prices(
        string date,
        string start,
        string midnight,
        int quarterHours,
        string sixInTheEvening
    )
    {
        var tariff = new Tariff([new(new TimeOnly(18, 0), 900), new(new TimeOnly(19, 0), 50)]);
        var site = Harbour() with
        {
            Storage = [],
            Tags = [],
            Grid = new GridConnection
            {
                Name = "grid",
                MaxImportMw = 2,
                BuyPrice = tariff,
            },
        };
        var profiles = Steady(0.5, around: Instant(start));
        await using var service = await Service.StartAsync(site, new ProfileSet(profiles, profiles), Instant(start));

        await service.PassAsync(Minutes(11));

        var plan = (await service.Plans.GetPlanAsync(new() { DayAheadDate = date }, cancellationToken: Stop)).Plan;
        var selfSupplied = plan.Periods.Where(period => period.ImportMw < 1e-6).Select(period => period.StartTime.ToDateTimeOffset());
        Assert.Equal(QuarterHours(midnight, quarterHours), plan.Periods.Select(period => period.StartTime.ToDateTimeOffset()));
        Assert.Equal(QuarterHours(sixInTheEvening, 4), selfSupplied);
        Assert.Equal(((quarterHours / 4) - 1) * 0.55 * 50 + 28 + (205 * 0.55) + (15 * 0.55 * 0.55) + 20, plan.Cost, 0.01);

        static IEnumerable<DateTimeOffset> QuarterHours(string from, int count) =>
            Enumerable.Range(0, count).Select(t => Instant(from) + Minutes(15 * t));
    }

    [Theory]
    [InlineData("2026-03-29T00:20Z")]
    [InlineData("2026-10-25T00:20Z")]
    public async Task The_loop_runs_straight_through_a_change_of_the_clocks(string start)
    {
        var profiles = Steady(0.6, around: Instant(start));
        var site = Harbour() with { Cadences = Harbour().Cadences with { RealTime = Minutes(1) } };
        await using var service = await Service.StartAsync(site, new ProfileSet(profiles, profiles), Instant(start));

        await service.PassAsync(Hours(2));

        var runs = (await service.Runs.ListRunsAsync(new() { PageSize = 1000 }, cancellationToken: Stop)).Runs;
        Assert.Equal(8, runs.Count(run => run is { Kind: V1.RunKind.Intraday, Trigger: V1.RunTrigger.Schedule }));
        Assert.All(runs, run => Assert.Equal(V1.RunStatus.Succeeded, run.Status));
        Assert.Equal(2 * 0.66, service.Plant.Account.ServedMwh, 1e-9);
    }

    private static DateTimeOffset Instant(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);
}
