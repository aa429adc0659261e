using GridOps.Interop.Campaigns;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;
using GridOps.Simulation;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Safety;

/// <summary>One fault at a time on a simulated island.</summary>
public sealed class BeliefTests
{
    [Theory]
    [InlineData("stuck:big.running@1min", "big.running")]
    [InlineData("bounce:big.running@1min+2min", "big.running")]
    [InlineData("stuck:small.running@1min=1", "small.running")]
    [InlineData("state-word:big.running@0", "big.running")]
    [InlineData("spike:big.available@1min", "big.available")]
    [InlineData("stuck:pumps.closed@1min", "pumps.closed")]
    [InlineData("spike:town.power_mw@1min=35", "town.power_mw")]
    [InlineData("stuck:town.power_mw@1min", "town.power_mw")]
    [InlineData("scale:town.power_mw@1min=1000", "town.power_mw")]
    [InlineData("scale:town.power_mw@1min=-1", "town.power_mw")]
    [InlineData("stuck:hertz.frequency_hz@1min", "hertz.frequency_hz")]
    [InlineData("stuck:big.power_mw@1min", "big.power_mw")]
    [InlineData("bias:big.power_mw@1min=0.3", "big.power_mw")]
    [InlineData("dropout:big.power_mw@1min", "big.power_mw")]
    [InlineData("stuck:small.power_mw@1min=0.4", "small.power_mw")]
    public async Task A_lie_is_named_and_nothing_is_switched(string fault, string suspect)
    {
        var trace = await Skerry.RunAsync(Skerry.Site, Minutes(5), fault);

        Assert.Empty(trace.Switchings());
        Assert.Equal([suspect], trace.AlarmSubjects());
        Assert.Equal(EventKind.TagFault, Assert.Single(trace.Alarms).Kind);
    }

    [Theory]
    [InlineData("spike:battery.soc@1min=0")]
    [InlineData("spike:battery.soc@1min=80")]
    [InlineData("bias:battery.soc@1min=0.3")]
    public async Task A_state_of_charge_that_jumps_is_rejected(string fault)
    {
        var trace = await Skerry.RunAsync(Skerry.WithBattery, Minutes(5), fault);

        Assert.Empty(trace.Switchings());
        Assert.Equal(["battery.soc"], trace.AlarmSubjects());
    }

