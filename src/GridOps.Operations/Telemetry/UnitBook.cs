using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Belief;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Telemetry;

/// <summary>The record of each unit, kept in step with the journal. One caller at a time.</summary>
internal sealed class UnitBook(Site site, SetpointWatch setpoints, IJournal journal, EventLog events)
{
    /// <summary>A unit is seen to carry load from this share of its rating, and half its minimum, upwards.</summary>
    private const double Loaded = 0.05;

    private readonly Dictionary<string, UnitRecord> _records = [];

    public UnitRecord? this[string name] => _records.GetValueOrDefault(name);

    /// <summary>
    /// A start or stop that may have gone out is carried over, so that it is not sent twice. A unit that stops during a gap as short as a
    /// takeover has tripped. Once its setpoints have expired it may stop by itself, and, after long enough, a start is not known to have failed.
    /// </summary>
    public async Task RestoreAsync(DateTimeOffset now)
    {
        var dispatchedAt = (await journal.ListRunsAsync(RunKind.RealTime, long.MaxValue, 2)).Max(run => run.StartedAt);
        var isInForce = now < dispatchedAt + site.SetpointLifetime;
        foreach (
            var (unit, record) in site.Machines.Join(
                await journal.ListUnitsAsync(),
                unit => unit.Name,
                record => record.Name,
                ValueTuple.Create
            )
        )
        {
            var isRecent = now - record.ToldToRunAt < new UnitTracker(unit, events).StartTimeout + UnitTracker.Lockout;
            _records[record.Name] = record with
            {
                ToldToRunAt = (record.Running ? isInForce : isRecent) ? record.ToldToRunAt : null,
                CalledOffAt = isInForce ? record.CalledOffAt : null,
            };
        }
    }

    /// <summary>What each unit was last told, as far as that is still open or in force. It outlives a restart.</summary>
    public IEnumerable<KeyValuePair<Signal, double>> RunCommands() =>
        from record in _records.Values
        where (record.ToldToRunAt ?? record.ToldToStopAt) is not null
        select KeyValuePair.Create(new Signal(record.Name, Quantity.RunCommand), record.ToldToRunAt is null ? 0.0 : 1);

    /// <summary>Units that are cut off are followed too, as far as they report, but are not part of the state.</summary>
    public async Task<Dictionary<string, UnitState>> ObserveAsync(StateEstimator estimator, Beliefs beliefs, Site fed, DateTimeOffset now)
    {
        var units = new Dictionary<string, UnitState>();
        foreach (var unit in site.Machines)
        {
            var isFed = fed.Machines.Contains(unit);
            if (estimator.Flag(unit, Quantity.Running) is not { } running)
            {
                if (isFed)
                {
                    estimator.Required(unit, Quantity.Running);
                }

                continue;
            }

            var tracker = new UnitTracker(unit, events);
            var before = Answerable(unit, estimator, running, now);
            var today = site.TimeZone.DateOf(now);
            var record = tracker.Observe(before, running, estimator.IsAvailable(unit, running), now).CountedFrom(before, now, today);
            await KeepAsync(record);
            if (isFed)
            {
                var powerMw = running ? estimator.Required(unit, Quantity.PowerMw) : 0;
                units[unit.Name] = tracker.StateOf(record, powerMw, now) with
                {
                    IsUnproven = running && !IsSeenLoaded(unit, powerMw, beliefs, fed),
                    RunTime = record.RunTimeAt(now),
                    StartsToday = record.StartsOn(today),
                    IsInDoubt = beliefs.InDoubt.Contains(unit.Name),
                };
            }
        }

        return units;
    }

    public async Task ShiftAsync(TimeSpan step)
    {
        foreach (var record in _records.Values.ToList())
        {
            await KeepAsync(record.Shifted(step));
        }
    }

    /// <summary>As it was last seen. One that never was is not to be started.</summary>
    public UnitState LastSeen(ThermalUnit unit, DateTimeOffset now) =>
        new UnitTracker(unit, events).StateOf(this[unit.Name] ?? new UnitRecord(unit.Name, false, null) { Available = false }, 0, now);

    public async Task KeepAsync(UnitRecord record, AuditEntry? entry = null)
    {
        if (entry is not null || record != this[record.Name])
        {
            await journal.SaveUnitAsync(record, entry);
            _records[record.Name] = record;
        }
    }

    /// <summary>An estimate will do only where it comes from the meters of all the loads.</summary>
    private static bool IsSeenLoaded(ThermalUnit unit, double powerMw, Beliefs beliefs, Site fed)
    {
        return powerMw >= Math.Max(Loaded * unit.MaxPowerMw, unit.MinPowerMw / 2) && (IsMetered(unit) || fed.Loads.All(IsMetered));

        bool IsMetered(Asset asset) =>
            beliefs.Readings.TryGetValue(new Signal(asset.Name, Quantity.PowerMw), out var reading)
            && reading.Sample.Quality == Quality.Good;
    }

    /// <summary>
    /// Its record, without the commands that it cannot be held to: under local control, or where its controller has lost them.
    /// </summary>
    private UnitRecord? Answerable(ThermalUnit unit, StateEstimator estimator, bool running, DateTimeOffset now)
    {
        if (this[unit.Name] is not { } record)
        {
            return null;
        }

        var isLocal = estimator.Flag(unit, Quantity.Remote) == false;
        if (!isLocal && setpoints.EchoOf(new Signal(unit.Name, Quantity.RunCommand)) != Echo.Lost)
        {
            return record;
        }

        // It may stop before the command is back, as after a stop that is called off.
        var mayStopYet = !isLocal && running && record.ToldToRunAt is not null;
        return record with
        {
            ToldToRunAt = mayStopYet ? now : null,
            ToldToStopAt = null,
            CalledOffAt = mayStopYet ? now : null,
        };
    }
}
