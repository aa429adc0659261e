using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Operations.Telemetry;

/// <summary>Turns one set of believed readings into the plant's state. It fills a gap only where the guess errs on the safe side.</summary>
internal sealed class StateEstimator(Site site, IReadOnlyDictionary<Signal, Reading> readings)
{
    /// <summary>The signals without which there is no state.</summary>
    public SortedSet<string> Missing { get; } = new(StringComparer.Ordinal);

    public bool? Flag(Asset asset, Quantity quantity) => Value(asset, quantity) is { } value ? value != 0 : null;

    /// <summary>An asset that has never reported the flag has none. One whose flag went bad is not started, and not stopped either.</summary>
    public bool IsAvailable(Asset asset, bool isRunning) =>
        Flag(asset, Quantity.Available) ?? (isRunning || !readings.ContainsKey(new Signal(asset.Name, Quantity.Available)));

    public double Required(Asset asset, Quantity quantity)
    {
        var value = Value(asset, quantity);
        if (value is null)
        {
            Missing.Add(new Signal(asset.Name, quantity).ToString());
        }

        return value ?? 0;
    }

    /// <summary>Null where <see cref="Missing"/> is not empty. Its demand is that of the connected loads, as it is measured.</summary>
    public Observation? Estimate(DateTimeOffset now, IReadOnlyDictionary<string, UnitState> units)
    {
        var state = new PlantState
        {
            Time = now,
            Units = units,
            Storage = site.Storage.ToDictionary(store => store.Name, StateOf),
            AvailableMw = site.Renewables.ToDictionary(plant => plant.Name, AvailableMw),
            UnknownAvailability =
            [
                .. site
                    .Renewables.Where(plant => Value(plant, plant.Curtailable ? Quantity.AvailableMw : Quantity.PowerMw) is null)
                    .Select(plant => plant.Name),
            ],
            Demand = new Dictionary<string, Power>(),
            EnergyDueMwh = site
                .FlexibleLoads.Where(load => Value(load, Quantity.EnergyDueMwh) is not null)
                .ToDictionary(load => load.Name, load => Math.Max(0, Required(load, Quantity.EnergyDueMwh))),
            ReactiveMvar = site
                .Assets.Where(asset => asset is not Load && Value(asset, Quantity.ReactiveMvar) is not null)
                .ToDictionary(source => source.Name, source => Required(source, Quantity.ReactiveMvar)),
            Positions = site.SteppedDevices.ToDictionary(
                device => device.Name,
                device => (int)Math.Clamp(Math.Round(Required(device, Quantity.Position)), device.MinPosition, device.MaxPosition)
            ),
        };
        state = state with
        {
            Shed =
            [
                .. site
                    .Loads.Where(load => load.ShedPriority is not null && Required(load, Quantity.Closed) == 0)
                    .Select(load => load.Name),
            ],
        };
        var (demand, flow) = Demand(state);
        state = state with { Demand = demand, IsExhausted = SpareMw(state) < 0.005 * site.ScaleMw };
        var canFeed = site.LeadOrder.Any(source =>
            source switch
            {
                StorageUnit store => state.Storage[store.Name] is { Available: true } now && now.Soc > store.MinSoc,
                _ => source is GridConnection || units.GetValueOrDefault(source.Name) is { Running: true },
            }
        );
        var isBlackout = !canFeed && state.DemandMw < 0.02 * site.PeakLoadMw;
        return Missing.Count == 0 ? new Observation(site, state with { IsBlackout = isBlackout }, flow) : null;
    }

    public double? Value(Asset asset, Quantity quantity) =>
        readings.TryGetValue(new Signal(asset.Name, quantity), out var reading) && reading.IsUsable
            ? reading.Sample.Value
            : null;

    /// <summary>A store whose charge is unknown is not counted on. So is one far outside 0 to 1, which is a scale fault and no charge.</summary>
    public StorageState StateOf(StorageUnit store) =>
        Value(store, Quantity.Soc) is { } soc and >= -0.1 and <= 1.1
            ? new StorageState(Math.Clamp(soc, 0, 1), IsAvailable(store, isRunning: false))
            : new StorageState(store.EndSoc, Available: false);

    /// <summary>What frequency control could still call on. A source whose power is not known is taken to be idle.</summary>
    private double SpareMw(PlantState state) =>
        site.Units.Where(unit => state.Units.GetValueOrDefault(unit.Name) is { Running: true })
            .Sum(unit => Math.Max(0, CeilingMw(unit, state.Time) - state.Units[unit.Name].PowerMw))
        + site.Storage.Where(store => state.Storage[store.Name] is { Available: true, Soc: > 0.01 })
            .Sum(store => store.MaxDischargeMw - (Value(store, Quantity.PowerMw) ?? 0))
        + (site.Grid is { } grid ? grid.MaxImportMw - (Value(grid, Quantity.PowerMw) ?? 0) : 0);

    private static double CeilingMw(ThermalUnit unit, DateTimeOffset now) =>
        new Period(now, TimeSpan.FromTicks(1)) is var instant && unit.IsOutIn(instant) ? unit.MaxPowerMw : unit.MaxPowerMwIn(instant);

    private double AvailableMw(RenewablePlant plant) =>
        Math.Clamp(Value(plant, Quantity.AvailableMw) ?? Value(plant, Quantity.PowerMw) ?? 0, 0, plant.RatedPowerMw);

    /// <summary>The feeder head is all the sources together. Where one of them is not measured, the loads' own meters must do.</summary>
    private (Dictionary<string, Power>, AcSolution?) Demand(PlantState state)
    {
        var connected = state.Shed.Count == 0 ? site : site with { Loads = [.. site.Loads.Where(load => !state.Shed.Contains(load.Name))] };
        var spread = new LoadSpread(connected, load =>
            (Value(load, Quantity.PowerMw) is { } mw ? Math.Max(0, mw) : null, Value(load, Quantity.ReactiveMvar))
        );
        var sources = site
            .Assets.Where(asset =>
                asset is RenewablePlant or StorageUnit or GridConnection or FlexibleLoad
                || state.Units.GetValueOrDefault(asset.Name) is { Running: true }
            )
            .ToList();
        if (spread.HasMeter && sources.Exists(source => source is not ThermalUnit && Value(source, Quantity.PowerMw) is null))
        {
            return (spread.WithTheMeteredLoads(), null);
        }

        // A store that has gone silent is not counted on, and is told 0 MW.
        sources.RemoveAll(source =>
            source is StorageUnit && !state.Storage[source.Name].Available && Value(source, Quantity.PowerMw) is null
        );
        var injections = sources.ToDictionary(
            source => source.Name,
            source => new Power(
                source is ThermalUnit
                    ? state.Units[source.Name].PowerMw
                    : (source is FlexibleLoad ? -1 : 1) * Required(source, Quantity.PowerMw),
                state.ReactiveMvar.GetValueOrDefault(source.Name)
            )
        );
        var leader = site.LeadOrder.FirstOrDefault(source =>
            sources.Contains(source) && (source is not StorageUnit || IsAvailable(source, true))
        );
        var knowsReactive = sources
            .Where(source => source == leader || source.HasReactiveControl(site.Network))
            .All(source => state.ReactiveMvar.ContainsKey(source.Name));
        return spread.FromFeederHead(new OperatingPoint(leader?.Name ?? "", injections, state.Positions), knowsReactive);
    }
}