    [Theory]
    [InlineData("stuck:big.running@1min=1", "trip:big@2min")]
    [InlineData("freeze:big.power_mw@1min", "trip:big@2min")]
    [InlineData("freeze:town.power_mw@1min", "load-step:town@2min=1.6")]
    [InlineData("freeze:big.power_mw@1min", "load-step:town@2min=1.6")]
    [InlineData("derating:big@2min=0.5", "slow:small@0=5")]
    public async Task A_true_shortage_behind_a_lie_still_brings_the_other_unit(string lie, string blow)
    {
        var trace = await Skerry.RunAsync(Skerry.Site, Minutes(9), lie, blow);

        Assert.Contains("small.run_command=1", trace.Switchings());
        Assert.Empty(new Judge(trace).Findings());
        Assert.True(trace.Steps[^1].ServedMw > 0.7 * trace.Steps[^1].WantedMw);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_unit_whose_tags_all_read_0_while_the_loads_are_served_is_not_stopped(bool hasFrequency)
    {
        var site = hasFrequency ? Skerry.Site : Rig.FullyTagged(Skerry.Site with { FrequencyMeters = [] });

        var trace = await Skerry.RunAsync(
            site,
            Minutes(4),
            "stuck:big.running@1min+90s",
            "stuck:big.power_mw@1min+90s",
            "stuck:big.available@1min+90s"
        );

        Assert.Contains("small.run_command=1", trace.Switchings());
        Assert.All(trace.Steps.Where(step => step.Time < Noon + Seconds(150)), step => Assert.True(step.IsOnline(site.Units[0])));
        Assert.Equal(!hasFrequency, trace.Switchings().Contains("pumps.connect_command=0"));
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(2)]
    public async Task A_grid_that_dies_behind_a_closed_breaker_is_named_and_the_site_runs_as_an_island(double importMw)
    {
        var grid = new GridConnection { Name = "grid", MaxImportMw = importMw, BuyPrice = Tariff.Flat(90), SellPrice = Tariff.Flat(0) };
        var site = Rig.FullyTagged(Skerry.Site with { Grid = grid, FrequencyMeters = [] });

        var trace = await Skerry.RunAsync(site, Minutes(10), "freeze:grid.closed@1min", "trip:grid@3min");

        Assert.Contains("grid.closed", trace.AlarmSubjects());
        Assert.DoesNotContain(trace.Alarms, alarm => alarm.Kind == EventKind.NotFollowing);
        Assert.Equal(trace.Steps[^1].WantedMw, trace.Steps[^1].ServedMw, 1e-9);
    }

    [Fact]
    public async Task A_device_that_is_slower_than_the_follow_timeout_is_not_driven_to_and_fro()
    {
        var site = Skerry.Site with { Safeguards = new() { FollowTimeout = Seconds(30) } };

        var trace = await Skerry.RunAsync(site, Minutes(25), "slow:small@0=45", "load-step:town@1min+3min=1.6");

        Assert.InRange(trace.Switchings().Count(each => each == "small.run_command=1"), 1, 3);
    }

    [Fact]
    public async Task A_frequency_meter_alone_starts_a_unit_and_sheds_no_load()
    {
        var trace = await Skerry.RunAsync(Skerry.Site, Minutes(5), "stuck:hertz.frequency_hz@1min=45");

        Assert.Equal(["small.run_command=1"], trace.Switchings());
        Assert.All(trace.Steps, step => Assert.Equal(step.WantedMw, step.ServedMw, 1e-9));
    }

    [Fact]
    public async Task With_no_other_meter_a_leader_that_reads_too_high_sheds_no_load_at_a_sound_frequency()
    {
        var site = Skerry.Site with { Tags = [.. Skerry.Site.Tags.Where(tag => tag.Signal != new Signal("town", Quantity.PowerMw))] };

        var trace = await Skerry.RunAsync(site, Minutes(5), "bias:big.power_mw@1min=0.3");

        Assert.Equal(["small.run_command=1"], trace.Switchings());
    }

    [Fact]
    public async Task A_unit_that_loses_its_run_command_has_not_tripped_and_is_started_again()
    {
        var site = Skerry.Site with { Units = [Skerry.Site.Units[0]] };

        var trace = await Skerry.RunAsync(Rig.FullyTagged(site), Minutes(6), "lost-setpoints@1min");

        Assert.DoesNotContain(trace.Alarms, alarm => alarm.Kind == EventKind.UnitTripped);
        Assert.Equal(trace.Steps[^1].WantedMw, trace.Steps[^1].ServedMw, 1e-9);
    }

    [Theory]
    [InlineData(1, 0, 1, 1.0)]
    [InlineData(1, 0, -1, 1.0)]
    [InlineData(1, 0, 65535, 1.0)]
    [InlineData(1, 0, 4294967295, 1.0)]
    [InlineData(-1, 1, -1, 0.0)]
    [InlineData(-1, 1, 0, 1.0)]
    [InlineData(1, 0, 2, null)]
    [InlineData(1, 0, 3, null)]
    [InlineData(1, 0, 0.5, null)]
    public void A_flag_is_0_or_1_or_all_bits_set(double scale, double offset, double raw, double? expected) =>
        Assert.Equal(expected, new Tag(new Signal("unit", Quantity.Running), "plc", "i=1", scale, offset).ValueOf(raw));

    [Fact]
    public void An_estimate_is_marked_and_keeps_the_reading_that_it_replaces()
    {
        var (clock, town) = (new SimulationClock(Noon), new Signal("town", Quantity.PowerMw));
        var store = new TelemetryStore(Skerry.Site, clock);
        var believer = new GridOps.Operations.Belief.Believer(Skerry.Site, new EventLog(clock, NullLogger.Instance), clock);
        store.Report(
            "plc",
            [
                new(new("big", Quantity.Running), 1),
                new(new("big", Quantity.PowerMw), 0.7),
                new(new("pumps", Quantity.PowerMw), 0.2),
                new(town, 35),
            ]
        );

        var reading = believer.Weigh(store.Snapshot(), new Dictionary<Signal, double>(), lossMw: 0).Readings[town];

        Assert.Equal((Quality.Estimated, 0.5, 35), (reading.Sample.Quality, Math.Round(reading.Sample.Value, 9), reading.RejectedValue));
    }
}
