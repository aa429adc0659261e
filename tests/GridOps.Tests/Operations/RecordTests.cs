using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using Microsoft.Extensions.Logging.Abstractions;
using static GridOps.Tests.Support.Rig;

namespace GridOps.Tests.Operations;

/// <summary>What the service keeps: alarms, events, sites, and runs that can be made again.</summary>
public sealed class RecordTests
{
    [Fact]
    public void An_alarm_stands_until_it_is_both_cleared_and_acknowledged()
    {
        var events = new EventLog(TimeProvider.System, NullLogger.Instance);
        void Track(Severity severity, string? message) => events.Track(severity, EventKind.Shortfall, "intraday", message);

        Track(Severity.Warning, "short");
        var alarm = events.Alarms().Single();
        events.Acknowledge(alarm.Id, "ana");
        Track(Severity.Warning, "shorter");
        Assert.Equal(
            ("ana", "short", "shorter"),
            events.Alarms().Select(each => (each.AcknowledgedBy, each.Message, each.LatestMessage)).Single()
        );

        Track(Severity.Critical, "dark");
        Track(Severity.Critical, null);
        var dark = events.Alarms().Single();
        Assert.Equal(("dark", null), (dark.Message, dark.AcknowledgedAt));
        events.Acknowledge(dark.Id, "ana");
        Assert.Empty(events.Alarms());
    }

    [Fact]
    public async Task An_alarm_that_no_one_has_seen_outlives_a_restart_and_events_resume_from_a_cursor_without_loss()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        await rig.PassAsync(Minutes(5));
        rig.Servers.Plant.Trip("genset-2");
        await rig.PassAsync(Minutes(1));
        var (tripped, cursor) = (rig.Active(EventKind.UnitTripped)!, rig.Loop.Events.LastId);

        await rig.RestartAsync();
        await using var slow = rig.Loop.Archive.Follow(cursor).GetAsyncEnumerator(Stop);
        Assert.True(await slow.MoveNextAsync());
        Assert.Equal((tripped, EventKind.ServiceStarted), (rig.Active(EventKind.UnitTripped), slow.Current.Kind));

        // The reader does not move while more happens than memory holds.
        var count = 2 * EventLog.Capacity;
        foreach (var chunk in Enumerable.Range(0, count).Chunk(1000))
        {
            Array.ForEach(chunk, number => rig.Loop.Events.Tell(EventKind.Switched, "flood", Invariant($"{number}")));
            await rig.Loop.Archive.FlushAsync();
        }

        for (var number = 0; number < count && await slow.MoveNextAsync(); number += slow.Current.Subject == "flood" ? 1 : 0)
        {
            Assert.True(slow.Current.Subject != "flood" || slow.Current.Message == Invariant($"{number}"));
        }

