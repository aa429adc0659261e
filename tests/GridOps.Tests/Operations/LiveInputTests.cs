using Google.Protobuf.WellKnownTypes;
using GridOps.Domain.Forecasts;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Runs;
using Grpc.Core;

namespace GridOps.Tests.Operations;

/// <summary>Prices and history that come while the loop runs. The site's own price is 100.</summary>
public sealed class LiveInputTests
{
    private static readonly Site Site = Works.Site with { Renewables = [] };

    [Fact]
    public async Task Pushed_prices_make_a_new_plan_which_says_where_they_run_out()
    {
        await using var service = await Service.StartAsync(Site, Steady(0.5));
        var client = new V1.PriceService.PriceServiceClient(service.Channel);
        Assert.DoesNotContain(service.Loop.Events.Alarms(), alarm => alarm.Kind == EventKind.PriceFault);

        await client.PushPricesAsync(new() { Buy = { Price(0, 2, 250), Price(2, 3, -5) } }, cancellationToken: Stop);
        await service.Loop.Runs.WhenIdleAsync();

        var plan = await service.Plans.GetPlanAsync(new(), cancellationToken: Stop);
        Assert.Equal([250, -5, 100], service.Loop.Plans.CurrentAt(Noon)!.Problem.Exchange!.BuyPricePerMwh.Distinct().Take(3));
        Assert.Equal(Noon + Hours(3), plan.Plan.FallbackPricesTime.ToDateTimeOffset());
        Assert.Contains("from 2026-01-15 16:00 the plan runs on fallback prices", Standing(service.Loop.Events)?.Message);
        Assert.Equal([Price(0, 2, 250), Price(2, 3, -5)], (await client.GetPricesAsync(new(), cancellationToken: Stop)).Buy);

        await client.PushPricesAsync(new() { Buy = { Price(1, 48, 70) } }, cancellationToken: Stop);
        await service.Loop.Runs.WhenIdleAsync();

        Assert.Equal([250, 70], service.Loop.Plans.CurrentAt(Noon)!.Problem.Exchange!.BuyPricePerMwh.Distinct());
        Assert.Null(Standing(service.Loop.Events));
    }

    [Fact]
    public async Task A_push_that_is_wrong_or_from_a_viewer_is_refused_whole()
    {
        await using var service = await Service.StartAsync(Site, Steady(0.5));
        using var viewer = Service.Connect(service.Api.GrpcUrl, await service.TokenAsync("wall", Role.Viewer));
        var client = new V1.PriceService.PriceServiceClient(service.Channel);
        var unset = Price(0, 1, 0);
        unset.ClearPricePerMwh();
        V1.Price[][] pushes =
        [
            [],
            [unset],
            [Price(0, 2, 50), Price(1, 3, 50)],
            [Price(1, 0, 50)],
            [Price(0, 1, double.NaN)],
            [Price(0, 24 * 40, 50)],
            [Price(0, 24, 0.12)],
            [Price(0, 1, 1e6)],
        ];

        foreach (var prices in pushes)
        {
            Assert.Equal(StatusCode.InvalidArgument, await StatusOfAsync(client, prices));
        }

        Assert.Equal(StatusCode.PermissionDenied, await StatusOfAsync(new(viewer), [Price(0, 1, 50)]));
        Assert.Empty((await client.GetPricesAsync(new(), cancellationToken: Stop)).Buy);

        static async Task<StatusCode> StatusOfAsync(V1.PriceService.PriceServiceClient client, V1.Price[] prices) =>
            (
                await Assert.ThrowsAsync<RpcException>(async () =>
                    await client.PushPricesAsync(new() { Buy = { prices } }, cancellationToken: Stop)
                )
            ).StatusCode;
    }

