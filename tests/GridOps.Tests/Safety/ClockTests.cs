using System.Net;
using GridOps.Operations.Cluster;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Scheduling;
using GridOps.Simulation;
using static GridOps.Tests.Support.Rig;

namespace GridOps.Tests.Safety;

public sealed class ClockTests
{
    [Theory]
    [InlineData(-10)]
    [InlineData(10)]
    [InlineData(-600)]
    [InlineData(3000)]
    public async Task Every_timer_has_as_long_left_after_a_step_of_the_clock_as_before(int minutes)
    {
        var site = Skerry.Site with
        {
            Servers = Changeover().Servers,
            Units = [Skerry.Site.Units[0], Skerry.Site.Units[1] with { MinUpTime = Minutes(8) }],
        };
        await using var rig = await StartAsync(site, Steady(0.5));
        await rig.Commands.OverrideAsync(Ana, new(new("small", Quantity.RunCommand), 1), Minutes(3));
        await rig.Commands.AddOutageAsync(Ana, "pumps", null, Noon + Hours(90), 0);
        await rig.PassAsync(Minutes(1));
        var upFor = rig.Loop.State!.Units["small"].TimeInState;

        rig.Wall.Error = Minutes(minutes);
        await rig.PassAsync(Minutes(1));
        Assert.Equal(
            (rig.Now + Minutes(minutes), upFor + Minutes(1)),
            (rig.Loop.Clock.GetUtcNow(), rig.Loop.State!.Units["small"].TimeInState)
        );
        Assert.Equal(
            (ControlLevel.Normal, 1, 0),
            (rig.Loop.Status.Level, rig.Loop.Directives.Overrides.Count, rig.At("pumps", Quantity.Closed))
        );

        await rig.PassAsync(Minutes(5));
        Assert.Equal((0, 1, 0), (rig.Loop.Directives.Overrides.Count, rig.At("small", Quantity.Running), rig.Servers.Fallbacks));
        Assert.Single(await rig.AuditAsync("clock.step"));
        Assert.DoesNotContain(rig.Loop.Events.Alarms(), alarm => alarm.Kind == EventKind.Fallback);
    }

    [Fact]
    public void A_lease_outlasts_a_step_and_after_one_forward_it_has_no_fence_until_it_is_renewed()
    {
        var clock = new SettableClock(new SimulationClock(Noon));
        var lease = new Lease(3, Moment.Now(clock), clock);

        clock.Error = Minutes(-10);
        Assert.NotNull(lease.FenceAt(Noon));
        clock.Error = Minutes(10);
        Assert.Equal((true, null), (lease.IsHeld, lease.FenceAt(Noon)));
        lease.Extend(Moment.Now(clock));
        Assert.NotNull(lease.FenceAt(Noon));
    }

    [Fact]
    public async Task An_overdue_dispatch_raises_a_critical_alarm_and_fails_readiness_until_one_ends()
    {
        await using var service = await Service.StartAsync(Skerry.Site, Steady(0.5));
        using var http = Service.Http(service.Api.WebUrl, service.Token);
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/readyz", Stop)).StatusCode);

        var stall = new TaskCompletionSource<bool>();
        var stalled = service.Loop.Desk.WritingAsync(() => stall.Task);
        await using var scheduler = await Scheduler.StartAsync(service.Loop);
        service.Clock.MoveTo(service.Now + Seconds(26));
        await Eventually(() => Overdue() is not null, "the alarm is raised");
        var unready = await http.GetAsync("/readyz", Stop);
        Assert.Equal((HttpStatusCode.ServiceUnavailable, Severity.Critical), (unready.StatusCode, Overdue()!.Severity));
        Assert.Contains("no dispatch has ended for over 25 s", await unready.Content.ReadAsStringAsync(Stop));

        stall.SetResult(true);
        await stalled;
        await Eventually(() => Overdue() is null, "the alarm clears");
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/readyz", Stop)).StatusCode);

        Alarm? Overdue() =>
            service.Loop.Events.Alarms().FirstOrDefault(alarm => alarm is { Kind: EventKind.DispatchOverdue, ClearedAt: null });
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Under_libfaketime_dispatch_the_heartbeat_and_the_fence_go_on_through_a_step_either_way()
    {
        await using var site = await LiveSite.CreateAsync();
        var offset = Path.Combine(site.Folder, "faketime");
        File.WriteAllText(offset, "+0");
        var serve = await site.LaunchFrom(site.SitePath, [], FakeTime.From(offset)).ReadyAsync();

        foreach (var (minutes, words) in new[] { (-10, "set back by 600 s"), (10, "set forward by 1200 s") })
        {
            await WritesAsync(10);
            File.WriteAllText(offset + ".new", Invariant($"{minutes:+0;-0}m"));
            File.Move(offset + ".new", offset, overwrite: true);
            await Eventually(() => serve.Log.Any(line => line.Contains(words)), $"the clock is seen to be {words}");
            await WritesAsync(20);

            var state = await serve.GetAsync("/v1/state");
            Assert.Equal(minutes, (state.GetProperty("time").GetDateTimeOffset() - TimeProvider.System.GetUtcNow()).TotalMinutes, 1.0);
            Assert.True(await serve.IsReadyAsync());
        }

        Assert.Equal(
            (0, 0, 1),
            (site.Servers.Fallbacks, site.Servers.FencedOut, site.Record.Select(each => each.Leadership).Distinct().Count())
        );

        Task WritesAsync(int more)
        {
            var count = site.Record.Count + more;
            return Eventually(() => site.Record.Count >= count, "setpoints reach the plant");
        }
    }
}
