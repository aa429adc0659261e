using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Simulation.Faults;
using static GridOps.Tests.Support.Rig;

namespace GridOps.Tests.Safety;

/// <summary>Limits that devices show, and directives that must not do harm or get lost.</summary>
public sealed class LimitTests
{
    [Fact]
    public async Task A_limit_on_charging_is_tried_again_and_ends_when_the_battery_passes_it()
    {
        var refusal = new Fault(FaultKind.NoCharge, "battery", TimeSpan.Zero) { Lasting = Minutes(8) };
        await using var rig = await StartAsync(Skerry.WithBattery, Steady(0.5), faults: new([refusal], 1));
        await rig.Commands.OverrideAsync(Ana, new(new("battery", Quantity.PowerSetpointMw), -0.1), Hours(1));

        await rig.PassAsync(Minutes(4));
        Assert.Equal(new ShownLimit("battery", LimitSide.Charge, 0), Assert.Single(rig.Loop.Limits));
        Assert.Equal((0, 0.3), (rig.Plan.Problem.Storage[0].Store.MaxChargeMw, rig.Plan.Problem.Storage[0].Store.MaxDischargeMw));

        await rig.PassAsync(Minutes(11));
        Assert.Empty(rig.Loop.Limits);
        Assert.Equal(-0.1, rig.At("battery", Quantity.PowerMw), 0.002);
        Assert.Null(rig.Active(EventKind.NotFollowing));
    }

    [Fact]
    public async Task An_override_that_no_other_supply_can_cover_waits_for_good_and_the_plan_serves_the_demand()
    {
        await using var rig = await StartAsync(FullyTagged(Skerry.Site with { Units = [Skerry.Site.Units[0]] }), Steady(0.6));

        await rig.Commands.OverrideAsync(Ana, new(new("big", Quantity.PowerSetpointMw), 0.5), Hours(1));
        await rig.PassAsync(Minutes(5));

        Assert.Equal(
            (0, "big.power_setpoint_mw"),
            (Math.Round(rig.Servers.Plant.Account.UnservedMwh, 9), rig.Active(EventKind.OverrideWaits)?.Subject)
        );
        Assert.DoesNotContain(rig.Plan.Schedule.Shortfalls, shortfall => shortfall.Kind == ShortfallKind.Supply);
    }

    [Fact]
    public async Task A_hold_does_not_vouch_for_a_setpoint_that_is_lost()
    {
        var site = Skerry.Site with { Servers = Changeover().Servers };
        await using var rig = await StartAsync(site, Steady(0.5), faults: new([new(FaultKind.LostSetpoints, "pumps", Minutes(1))], 1));
        await rig.Commands.HoldAsync(Ana);

        await rig.PassAsync(Minutes(2));

        Assert.Equal((0, 1), (rig.At("pumps", Quantity.ConnectCommand), rig.Servers.Fallbacks));
        Assert.Equal(
            ("pumps.connect_command", "hold"),
            (rig.Active(EventKind.SetpointLost)?.Subject, rig.Active(EventKind.Fallback)?.Subject)
        );
    }

    [Fact]
    public async Task An_overridden_asset_cannot_vanish_in_a_reload_and_one_that_has_over_a_restart_puts_the_setpoints_on_hold()
    {
        await using var rig = await StartAsync(Skerry.Site, Steady(0.5));
        var without = rig.Loop.Site with
        {
            Units = [Skerry.Site.Units[0]],
            Tags = [.. rig.Loop.Site.Tags.Where(tag => tag.Signal.Asset != "small")],
        };
        rig.ReadSite = () => without;
        await rig.Commands.OverrideAsync(Ana, new(new("small", Quantity.RunCommand), 0), Hours(1));

        var refusal = await Assert.ThrowsAsync<RefusedException>(() => new ServiceCommands(rig.Loop).ReloadSiteAsync(Ana));
        await rig.RestartAsync(without);
        Assert.Contains("the override of small.run_command", refusal.Message);
        Assert.Contains("the override of small.run_command", rig.Active(EventKind.Fallback)!.Message);
        Assert.False(rig.Loop.Directives.Writes);

        await rig.Commands.ReleaseHoldAsync(Ana);
        await rig.RestartAsync();
        Assert.True(rig.Loop.Directives.Writes);
    }

    [Fact]
    public async Task A_data_alarm_of_a_plan_clears_when_the_data_is_back()
    {
        var running = new Signal("small", Quantity.Running);
        await using var rig = new Rig(Skerry.Site, Steady(0.5));
        await rig.RestartAsync(rig.Servers.Site with { Tags = [.. Skerry.Site.Tags.Where(tag => tag.Signal != running)] });
        await rig.Loop.Runs.Request(RunKind.DayAhead, RunTrigger.Request);
        await rig.Loop.Runs.WhenIdleAsync();
        Assert.Contains(rig.Loop.Events.Alarms(), alarm => alarm is { Kind: EventKind.DataMissing, Subject: "day-ahead" });

        rig.Loop.Telemetry.Report(null, [new Sample(running, 0)]);
        await rig.Loop.Runs.WhenIdleAsync();

        Assert.Null(rig.Active(EventKind.DataMissing));
    }
}
