using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Telemetry;

/// <summary>The plant's state now, from the latest readings and what the journal remembers of each unit.</summary>
internal sealed class PlantObserver(Site site, TelemetryStore telemetry, IJournal journal, EventLog events, TimeProvider clock) : IDisposable
{
    private const int MaxNamed = 8;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Dictionary<string, UnitRecord> _records = [];

    /// <summary>The last complete state.</summary>
    public PlantState? Latest { get; private set; }

    /// <summary>Commands are not carried over: what a unit did while no one watched is not known to be a trip or a failed start.</summary>
    public async Task RestoreAsync()
    {
        var now = clock.GetUtcNow();
        foreach (var record in await journal.ListUnitsAsync())
        {
            var isStillStarting = !record.Running && record.ToldToRunAt + site.Units.FirstOrDefault(unit => unit.Name == record.Name)?.StartDelay > now;
            _records[record.Name] = record with { ToldToRunAt = isStillStarting ? record.ToldToRunAt : null };
        }
    }

    /// <exception cref="RunFailedException">A measurement that cannot be guessed is missing.</exception>
    public async Task<PlantState> ObserveAsync()
    {
        await _turn.WaitAsync();
        try
        {
            var (now, estimator, units) = (clock.GetUtcNow(), new StateEstimator(site, telemetry.Snapshot()), new Dictionary<string, UnitState>());
            foreach (var unit in site.Units)
            {
                if (estimator.Flag(unit, Quantity.Running) is not { } running)
                {
                    estimator.Required(unit, Quantity.Running);
                    continue;
                }

                var tracker = new UnitTracker(unit, events);
                var record = tracker.Observe(_records.GetValueOrDefault(unit.Name), running, estimator.IsAvailable(unit, running), now);
                await KeepAsync(record);
                units[unit.Name] = tracker.StateOf(record, running ? estimator.Required(unit, Quantity.PowerMw) : 0, now);
            }

            return Latest = estimator.Estimate(now, units) ?? throw new RunFailedException(Describe(estimator.Missing), EventKind.DataMissing);
        }
        finally
        {
            _turn.Release();
        }
    }

    public async Task NoteRunCommandsAsync(IEnumerable<Setpoint> setpoints)
    {
        await _turn.WaitAsync();
        try
        {
            foreach (var (signal, value) in setpoints.Where(setpoint => setpoint.Signal.Quantity == Quantity.RunCommand))
            {
                var record = _records[signal.Asset];
                await KeepAsync(record with { ToldToRunAt = value == 0 ? null : record.ToldToRunAt ?? clock.GetUtcNow() });
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose() => _turn.Dispose();

    private static string Describe(SortedSet<string> missing) => $"no good value of {string.Join(", ", missing.Take(MaxNamed))}"
        + (missing.Count > MaxNamed ? Invariant($" and {missing.Count - MaxNamed} more") : "");

    private async Task KeepAsync(UnitRecord record)
    {
        if (record != _records.GetValueOrDefault(record.Name))
        {
            await journal.SaveUnitAsync(record);
            _records[record.Name] = record;
        }
    }
}
