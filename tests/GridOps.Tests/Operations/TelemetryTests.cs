using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;
using GridOps.Simulation;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Operations;

public sealed class TelemetryTests
{
    private static readonly Signal Village = new("village", Quantity.PowerMw);

    private readonly SimulationClock _clock = new(Noon);
    private readonly TelemetryStore _store;

    public TelemetryTests() => _store = new TelemetryStore(Harbour(), _clock);

    private Reading Latest => _store.Snapshot()[Village];

    [Fact]
    public void A_value_ages_by_our_clock_and_only_while_its_link_is_silent()
    {
        _store.Report("plc", [new Sample(Village, 1, SourceTime: Noon - Hours(5))]);
        _clock.MoveTo(Noon + Hours(1));
        _store.Confirm("plc", TimeSpan.Zero);

        _clock.MoveTo(Noon + Hours(1) + Seconds(60));
        Assert.Equal((Quality.Good, Seconds(60)), (Latest.Sample.Quality, Latest.Age));
        _clock.MoveTo(Noon + Hours(1) + Seconds(61));
        Assert.Equal(Quality.Stale, Latest.Sample.Quality);
    }

    [Fact]
    public void A_pushed_value_stands_in_only_while_the_field_has_no_good_one()
    {
        _store.Report("plc", [new Sample(Village, 1)]);
        _store.Report(null, [new Sample(Village, 2)]);
        Assert.Equal(1, Latest.Sample.Value);

        _store.Report("plc", [new Sample(Village, double.NaN)]);
        Assert.Equal((2, null), (Latest.Sample.Value, Latest.Server));

        _clock.MoveTo(Noon + Minutes(2));
        Assert.Equal(Quality.Bad, Latest.Sample.Quality);
    }

    [Fact]
    public void Without_the_feeder_head_unmetered_loads_move_with_the_metered_ones()
    {
        var site = Harbour() with { Units = [], Loads = [new() { Name = "village", PeakMw = 2 }, new() { Name = "port", PeakMw = 1 }] };
        _store.Report("plc", [new Sample(Village, 1), new Sample(new("port", Quantity.PowerMw), 99, Quality.Uncertain)]);

        Assert.Equal(1.5, new StateEstimator(site, _store.Snapshot()).Estimate(Noon, new Dictionary<string, UnitState>())!.State.DemandMw);
    }

    [Fact]
    public void With_no_meter_demand_is_what_the_sources_supply_and_a_store_of_unknown_charge_is_not_counted_on()
    {
        var units = new Dictionary<string, UnitState> { ["genset-1"] = On(0.5) };
        Assert.Equal(0.5, new StateEstimator(Harbour(), _store.Snapshot()).Estimate(Noon, units)!.State.DemandMw, 1e-9);

        _store.Report("plc", [new Sample(new("battery", Quantity.Soc), 0.5)]);
        var blind = new StateEstimator(Harbour(), _store.Snapshot());
        Assert.Null(blind.Estimate(Noon, units));
        Assert.Equal(["battery.power_mw"], blind.Missing);

        _store.Report("plc", [new Sample(new("battery", Quantity.PowerMw), -0.1), new Sample(new("battery", Quantity.Soc), 55)]);
        var state = new StateEstimator(Harbour(), _store.Snapshot()).Estimate(Noon, units)!.State;

        Assert.Equal(0.4, state.DemandMw, 1e-9);
        Assert.False(state.Storage["battery"].Available);
    }

    [Fact]
    public void A_unit_that_stops_unbidden_is_locked_out_until_its_flag_comes_back_or_an_hour_passes()
    {
        var tracker = new UnitTracker(Genset("diesel", 0, 1, 100), new EventLog(_clock, NullLogger.Instance));
        var tripped = tracker.Observe(new UnitRecord("diesel", true, null) { ToldToRunAt = Noon - Hours(1) }, false, true, Noon);
        var flagged = tracker.Observe(tripped, false, false, Noon + Minutes(1));

        Assert.False(IsAvailable(tracker.Observe(tripped, false, true, Noon + Minutes(59))));
        Assert.True(IsAvailable(tracker.Observe(tripped, false, true, Noon + Minutes(60))));
        Assert.True(IsAvailable(tracker.Observe(flagged, false, true, Noon + Minutes(2))));
        Assert.True(IsAvailable(tracker.Observe(new UnitRecord("diesel", true, null), false, true, Noon)));

        bool IsAvailable(UnitRecord record) => tracker.StateOf(record, 0, Noon).Available;
    }

    [Theory]
    [InlineData(false, 1, true)]
    [InlineData(false, 60, false)]
    [InlineData(true, 1, true)]
    [InlineData(true, 35, true)]
    [InlineData(true, 60, false)]
    public void A_start_or_stop_that_is_called_off_too_late_is_no_trip_and_no_cause_to_say_it_again(
        bool wasRunning,
        int after,
        bool crossed
    )
    {
        var tracker = new UnitTracker(Genset("diesel", 0, 1, 100), new EventLog(_clock, NullLogger.Instance));
        var record = new UnitRecord("diesel", wasRunning, null).Told(!wasRunning, Noon - Minutes(1)).Told(wasRunning, Noon);

        record = tracker.Observe(record, wasRunning, true, Noon + Seconds(after));
        Assert.Equal((crossed, false), (record.IsAwaited(wasRunning), record.IsAwaited(!wasRunning)));
        record = tracker.Observe(record, !wasRunning, true, Noon + Seconds(after + 1));

        Assert.Equal((crossed, wasRunning && !crossed), (record.IsAwaited(wasRunning), record.LockedOutUntil is not null));
    }

    [Fact]
    public void A_start_is_under_way_until_it_is_long_overdue()
    {
        var tracker = new UnitTracker(
            Genset("diesel", 0, 1, 100) with
            {
                StartDelay = Minutes(5),
            },
            new EventLog(_clock, NullLogger.Instance)
        );
        var told = new UnitRecord("diesel", false, null) { ToldToRunAt = Noon };

        Assert.Equal(Noon + Minutes(5), StateAt(Minutes(1)).OnlineAt);
        Assert.Equal(Noon + Minutes(8), StateAt(Minutes(8)).OnlineAt);
        Assert.False(StateAt(Minutes(14)).Available);

        UnitState StateAt(TimeSpan after) => tracker.StateOf(tracker.Observe(told, false, true, Noon + after), 0, Noon + after);
    }

    [Fact]
    public void A_listener_that_falls_behind_misses_the_oldest_is_told_so_and_holds_up_no_one()
    {
        var feed = new Feed<int>(capacity: 7, weigh: item => item);
        using var slow = feed.Listen();

        Enumerable.Range(0, 5).ToList().ForEach(feed.Publish);

        Assert.Equal((true, 3, true), (slow.TryRead(out var item), item, slow.HasMissed));
        Assert.Equal((true, 4, false), (slow.TryRead(out item), item, slow.HasMissed));
        Assert.False(slow.TryRead(out _));
    }
}
