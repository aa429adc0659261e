using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using static GridOps.Tests.Support.Rig;

namespace GridOps.Tests.Operations;

public sealed class AssetControlTests
{
    [Fact]
    public async Task An_override_is_obeyed_planned_around_signed_and_expires()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.4));
        await rig.Commands.OverrideAsync(Ana, new(new("genset-1", Quantity.PowerSetpointMw), 0.3), Minutes(45));
        await rig.PassAsync(Minutes(20));

        var planned = rig.Plan.Schedule.Units[0];
        Assert.Equal((1, 0.3), (rig.At("genset-1", Quantity.Running), rig.At("genset-1", Quantity.PowerSetpointMw)));
        Assert.Equal((0.3, 0.3, false), (Math.Round(planned.PowerMw[0], 6), Math.Round(planned.PowerMw[1], 6), planned.On[2]));
        var sent = (await rig.AuditAsync("setpoint.write")).Last(entry => entry.Subject == "genset-1.power_setpoint_mw");
        Assert.Equal(("ana", "0.3, written: Good, and read back"), (sent.Order.Actor, sent.Detail));
        Assert.Equal(RunKind.RealTime, (await rig.Journal.FindRunAsync(sent.RunId!.Value))!.Kind);

        await rig.PassAsync(Minutes(30));
        Assert.Equal((0, 1), (rig.At("genset-1", Quantity.Running), (await rig.AuditAsync("override.expire")).Count));
        Assert.Empty(rig.Loop.Directives.Overrides);
    }

    [Fact]
    public async Task An_override_never_stops_the_last_source()
    {
        await using var rig = await StartAsync(
            Changeover() with
            {
                Units = [Harbour().Units[0]],
                Tags = [.. Harbour().Tags.Where(tag => tag.Signal.Asset != "genset-2")],
            },
            Steady(0.4)
        );

        await rig.Commands.OverrideAsync(Ana, new(new("genset-1", Quantity.RunCommand), 0), Hours(1));
        await rig.PassAsync(Minutes(5));

        Assert.Equal((1, 0), (rig.At("genset-1", Quantity.Running), rig.Servers.Plant.Account.UnservedMwh));
    }

    [Fact]
    public async Task Outages_by_time_are_planned_ahead_and_kept()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        await rig.Commands.AddOutageAsync(Ana, "genset-2", Noon + Minutes(30), Noon + Minutes(90), 0);
        await rig.Commands.AddOutageAsync(Ana, "battery", Noon + Minutes(30), Noon + Minutes(60), 0);
        await rig.PassAsync(Minutes(1));
        var during = rig.Plan.PeriodAt(Noon + Minutes(40))!.Value;
        Assert.Equal(
            (true, false, 0),
            (
                rig.Plan.Schedule.Units[0].On[during],
                rig.Plan.Schedule.Units[1].On[during],
                Math.Round(rig.Plan.Schedule.Storage[0].PowerMw[during], 6)
            )
        );

        await rig.PassAsync(Minutes(39));
        Assert.Equal((0, 0), (rig.At("genset-2", Quantity.Running), rig.At("battery", Quantity.PowerMw)));
        await rig.PassAsync(Minutes(70));
        Assert.Equal((1, 0), (rig.At("genset-2", Quantity.Running), rig.Servers.Plant.Account.UnservedMwh));
    }

    [Fact]
    public async Task Nothing_is_written_to_a_device_under_local_control_and_the_plan_takes_it_as_it_is()
    {
        await using var rig = new Rig(FullyTagged(Changeover()), Steady(0.3));
        rig.Servers.Plant.Deafen("genset-1", isLocal: true);
        rig.Servers.Advance();
        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        await rig.PassAsync(Minutes(20));

        Assert.DoesNotContain(await rig.AuditAsync("setpoint.write"), entry =>
            entry.Subject.StartsWith("genset-1", StringComparison.Ordinal)
        );
        Assert.DoesNotContain(false, rig.Plan.Schedule.Units[0].On);
        Assert.Equal(("genset-1", null), (rig.Active(EventKind.LocalControl)!.Subject, rig.Active(EventKind.NotFollowing)));

        rig.Servers.Plant.Mend("genset-1");
        await rig.PassAsync(Minutes(20));
        Assert.Equal((0, null), (rig.At("genset-1", Quantity.Running), rig.Active(EventKind.LocalControl)));
    }

    [Fact]
    public async Task A_stuck_tap_changer_raises_an_alarm_is_planned_around_and_is_used_again_after_a_reset()
    {
        await using var rig = new Rig(Island(), Steady(0.7));
        rig.Servers.Plant.Deafen("regulator", isLocal: false);
        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        await rig.PassAsync(Minutes(6));

        Assert.Equal("regulator.position_setpoint", rig.Loop.Events.Alarms().Single(alarm => alarm.Kind == EventKind.NotFollowing).Subject);
        Assert.Equal([0], rig.Plan.Network.Select(period => period!.Positions["regulator"]).Distinct());
        var violations = rig.Servers.Plant.Account.VoltageViolations;
        await rig.PassAsync(Minutes(3));
        Assert.Equal(violations, rig.Servers.Plant.Account.VoltageViolations);

        rig.Servers.Plant.Mend("regulator");
        await rig.Commands.ResetAssetAsync(Ana, "regulator");
        await rig.PassAsync(Minutes(2));
        Assert.Null(rig.Active(EventKind.NotFollowing));
        Assert.True(rig.At("regulator", Quantity.Position) > 0);
    }

    [Fact]
    public async Task A_store_that_ignores_its_setpoint_is_pinned_where_it_is()
    {
        await using var rig = new Rig(Changeover(), Steady(0.4));
        rig.Servers.Plant.Deafen("battery", isLocal: false);
        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });

        await rig.Commands.OverrideAsync(Ana, new(new("battery", Quantity.PowerSetpointMw), 0.1), Hours(2));
        await rig.PassAsync(Minutes(6));

        Assert.StartsWith("was told 0.1 and stays at 0.", rig.Active(EventKind.NotFollowing)!.Message);
        Assert.Equal(0, rig.Plan.Schedule.Storage[0].PowerMw[0], 1e-6);
    }

    [Fact]
    public async Task A_unit_that_would_not_stop_is_not_started_again_once_it_has()
    {
        await using var rig = new Rig(Changeover(), Steady(0.3));
        rig.Servers.Plant.Deafen("genset-1", isLocal: false);
        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        await rig.PassAsync(Minutes(20));
        Assert.Contains(rig.Loop.Pins, pin => pin is { Signal.Quantity: Quantity.RunCommand, Value: 1, Cause: PinCause.NotFollowing });

        rig.Servers.Plant.Trip("genset-1");
        await rig.PassAsync(Minutes(3));

        Assert.DoesNotContain(rig.Loop.Pins, pin => pin.Signal.Quantity == Quantity.RunCommand);
        Assert.Null(rig.Active(EventKind.Fallback));
    }

    [Fact]
    public async Task Losing_the_grid_sheds_load_before_there_is_a_plan_and_a_restart_does_not_hurry_it_back()
    {
        var site = Changeover() with
        {
            Units = [Genset("small", 0.1, 0.5, 100) with { MustRun = true }],
            Storage = [],
            Loads =
            [
                new Load { Name = "town", PeakMw = 0.3 },
                new Load
                {
                    Name = "mill",
                    PeakMw = 0.4,
                    ShedPriority = 1,
                },
            ],
            Grid = new GridConnection
            {
                Name = "grid",
                MaxImportMw = 1,
                BuyPrice = Tariff.Flat(50),
            },
            Safeguards = new(),
        };
        await using var rig = await StartAsync(FullyTagged(site), Steady(1));
        using var solving = new SlowFeed();
        rig.Forecasts = solving;
        await rig.RestartAsync();
        await rig.PassAsync(Minutes(3));

        solving.Shut();
        rig.Servers.Plant.Trip("grid");
        var passing = rig.PassAsync(Minutes(2));
        await Eventually(() => rig.At("mill", Quantity.ConnectCommand) == 0, "the mill is shed");
        solving.Open();
        await passing;

        await rig.RestartAsync();
        Assert.Equal(rig.Now, rig.Loop.State!.ShedAt);
    }

    [Fact]
    public async Task After_a_trip_loads_are_shed_by_priority_with_a_frequency_alarm_and_restored_in_the_opposite_order()
    {
        Load[] loads =
        [
            .. new int?[] { 3, 1, null, 2 }.Select(priority => new Load
            {
                Name = $"load{priority}",
                PeakMw = 0.3,
                ShedPriority = priority,
            }),
        ];
        var site = Changeover() with
        {
            Units =
            [
                Genset("small", 0.1, 0.7, 100),
                Genset("big", 0.1, 0.8, 110),
                Genset("spare", 0.1, 0.8, 300, 50) with
                {
                    StartDelay = Minutes(10),
                },
            ],
            Storage = [],
            Loads = loads,
            FrequencyMeters = [new FrequencyMeter { Name = "hertz", NominalHz = 50 }],
            Safeguards = new(),
        };
        await using var rig = await StartAsync(FullyTagged(site), Steady(1));
        await rig.PassAsync(Minutes(2));

        rig.Servers.Plant.Trip("big");
        await rig.PassAsync(Minutes(1));
        Assert.Equal("the frequency is below 49.5 Hz", rig.Active(EventKind.Frequency)!.Message);
        await rig.PassAsync(Minutes(1));
        Assert.Equal([1, 0, 0], new[] { "load3", "load2", "load1" }.Select(name => rig.At(name, Quantity.Closed)));
        Assert.Equal((null, 1.2), (rig.Active(EventKind.Frequency), Math.Round(rig.Loop.State!.DemandMw, 6)));

        var connected = new List<(string Name, DateTimeOffset At)>();
        for (var minute = 0; minute < 16; minute++)
        {
            await rig.PassAsync(Minutes(1));
            connected.AddRange(
                new[] { "load1", "load2" }
                    .Where(name => rig.At(name, Quantity.Closed) == 1 && !connected.Exists(each => each.Name == name))
                    .Select(name => (name, rig.Now))
                    .ToList()
            );
        }

        Assert.Equal(["load2", "load1"], connected.Select(each => each.Name));
        Assert.True(connected[1].At - connected[0].At >= site.Safeguards.RestoreDelay);
        Assert.Null(rig.Active(EventKind.LoadShed));
    }
}