        Assert.Equal(rig.Loop.Events.LastId, slow.Current.Id);
    }

    [Fact]
    public async Task A_changed_site_is_audited_and_used_at_once_a_faulty_one_is_refused_and_old_runs_keep_theirs()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        await rig.PassAsync(Minutes(5));
        var (site, commands, oldRun, telemetry) = (rig.Loop.Site, new ServiceCommands(rig.Loop), rig.Plan.RunId, rig.Loop.Telemetry);

        await Assert.ThrowsAsync<RefusedException>(() => commands.ReloadSiteAsync(Ana));
        rig.ReadSite = () => site with { Tags = [] };
        Assert.Contains("gives no tag", (await Assert.ThrowsAsync<RefusedException>(() => commands.ReloadSiteAsync(Ana))).Message);
        Assert.Equal(
            (site, 2, true),
            (rig.Loop.Site, (await rig.AuditAsync("site.refuse")).Count, rig.Active(EventKind.SiteFault) is not null)
        );

        rig.ReadSite = () =>
            site with
            {
                Units =
                [
                    site.Units[0] with
                    {
                        Cost = new QuadraticCost(1, 400, 0),
                    },
                    site.Units[1] with
                    {
                        Cost = new QuadraticCost(19, 900, 0),
                    },
                ],
            };
        await commands.ReloadSiteAsync(Ana);
        await commands.ReloadSiteAsync(Ana);
        await rig.PassAsync(Hours(1));

        var loaded = (await rig.AuditAsync("site.load"))[1..].Single();
        Assert.Equal("ana", loaded.Order.Actor);
        Assert.Matches(@"^site 2: units.genset-1.cost.\w+ from 200 to 1; units.genset-2.cost.\w+ from 228 to 900$", loaded.Detail);
        Assert.Equal((1, 0, null), (rig.At("genset-1", Quantity.Running), rig.Servers.Fallbacks, rig.Active(EventKind.SiteFault)));
        Assert.Same(telemetry, rig.Loop.Telemetry);
        Assert.Equal((1, 2), ((await rig.Journal.FindRunAsync(oldRun))!.SiteId, (await rig.Journal.FindRunAsync(rig.Plan.RunId))!.SiteId));
        Assert.True((await Replay.LoadAsync(rig.Journal, oldRun)).Run(new WhatIf(), Stop).IsSame);
    }

    [Fact]
    public async Task A_run_that_falls_due_as_the_link_is_opened_waits_for_its_first_values()
    {
        await using var rig = new Rig(Changeover(), Steady(0.3));
        await rig.RestoreAsync(rig.Servers.Site);

        rig.Loop.Start();
        var run = await rig.Loop.Runs.Request(RunKind.RealTime, RunTrigger.Schedule);

        await Eventually(async () => (await rig.Journal.FindRunAsync(run.Id))!.FinishedAt is not null, "it has ended");
        Assert.Equal(RunStatus.Succeeded, (await rig.Journal.FindRunAsync(run.Id))!.Status);
    }

    [Fact]
    public async Task A_site_with_other_assets_gets_a_new_link_and_a_new_plan()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        var site = rig.Loop.Site;
        rig.ReadSite = () => site with { Storage = [], Tags = [.. site.Tags.Where(tag => tag.Signal.Asset != "battery")] };

        await new ServiceCommands(rig.Loop).ReloadSiteAsync(Ana);
        await rig.DispatchAsync();
        await rig.PassAsync(Minutes(2));

        Assert.Empty(rig.Plan.Schedule.Storage);
        Assert.DoesNotContain(rig.Loop.Events.Alarms(), alarm => alarm.Kind == EventKind.DataMissing);
        Assert.DoesNotContain(rig.Loop.Telemetry.Snapshot().Keys, signal => signal.Asset == "battery");
        Assert.Equal(GridOps.Operations.Control.ControlLevel.Normal, rig.Loop.Status.Level);
    }

    [Fact]
    public async Task Every_run_on_the_island_replays_the_same_and_a_what_if_differs_and_writes_nothing()
    {
        await using var rig = await StartAsync(Island() with { SolveLimits = new() { Gap = 0.1 } }, Steady(0.5, pv: 0.3, wind: 0.2));
        await rig.Commands.OverrideAsync(Ana, new(new("wind-farm", Quantity.ReactiveSetpointMvar), 0.2), Hours(1));
        await rig.Commands.OverrideAsync(Ana, new(new("bank-14", Quantity.PositionSetpoint), 1), Hours(1));
        await rig.PassAsync(Minutes(3));
        var (runs, written) = (await rig.Journal.ListRunsAsync(null, long.MaxValue, 100), rig.Servers.SetpointsWritten);
        Assert.Equal(
            (0.2, 1),
            (rig.At("wind-farm", Quantity.ReactiveMvar) is > 0.19 and < 0.21 ? 0.2 : 0, rig.At("bank-14", Quantity.Position))
        );

        var replays = await Task.WhenAll(
            runs.Where(run => run.Status == RunStatus.Succeeded && !run.Message.Contains("no plan"))
                .Select(run => Replay.LoadAsync(rig.Journal, run.Id))
        );
        var whatIf = (await Replay.LoadAsync(rig.Journal, rig.Plan.RunId)).Run(
            new WhatIf { DemandScale = 1.2, Tripped = ["diesel-a"] },
            Stop
        );

        Assert.True(replays.Length > 5);
        Assert.All(replays, replay => Assert.True(replay.Run(new WhatIf(), Stop).IsSame));
        Assert.False(whatIf.IsSame || replays[0].Run(new WhatIf { RenewableScale = 0 }, Stop).IsSame);
        Assert.Equal(1.2 * rig.Plan.Problem.DemandMw[5], whatIf.Plan!.Problem.DemandMw[5]);
        Assert.DoesNotContain(true, whatIf.Plan.Schedule.Units[0].On);
        Assert.Equal((runs[0], written), ((await rig.Journal.ListRunsAsync(null, long.MaxValue, 1))[0], rig.Servers.SetpointsWritten));
    }
}
