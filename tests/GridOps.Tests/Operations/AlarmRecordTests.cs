using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Simulation;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Operations;

public sealed class AlarmRecordTests
{
    private readonly SimulationClock _clock = new(Noon);
    private readonly EventLog _log;

    public AlarmRecordTests() => _log = new EventLog(_clock, NullLogger.Instance);

    [Fact]
    public void Whatever_happens_no_alarm_changes_its_time_severity_or_words_and_none_is_born_acknowledged()
    {
        var random = new Random(18);
        using var listener = _log.Stream.Listen();
        var first = new Dictionary<long, Alarm>();
        for (var step = 0; step < 3000; step++)
        {
            var severity = random.Next(2) == 0 ? Severity.Warning : Severity.Critical;
            var kind = random.GetItems([EventKind.Shortfall, EventKind.UnitTripped, EventKind.ApprovalNeeded], 1)[0];
            _log.Track(severity, kind, $"unit-{random.Next(2)}", random.Next(3) == 0 ? null : Invariant($"short by {random.Next(5)}"));
            _log.Acknowledge(_log.LastId - random.Next(8), "ana");
            Pass(Seconds(random.Next(200)));
            while (listener.TryRead(out var happened))
            {
                var alarm = happened.Alarm!;
                Assert.False(first.TryAdd(alarm.Id, alarm) && alarm.AcknowledgedAt is not null);
                Assert.Equal(
                    (first[alarm.Id].RaisedAt, first[alarm.Id].Severity, first[alarm.Id].Message),
                    (alarm.RaisedAt, alarm.Severity, alarm.Message)
                );
            }

            Assert.Distinct(_log.Alarms().Where(alarm => alarm.ClearedAt is null).Select(alarm => (alarm.Kind, alarm.Subject)));
        }

        Assert.True(first.Count > 500);
    }

    [Fact]
    public void A_warning_waits_for_its_delays_and_a_critical_alarm_does_not()
    {
        _log.Follow(Harbour() with { Alarms = new AlarmRules { OnDelay = Seconds(30), OffDelay = Seconds(60) } });

        Warn("low");
        Pass(Seconds(29));
        Warn(null);
        Pass(Seconds(10));
        Assert.Empty(_log.Alarms());
        Warn("low");
        Pass(Seconds(30));
        Warn(null);
        Pass(Seconds(59));
        Assert.Null(Assert.Single(_log.Alarms()).ClearedAt);
        Pass(Seconds(1));
        Assert.Equal(Noon + Seconds(129), Assert.Single(_log.Alarms()).ClearedAt);
        _log.Track(Severity.Critical, EventKind.Frequency, "meter", "47 Hz");
        Assert.Equal(2, _log.Alarms().Count);
    }

    [Fact]
    public void A_cause_that_chatters_makes_four_alarms_and_one_that_is_only_reworded_makes_one_event()
    {
        for (var round = 0; round < 50; round++)
        {
            Warn(round % 2 == 0 ? "low" : null);
            Pass(Seconds(5));
        }

        Assert.Equal(4, _log.Alarms().Count);
        var before = _log.LastId;
        for (var round = 0; round < 27; round++)
        {
            _log.Track(Severity.Warning, EventKind.Shortfall, "intraday", Invariant($"reserve is short by {round} kW"));
            _clock.MoveTo(_clock.GetUtcNow() + Minutes(5));
        }

        Assert.Equal(before + 1, _log.LastId);
        Assert.Equal("reserve is short by 26 kW", _log.Alarms().Single(alarm => alarm.Subject == "intraday").LatestMessage);
    }

    [Fact]
    public async Task A_trip_stays_one_alarm_through_a_restart_and_a_second_trip_is_another()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover(), Steady(0.3));
        rig.Servers.Plant.Trip("genset-1");
        await rig.PassAsync(Minutes(2));
        var tripped = rig.Active(EventKind.UnitTripped)!;

        await rig.RestartAsync();
        await rig.PassAsync(Minutes(70));

        Assert.Equal(tripped, rig.Active(EventKind.UnitTripped)! with { LatestMessage = null });
        await rig.Loop.Archive.FlushAsync();
        var lists = ((IJournal)rig.Journal).Lists;
        Assert.Equal(2, (await lists.EventsAsync(ListFilter.All, [EventKind.ServiceStarted], long.MaxValue, 9)).Count);
        Assert.Single(await lists.EventsAsync(ListFilter.All, [EventKind.UnitTripped], long.MaxValue, 9), each =>
            each.Severity > Severity.Info
        );

        await rig.PassAsync(Minutes(55));
        await rig.Commands.ResetAssetAsync(Rig.Ana, "genset-1");
        await rig.Commands.OverrideAsync(Rig.Ana, new(new("genset-1", Quantity.RunCommand), 1), Hours(1));
        await rig.PassAsync(Minutes(5));
        rig.Servers.Plant.Trip("genset-1");
        await rig.PassAsync(Minutes(2));
        var trips = rig.Loop.Events.Alarms().Where(alarm => alarm.Kind == EventKind.UnitTripped).ToList();
        Assert.Equal([true, false], trips.Select(alarm => alarm.ClearedAt is null));
        Assert.Equal(tripped.RaisedAt, trips[1].RaisedAt);
    }

    [Fact]
    public async Task A_shelved_alarm_and_its_successors_stay_quiet_through_a_restart_until_their_time_is_up()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover(), Steady(0.3));
        rig.Servers.Plant.Trip("genset-1");
        await rig.PassAsync(Minutes(2));
        var alarm = rig.Active(EventKind.UnitTripped)!;

        await new ServiceCommands(rig.Loop).ShelveAsync(Rig.Ana, alarm.Id, Minutes(10));
        await rig.RestartAsync();

        Assert.Equal(AlarmState.Shelved, rig.Loop.Directives.StateOf(alarm with { Id = alarm.Id + 1 }, rig.Now));
        await rig.PassAsync(Minutes(11));
        Assert.Equal(AlarmState.Unacknowledged, rig.Loop.Directives.StateOf(alarm, rig.Now));
        Assert.Single(await rig.AuditAsync("alarm.unshelve"));
    }

    private void Warn(string? message) => _log.Track(Severity.Warning, EventKind.VoltageViolation, "bus", message);

    private void Pass(TimeSpan time)
    {
        _clock.MoveTo(_clock.GetUtcNow() + time);
        _log.Tick();
    }
}
