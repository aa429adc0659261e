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
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore with no wait handle holds nothing to release."
)]
internal sealed class PlantObserver(Site site, TelemetryStore telemetry, IJournal journal, EventLog events, TimeProvider clock)
{
    private const int MaxNamed = 8;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly UnitBook _units = new(site, journal, events);
    private readonly NetworkWatch _network = new(site, events);
    private Dictionary<string, DeviceRecord> _devices = [];

    /// <summary>The last complete one.</summary>
    public Observation? Latest { get; private set; }

    public async Task RestoreAsync(Plan? inForce)
    {
        _network.Restore(inForce?.Open);
        _devices = (await journal.ListDevicesAsync()).ToDictionary(device => device.Name);
        await _units.RestoreAsync(clock.GetUtcNow());
    }

    /// <exception cref="RunFailedException">A measurement that cannot be guessed is missing.</exception>
    public Task<Observation> ObserveAsync() =>
        InTurnAsync(async () =>
        {
            var (now, readings) = (clock.GetUtcNow(), telemetry.Snapshot());
            _network.ReadSwitches(new StateEstimator(site, readings));
            var estimator = new StateEstimator(_network.Energised, readings);
            _network.WatchFrequency(estimator);
            var observed = estimator.Estimate(now, await _units.ObserveAsync(estimator, _network.Energised, now))
                ?? throw new RunFailedException(Describe(estimator.Missing), EventKind.DataMissing);
            _network.WatchLimits(observed);
            _network.CompareVoltages(estimator, observed);
            var state = observed.State with
            {
                Open = _network.Open,
                OperationsToday = await OperationsAsync(observed.State),
                Demand = TrueDemand(observed),
                ShedAt = observed.State.Shed.SequenceEqual(Latest?.State.Shed ?? []) ? Latest?.State.ShedAt : now,
            };
            return Latest = observed with { State = state };
        });

    /// <summary>For when there is no complete state: switches, units and taps as last seen, and the outputs and charges that are known.</summary>
    public Task<Observation> RecallAsync() =>
        InTurnAsync(() =>
        {
            var (now, fed) = (clock.GetUtcNow(), _network.Energised);
            var estimator = new StateEstimator(fed, telemetry.Snapshot());
            var state = new PlantState
            {
                Time = now,
                Open = _network.Open,
                Units = fed.Units.ToDictionary(
                    unit => unit.Name,
                    unit => _units.LastSeen(unit, now) with { PowerMw = estimator.Value(unit, Quantity.PowerMw) ?? 0 }
                ),
                Storage = fed
                    .Storage.Where(store => estimator.Value(store, Quantity.Soc) is not null)
                    .ToDictionary(store => store.Name, estimator.StateOf),
                AvailableMw = new Dictionary<string, double>(),
                Demand = new Dictionary<string, Power>(),
                ReactiveMvar = new Dictionary<string, double>(),
                Positions = _devices.Values.ToDictionary(device => device.Name, device => device.Position),
            };
            return Task.FromResult(new Observation(fed, state, null));
        });

    /// <summary>For work on the units' records that no observation may come between.</summary>
    public Task<T> WithUnitsAsync<T>(Func<UnitBook, Task<T>> work) => InTurnAsync(() => work(_units));

    private static string Describe(SortedSet<string> missing) =>
        $"no good value of {string.Join(", ", missing.Take(MaxNamed))}"
        + (missing.Count > MaxNamed ? Invariant($" and {missing.Count - MaxNamed} more") : "");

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

    /// <summary>
    /// While the sources are exhausted, meters show what is served and not what is wanted, so the demand from before stands. In a blackout
    /// with no record that is half the peak. A shed load would take the same share of its peak as the others do.
    /// </summary>
    private IReadOnlyDictionary<string, Power> TrueDemand(Observation observed)
    {
        var (fed, state, _) = observed;
        var before = Latest?.State.Demand ?? new Dictionary<string, Power>();
        var connectedPeakMw = fed.Loads.Where(load => !state.Shed.Contains(load.Name)).Sum(load => load.PeakMw);
        var isHidden =
            state.IsBlackout
            || (connectedPeakMw == 0 && state.Shed.Count > 0)
            || (
                state.IsExhausted
                && fed.Loads.All(load => before.ContainsKey(load.Name))
                && state.DemandMw < state.Demand.Keys.Sum(load => before[load].Mw)
            );
        return isHidden
                ? fed.Loads.ToDictionary(
                    load => load.Name,
                    load =>
                        before.GetValueOrDefault(load.Name) is var power
                        && (power.Mw > 0 || state is { IsBlackout: false, IsExhausted: true })
                            ? power
                            : Share(load, 0.5)
                )
            : state.Shed.Count == 0 ? state.Demand
            : fed.Loads.ToDictionary(
                load => load.Name,
                load => state.Demand.GetValueOrDefault(load.Name, Share(load, state.DemandMw / connectedPeakMw))
            );

        static Power Share(Domain.Assets.Load load, double share) => new(share * load.PeakMw, share * load.PeakMvar);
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
