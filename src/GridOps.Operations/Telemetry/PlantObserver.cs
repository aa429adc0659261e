using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Telemetry;

/// <summary>The plant's state now, from the latest readings and what the journal remembers of each unit.</summary>
internal sealed class PlantObserver(Site site, TelemetryStore telemetry, IJournal journal, EventLog events, TimeProvider clock)
    : IDisposable
{
    private const int MaxNamed = 8;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Dictionary<string, UnitRecord> _records = [];
    private readonly NetworkWatch _network = new(site, events);
    private Dictionary<string, DeviceRecord> _devices = [];

    /// <summary>The last complete one.</summary>
    public Observation? Latest { get; private set; }

    /// <summary>Commands are not carried over: what a unit did while no one watched is not known to be a trip or a failed start.</summary>
    public async Task RestoreAsync(Plan? inForce)
    {
        _network.Restore(inForce?.Open);
        var now = clock.GetUtcNow();
        _devices = (await journal.ListDevicesAsync()).ToDictionary(device => device.Name);
        foreach (var record in await journal.ListUnitsAsync())
        {
            var isStillStarting =
                !record.Running && record.ToldToRunAt + site.Units.FirstOrDefault(unit => unit.Name == record.Name)?.StartDelay > now;
            _records[record.Name] = record with { ToldToRunAt = isStillStarting ? record.ToldToRunAt : null };
        }
    }

    /// <exception cref="RunFailedException">A measurement that cannot be guessed is missing.</exception>
    public async Task<Observation> ObserveAsync()
    {
        await _turn.WaitAsync();
        try
        {
            var (now, readings) = (clock.GetUtcNow(), telemetry.Snapshot());
            _network.ReadSwitches(new StateEstimator(site, readings));
            var estimator = new StateEstimator(_network.Energised, readings);
            var observed = estimator.Estimate(now, await UnitsAsync(estimator, now))
                ?? throw new RunFailedException(Describe(estimator.Missing), EventKind.DataMissing);
            _network.WatchLimits(observed);
            _network.CompareVoltages(estimator, observed);
            var state = observed.State with { Open = _network.Open, OperationsToday = await OperationsAsync(observed.State) };
            return Latest = observed with { State = state.IsBlackout ? state with { Demand = DemandBefore(observed.Site) } : state };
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

    private static string Describe(SortedSet<string> missing) =>
        $"no good value of {string.Join(", ", missing.Take(MaxNamed))}"
        + (missing.Count > MaxNamed ? Invariant($" and {missing.Count - MaxNamed} more") : "");

    /// <summary>With no record, half the peak.</summary>
    private Dictionary<string, Power> DemandBefore(Site fed) =>
        fed.Loads.ToDictionary(
            load => load.Name,
            load =>
                Latest?.State.Demand.GetValueOrDefault(load.Name) is { Mw: > 0 } power
                    ? power
                    : new Power(load.PeakMw / 2, load.PeakMvar / 2)
        );

    /// <summary>Units that are cut off are followed too, as far as they report, but are not part of the state.</summary>
    private async Task<Dictionary<string, UnitState>> UnitsAsync(StateEstimator estimator, DateTimeOffset now)
    {
        var units = new Dictionary<string, UnitState>();
        foreach (var unit in site.Units)
        {
            var isFed = _network.Energised.Units.Contains(unit);
            if (estimator.Flag(unit, Quantity.Running) is not { } running)
            {
                _ = isFed ? estimator.Required(unit, Quantity.Running) : 0;
                continue;
            }

            var tracker = new UnitTracker(unit, events);
            var record = tracker.Observe(_records.GetValueOrDefault(unit.Name), running, estimator.IsAvailable(unit, running), now);
            await KeepAsync(record);
            if (isFed)
            {
                units[unit.Name] = tracker.StateOf(record, running ? estimator.Required(unit, Quantity.PowerMw) : 0, now);
            }
        }

        return units;
    }

    private async Task<Dictionary<string, int>> OperationsAsync(PlantState state)
    {
        var today = site.TimeZone.DateOf(state.Time);
        foreach (var (name, position) in state.Positions)
        {
            var record = _devices.GetValueOrDefault(name)?.SeenAt(position, today) ?? new DeviceRecord(name, position, today, 0);
            if (record != _devices.GetValueOrDefault(name))
            {
                await journal.SaveDeviceAsync(record);
                _devices[name] = record;
            }
        }

        return state.Positions.Keys.ToDictionary(name => name, name => _devices[name].Operations);
    }

    private async Task KeepAsync(UnitRecord record)
    {
        if (record != _records.GetValueOrDefault(record.Name))
        {
            await journal.SaveUnitAsync(record);
            _records[record.Name] = record;
        }
    }
}
