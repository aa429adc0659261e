using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Assets;
using GridOps.Operations.Belief;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Telemetry;

/// <summary>The plant's state now, from the readings that are believed and what the journal remembers of each unit.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore with no wait handle holds nothing to release."
)]
internal sealed class PlantObserver(
    Site site,
    TelemetryStore telemetry,
    ToldSetpoints told,
    IJournal journal,
    EventLog events,
    TimeProvider clock
)
{
    private const int MaxNamed = 8;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Believer _believer = new(site, events, clock);
    private readonly UnitBook _units = new(site, telemetry.Setpoints, journal, events);
    private readonly DemandBook _demand = new(told, telemetry.Setpoints);
    private readonly NetworkWatch _network = new(site, events);
    private readonly PeakBook _peaks = new(site, journal);
    private Dictionary<string, DeviceRecord> _devices = [];

    /// <summary>The plan in force at an instant.</summary>
    public Func<DateTimeOffset, Plan?> PlanAt { get; init; } = _ => null;

    /// <summary>The last complete one.</summary>
    public Observation? Latest { get; private set; }

    /// <summary>The last, whether or not they made a complete state.</summary>
    public Beliefs Beliefs => _believer.Latest;

    public IReadOnlyDictionary<string, PeakState> Peaks => _peaks.States;

    public async Task RestoreAsync(Plan? inForce)
    {
        _network.Restore(inForce?.Open);
        _devices = (await journal.ListDevicesAsync()).ToDictionary(device => device.Name);
        await _units.RestoreAsync(clock.GetUtcNow());
        await _peaks.RestoreAsync();
        await Task.WhenAll(_believer.OwnChecks.Select(check => check.RestoreAsync(journal)));
    }

    /// <exception cref="RunFailedException">A measurement that cannot be guessed is missing.</exception>
    public Task<Observation> ObserveAsync() =>
        InTurnAsync(async () =>
        {
            var now = clock.GetUtcNow();
            var commands = _units.RunCommands().UnionBy(told.Values, each => each.Key).ToDictionary();
            var beliefs = _believer.Weigh(telemetry.Snapshot(), commands, Latest?.Flow?.LossMw ?? 0);
            await Task.WhenAll(_believer.OwnChecks.Select(check => check.SaveAsync(journal)));
            _network.ReadSwitches(new StateEstimator(site, beliefs.Readings));
            var estimator = new StateEstimator(_network.Energised, beliefs.Readings) { ExpectedShares = PlanAt(now)?.LoadSharesAt(now) };
            _network.WatchFrequency(estimator);
            if (site.Grid is { DemandCharges.Count: > 0 } grid && estimator.Value(grid, Quantity.PowerMw) is { } importMw)
            {
                await _peaks.ObserveAsync(now, importMw);
            }

            var units = await _units.ObserveAsync(estimator, beliefs, _network.Energised, now);
            WatchAvailability(estimator);
            var observed = estimator.Estimate(now, units)
                ?? throw new RunFailedException(Describe(estimator.Missing), EventKind.DataMissing);
            observed = observed with { Beliefs = beliefs };
            _network.WatchLimits(observed);
            _network.CompareVoltages(estimator, observed);
            var state = _demand.Complete(observed) with
            {
                Open = _network.Open,
                Peaks = _peaks.States,
                OperationsToday = await OperationsAsync(observed.State),
                Storage = observed.State.Storage.ToDictionary(
                    store => store.Key,
                    store => store.Value with { IsInDoubt = beliefs.InDoubt.Contains(store.Key) }
                ),
            };
            Latest = observed with { State = state };
            return Latest;
        });

    /// <summary>
    /// For when there is no complete state: switches, units and taps as last seen, and the outputs and charges that are known.
    /// </summary>
    public Task<Observation> RecallAsync() =>
        InTurnAsync(() =>
        {
            var now = clock.GetUtcNow();
            var fed = _network.Energised;
            var estimator = new StateEstimator(fed, Beliefs.AppliedTo(telemetry.Snapshot()));
            var units = fed.Machines.ToDictionary(
                unit => unit.Name,
                unit => _units.LastSeen(unit, now) with { PowerMw = estimator.Value(unit, Quantity.PowerMw) ?? 0 }
            );
            var state = StateEstimator.Bare(now, units) with
            {
                Open = _network.Open,
                Positions = _devices.Values.ToDictionary(device => device.Name, device => device.Position),
            };
            foreach (var asset in fed.Dispatched.Where(asset => estimator.Value(asset, Quantity.Soc) is not null))
            {
                state = OperatedAsset.For(asset).Estimate(estimator, state);
            }

            return Task.FromResult(new Observation(fed, state, null) { Beliefs = Beliefs });
        });

    /// <summary>For work on the units' records that no observation may come between.</summary>
    public Task<T> WithUnitsAsync<T>(Func<UnitBook, Task<T>> work) => InTurnAsync(() => work(_units));

    public Task EnterPeakAsync(DemandCharge charge, DateOnly month, double peakMw, AuditEntry entry) =>
        InTurnAsync(async () =>
        {
            await _peaks.EnterAsync(charge, month, peakMw, entry);
            return true;
        });

    /// <summary>Lets an asset be used again that tripped, failed to start, or whose state of charge was rejected.</summary>
    public Task ResetAsync(string asset, AuditEntry entry) =>
        InTurnAsync(async () =>
        {
            if (_units[asset] is { } record)
            {
                await _units.KeepAsync(record with { LockedOutUntil = null }, entry);
            }
            else
            {
                await journal.Control.AuditAsync(entry);
            }

            _believer.Reset(asset);
            return true;
        });

    /// <summary>
    /// Moves every time that it counts from by a step of the clock. No observation comes between that and the step itself.
    /// </summary>
    public Task ShiftAsync(TimeSpan step, Action takeStep) =>
        InTurnAsync(async () =>
        {
            takeStep();
            _demand.Shift(step);
            _network.Shift(step);
            await _units.ShiftAsync(step);
            return true;
        });

    private static string Describe(SortedSet<string> missing) =>
        $"no good value of {string.Join(", ", missing.Take(MaxNamed))}"
        + (missing.Count > MaxNamed ? Invariant($" and {missing.Count - MaxNamed} more") : "");

    /// <summary>A unit that has tripped, or a source that a switch has cut off, has an alarm for that.</summary>
    private void WatchAvailability(StateEstimator estimator)
    {
        var fed = _network.Energised;
        foreach (var source in site.Dispatched.Where(asset => asset.Quantities(site.Network).Contains(Quantity.Available)))
        {
            var isExplained = _units[source.Name]?.IsOut == true || !fed.Assets.Contains(source);
            var isUnavailable = estimator.Flag(source, Quantity.Available) == false && !isExplained;
            events.Track(Severity.Warning, EventKind.Unavailable, source.Name, isUnavailable ? "reports that it is not available" : null);
        }
    }

    private async Task<T> InTurnAsync<T>(Func<Task<T>> work)
    {
        await _turn.WaitAsync();
        try
        {
            return await work();
        }
        finally
        {
            _turn.Release();
        }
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
}
