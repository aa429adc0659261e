using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Telemetry;

/// <summary>The record of each unit, kept in step with the journal. One caller at a time.</summary>
internal sealed class UnitBook(Site site, IJournal journal, EventLog events)
{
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
            var (unit, record) in site.Units.Join(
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

    /// <summary>Units that are cut off are followed too, as far as they report, but are not part of the state.</summary>
    public async Task<Dictionary<string, UnitState>> ObserveAsync(StateEstimator estimator, Site fed, DateTimeOffset now)
    {
        var units = new Dictionary<string, UnitState>();
        foreach (var unit in site.Units)
        {
            var isFed = fed.Units.Contains(unit);
            if (estimator.Flag(unit, Quantity.Running) is not { } running)
            {
                _ = isFed ? estimator.Required(unit, Quantity.Running) : 0;
                continue;
            }

            // Under local control it answers to someone else.
            var before =
                estimator.Flag(unit, Quantity.Remote) == false && this[unit.Name] is { } told
                    ? told with
                    {
                        ToldToRunAt = null,
                        ToldToStopAt = null,
                        CalledOffAt = null,
                    }
                    : this[unit.Name];
            var tracker = new UnitTracker(unit, events);
            var record = tracker.Observe(before, running, estimator.IsAvailable(unit, running), now);
            await KeepAsync(record);
            if (isFed)
            {
                units[unit.Name] = tracker.StateOf(record, running ? estimator.Required(unit, Quantity.PowerMw) : 0, now);
            }
        }

        return units;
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
}