    [Fact]
    public async Task In_a_simulation_tomorrows_prices_come_at_their_time_and_until_then_todays_stand_in()
    {
        var today = Site.TimeZone.Day(new DateOnly(2026, 1, 15));
        var prices = TimeSeries.Held([(today, 60), (today with { Start = today.End }, 180)]);
        var profiles = new ProfileSet(Steady(0.5), Steady(0.5)) { Prices = new DatedPrices(prices, TimeSeries.Empty) };
        await using var service = await Service.StartAsync(Site, profiles, Noon - Minutes(10));

        var before = service.Loop.Plans.CurrentAt(service.Now)!;
        await service.PassAsync(Minutes(15));
        var after = service.Loop.Plans.CurrentAt(service.Now)!;

        Assert.Equal([60], before.Problem.Exchange!.BuyPricePerMwh.Distinct());
        Assert.Equal([60, 180], after.Problem.Exchange!.BuyPricePerMwh.Distinct());
        Assert.Equal((today.End, null, null), (before.EstimatedPricesFrom, before.FallbackPricesFrom, after.EstimatedPricesFrom));
        Assert.Equal(0.2 * 0.25 * 60, service.Plant.Account.Cost, 1e-6);
    }

    [Fact]
    public async Task Pushed_prices_and_the_forecasts_accuracy_survive_a_restart_and_an_import_is_taken_up()
    {
        await using var rig = await Rig.StartAsync(Small(), Steady(0.5));
        var prices = new DatedPrices(TimeSeries.Held([(new Period(Noon, Hours(48)), 77)]), TimeSeries.Empty);
        await new ServiceCommands(rig.Loop).PushPricesAsync(Rig.Ana, prices);
        await rig.PassAsync(Minutes(95));
        var accuracy = rig.Loop.ForecastAccuracy();

        await rig.RestartAsync();

        Assert.Equal([77], rig.Plan.Problem.Exchange!.BuyPricePerMwh.Distinct());
        Assert.NotEmpty(accuracy);
        Assert.Equal(accuracy, rig.Loop.ForecastAccuracy());
        Assert.Single(await rig.AuditAsync("prices.push"));

        await History.ImportAsync(
            rig.Journal,
            rig.Loop.Site,
            new ProfileSet(Steady(0.25), Steady(0.25).Between(Noon, Noon - Hours(1))),
            Noon.AddDays(-9),
            Noon
        );
        await rig.Loop.Runs.Request(RunKind.Intraday, RunTrigger.Request);
        await rig.Loop.Runs.WhenIdleAsync();

        Assert.Equal(0.25 * rig.Loop.Site.PeakLoadMw, rig.Loop.DemandHistory().InterpolatedAt(Noon.AddDays(-2)));
    }

    [Fact]
    public async Task A_load_that_is_shed_is_recorded_at_what_it_wanted_and_not_under_its_own_name()
    {
        var site = Rig.FullyTagged(Small() with { Loads = [Site.Loads[0], Site.Loads[1] with { ShedPriority = 1 }] });
        await using var rig = await Rig.StartAsync(site, Steady(0.5));
        await rig.PassAsync(Minutes(15));

        await rig.Commands.OverrideAsync(Rig.Ana, new Setpoint(new Signal("office", Quantity.ConnectCommand), 0), Hours(2));
        await rig.PassAsync(Minutes(50));

        var history = await rig.Journal.ListHistoryAsync(HistoryKind.Measured, Noon + Minutes(30));
        Assert.Equal(0, rig.At("office", Quantity.PowerMw));
        Assert.Equal(["hall", "load"], history.Keys.Except(["roof", "mast"]).Order());
        Assert.All(history["load"].Points, point => Assert.Equal(0.2, point.Value, 1e-6));
    }

    private static Site Small() =>
        Works.SiteOf(Works.Yaml + "servers: {plc: {url: 'opc.tcp://127.0.0.1', security: none, tag_pattern: 'ns=2;s={asset}.{signal}'}}");

    private static Alarm? Standing(EventLog events) =>
        events.Alarms().FirstOrDefault(alarm => alarm is { Kind: EventKind.PriceFault, ClearedAt: null });

    private static V1.Price Price(double fromHours, double untilHours, double perMwh) =>
        new()
        {
            StartTime = (Noon + Hours(fromHours)).ToTimestamp(),
            EndTime = (Noon + Hours(untilHours)).ToTimestamp(),
            PricePerMwh = perMwh,
        };
}
