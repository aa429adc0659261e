using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using static GridOps.Tests.Support.Rig;

namespace GridOps.Tests.Operations;

public sealed class ModeTests
{
    [Fact]
    public async Task The_mode_switches_at_run_time_and_advisory_leaves_the_devices_to_their_own_fallback()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3), ControlMode.Advisory);
        await rig.PassAsync(Minutes(2));
        Assert.Equal(0, rig.Servers.SetpointsWritten);

        await rig.Commands.SetModeAsync(Ana, ControlMode.Automatic);
        await rig.Commands.OverrideAsync(Ana, new(new("battery", Quantity.PowerSetpointMw), 0.1), Hours(1));
        await rig.PassAsync(Minutes(10));
        Assert.Equal(
            (1, 0.1, 0),
            (rig.At("genset-2", Quantity.Running), rig.At("battery", Quantity.PowerSetpointMw), rig.Servers.Fallbacks)
        );

        await rig.Commands.SetModeAsync(Ana, ControlMode.Advisory);
        var written = rig.Servers.SetpointsWritten;
        await rig.PassAsync(Minutes(5));
        Assert.Equal((written, 0, 1), (rig.Servers.SetpointsWritten, rig.At("battery", Quantity.PowerSetpointMw), rig.Servers.Fallbacks));
    }

    [Fact]
    public async Task A_mode_that_writes_is_refused_while_a_setpoint_has_no_tag()
    {
        var site = Changeover();
        await using var rig = await StartAsync(
            site with
            {
                Tags = [.. site.Tags.Where(tag => tag.Signal.Asset != "battery")],
            },
            Steady(0.3),
            ControlMode.Advisory
        );

        var refused = await Assert.ThrowsAsync<RefusedException>(() => rig.Commands.SetModeAsync(Ana, ControlMode.Supervised));

        Assert.Contains("no tag to battery.power_setpoint_mw", refused.Message);
        Assert.Equal(ControlMode.Advisory, rig.Loop.Directives.Mode);
    }

    [Fact]
    public async Task A_hold_during_a_solve_freezes_the_plant_with_the_heartbeat_going_even_without_data()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        using var solving = new SlowFeed();
        rig.Forecasts = solving;
        await rig.RestartAsync();
        solving.Shut();
        await rig.Loop.Runs.Request(RunKind.Intraday, RunTrigger.Request);
        await solving.WhenAPlanWaitsAsync();

        await rig.Commands.HoldAsync(Ana).WaitAsync(Minutes(1), Stop);
        var written = rig.Servers.SetpointsWritten;
        solving.Open();
        await rig.Commands.OverrideAsync(Ana, new(new("battery", Quantity.PowerSetpointMw), 0.1), Hours(1));
        await rig.PassAsync(Minutes(5));
        var held = await rig.Journal.ListSetpointsAsync(null);
        await rig.RestartAsync(rig.Loop.Site with { Tags = [.. rig.Loop.Site.Tags.Where(tag => tag.Signal.Quantity != Quantity.Running)] });
        await rig.PassAsync(Minutes(10));

        Assert.Equal((written, 0), (rig.Servers.SetpointsWritten, rig.Servers.Fallbacks));
        Assert.Contains(held, record => record is { Status: WriteStatus.Held, Setpoint.Value: 0.1 });
        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        await rig.Commands.ReleaseHoldAsync(Ana);
        await rig.PassAsync(Minutes(1));
        Assert.Equal(0.1, rig.At("battery", Quantity.PowerSetpointMw));
    }

    [Fact]
    public async Task A_hold_does_not_revive_setpoints_that_expired_while_the_service_was_down()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        await rig.Commands.HoldAsync(Ana);
        await rig.PassAsync(Minutes(1));
        var site = rig.Loop.Site;
        await rig.StopAsync();
        rig.Clock.MoveTo(rig.Now + Minutes(10));
        rig.Servers.Advance();

        // The second restart comes soon after a run. Any beat would make the devices fall back once more when it ends.
        await rig.RestartAsync(site);
        await rig.RestartAsync(site);
        await rig.PassAsync(Minutes(2));
        Assert.Contains("no heartbeat until the hold is released", rig.Active(EventKind.Fallback)!.Message);
        await rig.StopAsync();
        rig.Clock.MoveTo(rig.Now + Minutes(10));
        rig.Servers.Advance();
        Assert.Equal(1, rig.Servers.Fallbacks);

        await rig.RestartAsync(site);
        await rig.Commands.ReleaseHoldAsync(Ana);
        await rig.PassAsync(Minutes(1));
        Assert.Equal((null, rig.Now + Minutes(3)), (rig.Active(EventKind.Fallback), rig.Loop.Status.ExpiresAt));
    }

    [Fact]
    public async Task Supervised_units_start_and_stop_only_once_that_is_approved_while_setpoints_move()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3), ControlMode.Supervised);
        await rig.PassAsync(Minutes(20));
        var first = rig.Loop.Directives.Waiting.Single();
        Assert.Equal((1, 0), (rig.At("genset-1", Quantity.Running), rig.At("genset-2", Quantity.RunCommand)));
        Assert.True(rig.Servers.SetpointsWritten > 0);
        Assert.Contains("start genset-2", rig.Active(EventKind.ApprovalNeeded)!.Message);

        await rig.Commands.RejectAsync(Ana, first.PlanId);
        await rig.PassAsync(Minutes(5));
        Assert.Equal((0, null), (rig.At("genset-2", Quantity.RunCommand), rig.Active(EventKind.ApprovalNeeded)));

        await rig.PassAsync(Hours(1));
        await Assert.ThrowsAsync<RefusedException>(() => rig.Commands.ApproveAsync(Ana, first.PlanId));
        await rig.RestartAsync();
        await rig.Commands.ApproveAsync(Ana, rig.Loop.Directives.Waiting.Single().PlanId);
        await rig.PassAsync(Minutes(32));
        Assert.Equal((0, 1), (rig.At("genset-1", Quantity.Running), rig.At("genset-2", Quantity.Running)));
        Assert.Equal(0, rig.Servers.Plant.Account.UnservedMwh);
    }

    [Fact]
    public async Task A_day_ahead_plan_binds_in_supervised_mode_only_once_it_is_approved()
    {
        var grid = new GridConnection
        {
            Name = "grid",
            MaxImportMw = 1,
            BuyPrice = Tariff.Flat(100),
            DeviationPricePerMwh = 50,
        };
        await using var rig = await StartAsync(FullyTagged(Changeover() with { Grid = grid }), Steady(0.3), ControlMode.Supervised);
        var dayAhead = await rig.Loop.Runs.Request(RunKind.DayAhead, RunTrigger.Request);
        await rig.PassAsync(Minutes(15));
        Assert.Null(rig.Plan.Problem.Exchange!.DeclaredMw[^1]);

        await rig.Commands.ApproveAsync(Ana, dayAhead.Id);
        await rig.PassAsync(Minutes(1));

        Assert.NotNull(rig.Plan.Problem.Exchange!.DeclaredMw[^1]);
        Assert.Equal(
            (Noon + Hours(12), Noon + Hours(36)),
            (rig.Loop.Directives.Approved.Min(spell => spell.From), rig.Loop.Directives.Approved.Max(spell => spell.Until))
        );
        Assert.Equal(
            ("ana", dayAhead.Id),
            (await rig.AuditAsync("plan.approve")).Select(entry => (entry.Order.Actor, entry.RunId)).Single()
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_trip_is_answered_with_a_start_only_where_that_was_authorised(bool isAuthorised)
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3), ControlMode.Supervised);
        await rig.Commands.AuthoriseTripResponseAsync(Ana, isAuthorised ? Hours(1) : Minutes(1));
        await rig.PassAsync(Minutes(2));

        rig.Servers.Plant.Trip("genset-1");
        await rig.PassAsync(Minutes(20));

        Assert.Equal(isAuthorised ? 1 : 0, rig.At("genset-2", Quantity.Running));
        Assert.Equal(isAuthorised, (await rig.AuditAsync("plan.approve")).Any(entry => entry.Detail.Contains("ana authorised")));
        Assert.Equal(isAuthorised, rig.Active(EventKind.Shortfall)?.Message.Contains("not free to start: genset-2") != true);
    }

    [Fact]
    public async Task The_loss_of_a_unit_on_standby_is_no_trip_to_be_answered()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3), ControlMode.Supervised);
        await rig.Commands.AuthoriseTripResponseAsync(Ana, Hours(1));
        await rig.PassAsync(Minutes(2));

        rig.Servers.Plant.Trip("genset-2");
        await rig.PassAsync(Minutes(2));

        Assert.False(rig.Plan.Problem.Units[1].Initial.Available);
        Assert.Empty(await rig.AuditAsync("plan.approve"));
    }

    [Fact]
    public async Task An_authority_that_is_withdrawn_during_the_solve_starts_nothing()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3), ControlMode.Supervised);
        using var solving = new SlowFeed();
        rig.Forecasts = solving;
        await rig.RestartAsync();
        await rig.Commands.AuthoriseTripResponseAsync(Ana, Hours(1));
        await rig.PassAsync(Minutes(2));
        solving.Shut();
        rig.Servers.Plant.Trip("genset-1");
        var passing = rig.PassAsync(Minutes(20));
        await solving.WhenAPlanWaitsAsync();

        await rig.Commands.AuthoriseTripResponseAsync(Ana, TimeSpan.Zero);
        solving.Open();
        await passing;

        Assert.Equal((0, 0), (rig.At("genset-2", Quantity.Running), (await rig.AuditAsync("plan.approve")).Count));
    }

    [Fact]
    public async Task Directives_and_the_request_ids_behind_them_survive_a_restart_until_the_files_own_mode_changes()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3), ControlMode.Advisory);
        var outage = Ana with { RequestId = "7", Fingerprint = "outage" };
        await rig.Commands.SetModeAsync(Ana, ControlMode.Automatic);

        // A hold that overtakes the first write has no setpoints to keep, and the next dispatch notes that in the directives.
        await rig.Loop.Runs.WhenIdleAsync();
        await rig.Commands.HoldAsync(Ana);
        await rig.Commands.OverrideAsync(Ana, new(new("genset-1", Quantity.RunCommand), 1), Hours(1));
        await rig.Commands.AuthoriseTripResponseAsync(Ana, Hours(8));
        await Task.WhenAll(
            Enumerable.Range(0, 5).Select(_ => Task.Run(() => rig.Commands.AddOutageAsync(outage, "battery", null, Noon + Hours(2), 0)))
        );
        await rig.Loop.Runs.WhenIdleAsync();
        var before = rig.Loop.Directives;

        await rig.RestartAsync();
        await rig.Commands.AddOutageAsync(outage, "battery", null, Noon + Hours(2), 0);

        Assert.Equivalent(before, rig.Loop.Directives, strict: true);
        Assert.Equal((ControlMode.Automatic, 1, 1), (before.Mode, before.Outages.Count, (await rig.AuditAsync("outage.add")).Count));
        await Assert.ThrowsAsync<RefusedException>(() => rig.Commands.HoldAsync(outage with { Fingerprint = "hold" }));
        await rig.RestartAsync(rig.Loop.Site with { Mode = ControlMode.Supervised });
        Assert.Equal(ControlMode.Supervised, rig.Loop.Directives.Mode);
    }
}
