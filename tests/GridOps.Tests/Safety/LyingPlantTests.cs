using System.Reflection;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using static GridOps.Tests.Support.Rig;

namespace GridOps.Tests.Safety;

/// <summary>
/// Bad data from node-opcua, on islands where a 0.8 MW unit carries 0.55 MW beside a 0.5 MW unit at rest. The cases spend their time
/// waiting, so they all run side by side from when the first is asked for.
/// </summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class LyingPlantTests(NodePlant plant) : IClassFixture<NodePlant>
{
    private static readonly Dictionary<string, MethodInfo> Plays = typeof(LyingPlantTests)
        .GetMethods(BindingFlags.Instance | BindingFlags.NonPublic | BindingFlags.DeclaredOnly)
        .Where(method => method.IsAssembly)
        .ToDictionary(method => method.Name);

    public static TheoryData<string> Cases => [.. Plays.Keys];

    [Theory]
    [MemberData(nameof(Cases))]
    public Task On_a_plant_with_its_own_physics(string name) =>
        Plays.ToDictionary(each => each.Key, each => plant.Begin(each.Key, () => (Task)each.Value.Invoke(this, null)!))[name];

    internal async Task A_flag_that_drops_for_a_second_moves_nothing()
    {
        await using var island = await StartAsync(new());

        await island.ForceAsync("big.running", 0, ms: 1000);
        await island.AlarmAsync(EventKind.TagFault, "big.running");
        await island.DispatchesAsync(3);

        Assert.Empty(await island.SwitchingsAsync());
        Assert.Equal((0, 1), (await island.WorstUnservedMwAsync(), island.Alarms.Count()));
    }

    internal async Task A_flag_that_bounces_moves_nothing_and_raises_one_alarm()
    {
        await using var island = await StartAsync(new());

        for (var bounce = 0; bounce < 8; bounce++)
        {
            await island.ForceAsync("big.running", 0, ms: 600);
            await Task.Delay(Seconds(1.2));
        }

        await island.DispatchesAsync(3);
        Assert.Empty(await island.SwitchingsAsync());
        Assert.Equal("big.running", Assert.Single(island.Alarms).Subject);
    }

    internal async Task A_state_word_is_bad_and_a_unit_stops_only_once_its_replacement_carries_load()
    {
        await using var island = await StartAsync(new() { StateWord = true, DemandMw = [0.2, 0.1, 0.1], BigCostPerMwh = 2000 });
        var check = await Command.RunAsync("check", island.SitePath);

        await island.UntilTrueAsync("small.running", 1);
        await island.Commands.OverrideAsync(Ana, new(new("big", Quantity.RunCommand), 0), Hours(1));
        await island.UntilTrueAsync("big.running", 0);
        await island.DispatchesAsync(3);

        Assert.Equal(1, check.ExitCode);
        Assert.Contains("big.running reads 3, and a flag must be 0, 1 or all bits set", check.Error);
        Assert.Equal((0, 0.4), (await island.WorstUnservedMwAsync(), Math.Round(await island.TrueAsync("small.power_mw"), 6)));
        await island.AlarmAsync(EventKind.TagFault, "big.running");
    }

    internal async Task All_bits_set_is_true()
    {
        await using var island = await StartAsync(new());

        foreach (var allBits in new[] { -1, 255, 65535 })
        {
            await island.ForceAsync("big.running", allBits);
            await island.DispatchesAsync(2);
        }

        Assert.Equal(
            (Quality.Good, 1),
            island.Loop.BelievedReadings()[new("big", Quantity.Running)].Sample is var sample ? (sample.Quality, sample.Value) : default
        );
        Assert.Empty(island.Alarms);
    }

    internal async Task Wild_samples_are_rejected_and_their_estimates_are_marked()
    {
        await using var island = await StartAsync(new() { HasBattery = true, DemandMw = [0.7, 0.1, 0.1] });
        await island.Commands.OverrideAsync(Ana, new(new("small", Quantity.RunCommand), 0), Hours(1));
        await island.UntilTrueAsync("unserved", 0);

        await island.ForceAsync("town.power_mw", 35, ms: 2500);
        await island.AlarmAsync(EventKind.TagFault, "town.power_mw");
        var town = island.Loop.Observed!.Beliefs.Readings[new("town", Quantity.PowerMw)];
        await island.ForceAsync("battery.soc", 0, ms: 2500);
        await island.AlarmAsync(EventKind.TagFault, "battery.soc");
        await island.DispatchesAsync(3);
        await island.ForceAsync("battery.soc", 80, ms: 2500);
        await island.DispatchesAsync(4);

        Assert.True(town.Sample.Value < 1, $"{town}");
        Assert.DoesNotContain(await island.SwitchingsAsync(), command => command.Contains("connect_command=0"));
        Assert.Equal(0, await island.TrueAsync("unserved"));
    }

    internal async Task A_frozen_load_meter_is_named_and_the_other_unit_starts()
    {
        await using var island = await StartAsync(new());

        await island.ForceAsync("town.power_mw", 0.35);
        await island.DispatchesAsync(3);
        await island.DemandAsync(0.7, 0.1, 0.1);
        await island.UntilTrueAsync("small.running", 1);
        await island.UntilTrueAsync("unserved", 0);

        Assert.Contains("reads 0.35 MW", (await island.AlarmAsync(EventKind.TagFault, "town.power_mw")).Message);
        Assert.Equal(["small.run_command=1"], await island.SwitchingsAsync());
    }

    internal async Task A_battery_that_refuses_to_charge_still_discharges()
    {
        await using var island = await StartAsync(new() { HasBattery = true });
        await island.Commands.AddOutageAsync(Ana, "small", null, island.Loop.Clock.GetUtcNow() + Hours(30), 0);
        await island.AskAsync("refuseCharge");
        await island.Commands.OverrideAsync(Ana, new(new("battery", Quantity.PowerSetpointMw), -0.15), Hours(1));
        await island.AlarmAsync(EventKind.NotFollowing, "battery.power_setpoint_mw");
        await island.Commands.ClearOverrideAsync(Ana, "battery", null);

        await island.DemandAsync(0.7, 0.15, 0.1);
        await island.UntilTrueAsync("big.power_mw", 0.8);
        await island.UntilTrueAsync("unserved", 0);

        Assert.Equal(new ShownLimit("battery", LimitSide.Charge, 0), Assert.Single(island.Loop.Limits));
        Assert.Empty(await island.SwitchingsAsync());
    }

    internal async Task More_load_than_plant_raises_a_critical_alarm_about_now_within_two_dispatches()
    {
        await using var island = await StartAsync(new() { RealTime = "5min" });

        await island.DemandAsync(1.2, 0.2, 0.2);
        await island.UntilAsync(() => island.Loop.Telemetry.GoodValues()[new("town", Quantity.PowerMw)] == 1.2, "the load is measured");
        await DispatchTwiceAsync(island);

        var alarm = island.Loop.Events.Alarms().Single(each => each is { Kind: EventKind.Shortfall, Subject: "real-time" });
        Assert.Equal(Severity.Critical, alarm.Severity);
        Assert.StartsWith("supply is short now", alarm.Message);
    }

    internal async Task An_import_above_its_limit_does_too()
    {
        await using var island = await StartAsync(new() { RealTime = "5min", ImportMw = 0.7 });

        await island.DemandAsync(0.7, 0.1, 0.1);
        await island.UntilAsync(() => island.Loop.Telemetry.GoodValues()[new("grid", Quantity.PowerMw)] > 0.7, "the import is measured");
        await DispatchTwiceAsync(island);

        var alarm = island.Loop.Events.Alarms().Single(each => each is { Kind: EventKind.Shortfall, Subject: "grid", ClearedAt: null });
        Assert.Equal(
            (Severity.Critical, "the import is 0.900 MW now, above its limit of 0.700 MW"),
            (alarm.Severity, alarm.LatestMessage ?? alarm.Message)
        );
    }

    internal async Task An_override_waits_for_other_supply_and_says_so()
    {
        await using var island = await StartAsync(new());

        await island.Commands.OverrideAsync(Ana, new(new("big", Quantity.PowerSetpointMw), 0.5), Hours(1));
        await island.AlarmAsync(EventKind.OverrideWaits, "big.power_setpoint_mw");
        await island.UntilTrueAsync("small.running", 1);
        await island.UntilTrueAsync("big.power_setpoint_mw", 0.5);

        Assert.Equal(["small.run_command=1"], await island.SwitchingsAsync());
        Assert.Equal(0, await island.WorstUnservedMwAsync());
    }

    internal async Task A_unit_under_an_outage_cannot_be_renamed()
    {
        await using var island = await StartAsync(new());
        await island.Commands.AddOutageAsync(Ana, "small", null, island.Loop.Clock.GetUtcNow() + Hours(1), 0);
        File.WriteAllText(island.SitePath, File.ReadAllText(island.SitePath).Replace("small:", "little:"));

        var refusal = await Assert.ThrowsAsync<RefusedException>(() => new ServiceCommands(island.Loop).ReloadSiteAsync(Ana));

        Assert.Contains("no place for outage 1 of small", refusal.Message);
        Assert.Equal("small", island.Loop.Site.Units[1].Name);
    }

    internal async Task Setpoints_that_a_controller_has_lost_are_written_again_without_waiting_for_the_schedule()
    {
        await using var island = await StartAsync(new() { RealTime = "5min" });
        var setpointMw = await island.TrueAsync("big.power_setpoint_mw");
        await Task.Delay(Seconds(3));

        await island.AskAsync("zero", new { tags = new[] { "big.power_setpoint_mw", "pumps.connect_command", "ice.connect_command" } });
        await island.AlarmAsync(EventKind.SetpointLost, "big.power_setpoint_mw");
        await island.UntilTrueAsync("pumps.closed", 1);
        await island.UntilTrueAsync("ice.closed", 1);

        Assert.Equal(setpointMw, await island.TrueAsync("big.power_setpoint_mw"), 0.21);
        Assert.DoesNotContain(await island.SwitchingsAsync(), command => command.EndsWith("=0", StringComparison.Ordinal));
    }

    internal async Task A_read_back_that_lags_fails_no_write_and_repeats_no_start()
    {
        await using var island = await StartAsync(new() { LagMs = 800 });

        await island.Commands.OverrideAsync(Ana, new(new("small", Quantity.RunCommand), 1), Hours(1));
        await island.UntilTrueAsync("small.running", 1);
        await island.Loop.Runs.Request(RunKind.Intraday, RunTrigger.Request);
        await island.DispatchesAsync(5);

        Assert.Equal(["small.run_command=1"], await island.SwitchingsAsync());
        Assert.Empty(island.Alarms);
    }

    internal async Task The_tags_of_a_dead_device_hold_up_no_others()
    {
        string[] dead = ["small.running", "small.power_mw", "small.available", "small.run_command", "small.power_setpoint_mw"];
        await using var island = await StartAsync(new() { Dead = dead });

        await island.DemandAsync(0.45, 0.1, 0.1);
        await island.UntilTrueAsync("big.power_setpoint_mw", 0.65);

        Assert.Contains("BadTimeout", (await island.AlarmAsync(EventKind.TagFault, "small.running")).Message);
        Assert.DoesNotContain(island.Alarms, alarm => alarm.Kind == EventKind.LinkDown);
    }

    internal async Task A_setpoint_that_hangs_when_it_is_written_is_left_alone_and_the_others_go_on()
    {
        await using var island = await StartAsync(new() { HasBattery = true });

        await island.AskAsync("hang", new { tag = "battery.power_setpoint_mw" });
        await island.Commands.OverrideAsync(Ana, new(new("battery", Quantity.PowerSetpointMw), 0.123), Hours(1));

        await island.UntilAsync(() => Resting() is not null, "it rests");
        Assert.Equal("battery.power_setpoint_mw", Resting()!.Subject);

        Alarm? Resting() =>
            island.Loop.Events.Alarms().FirstOrDefault(alarm => (alarm.LatestMessage ?? alarm.Message).Contains("does not answer"));
    }

    internal async Task An_override_to_stop_says_that_it_waits()
    {
        await using var island = await StartAsync(new());

        await island.Commands.OverrideAsync(Ana, new(new("big", Quantity.RunCommand), 0), Hours(1));

        Assert.Contains("waits for other supply", (await island.AlarmAsync(EventKind.OverrideWaits, "big.run_command")).Message);
        Assert.DoesNotContain("big.run_command=0", await island.SwitchingsAsync());
    }

    internal async Task A_unit_that_comes_online_as_the_leader_with_nothing_left_for_it_is_given_load()
    {
        await using var island = await StartAsync(new() { DemandMw = [0.4, 0, 0] });
        await island.AskAsync("set", new { tag = "big.available", value = 0 });
        await island.UntilAsync(() => island.Loop.State!.Units["small"].PowerMw > 0.15, "the small unit carries the town");

        await island.AskAsync("set", new { tag = "big.available", value = 1 });
        await island.Commands.OverrideAsync(Ana, new(new("big", Quantity.RunCommand), 1), Hours(1));

        await island.UntilAsync(() => island.Loop.State!.Units["big"] is { Running: true, PowerMw: > 0.05 }, "it carries load");
        Assert.DoesNotContain(island.Alarms, alarm => alarm.Kind == EventKind.StartFailed);
    }

    internal async Task A_true_trip_is_answered_without_waiting_for_the_schedule_though_its_flag_comes_first()
    {
        await using var island = await StartAsync(new() { RealTime = "5min" });

        await island.ForceAsync("big.running", 0);
        await island.UntilAsync(() => island.Loop.Observed!.Beliefs.Verdicts.Count > 0, "the flag is doubted");
        await island.AskAsync("set", new { tag = "big.available", value = 0 });
        await island.UntilTrueAsync("small.running", 1);

        await island.AlarmAsync(EventKind.UnitTripped, "big");
        Assert.DoesNotContain(island.Alarms, alarm => alarm.Kind == EventKind.TagFault);
    }

    private static async Task DispatchTwiceAsync(NodeIsland island)
    {
        for (var dispatch = 0; dispatch < 2; dispatch++)
        {
            var ended = island.DispatchesAsync(1);
            await island.Loop.Runs.Request(RunKind.RealTime, RunTrigger.Schedule);
            await ended;
        }
    }

    private Task<NodeIsland> StartAsync(IslandSettings settings) => new NodeIsland(plant, settings).StartAsync();
}
