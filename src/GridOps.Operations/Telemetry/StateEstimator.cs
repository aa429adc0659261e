using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Operations.Telemetry;

/// <summary>Turns one snapshot of readings into the plant's state. It fills a gap only where the guess errs on the safe side.</summary>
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

    /// <summary>Null where <see cref="Missing"/> is not empty.</summary>
    public PlantState? Estimate(DateTimeOffset now, IReadOnlyDictionary<string, UnitState> units)
    {
        var state = new PlantState
        {
            Time = now,
            Units = units,
            Storage = site.Storage.ToDictionary(store => store.Name, StateOf),
            AvailableMw = site.Renewables.ToDictionary(plant => plant.Name, AvailableMw),
            Demand = Demand(units),
            EnergyDueMwh = site.FlexibleLoads.Where(load => Value(load, Quantity.EnergyDueMwh) is not null)
                .ToDictionary(load => load.Name, load => Math.Max(0, Required(load, Quantity.EnergyDueMwh))),
            ReactiveMvar = site.Assets.Where(asset => asset is not Load && Value(asset, Quantity.ReactiveMvar) is not null)
                .ToDictionary(source => source.Name, source => Required(source, Quantity.ReactiveMvar)),
            Positions = site.SteppedDevices.ToDictionary(
                device => device.Name,
                device => (int)Math.Clamp(Math.Round(Required(device, Quantity.Position)), device.MinPosition, device.MaxPosition)),
        };
        return Missing.Count == 0 ? state : null;
    }

    private double? Value(Asset asset, Quantity quantity) =>
        readings.TryGetValue(new Signal(asset.Name, quantity), out var reading) && reading.Sample.Quality == Quality.Good
            ? reading.Sample.Value
            : null;

    /// <summary>A store whose charge is unknown is not counted on. So is one far outside 0 to 1, which is a scale fault and no charge.</summary>
    private StorageState StateOf(StorageUnit store) => Value(store, Quantity.Soc) is { } soc and >= -0.1 and <= 1.1
        ? new StorageState(Math.Clamp(soc, 0, 1), IsAvailable(store, isRunning: false))
        : new StorageState(store.EndSoc, Available: false);

    private double AvailableMw(RenewablePlant plant) =>
        Math.Clamp(Value(plant, Quantity.AvailableMw) ?? Value(plant, Quantity.PowerMw) ?? 0, 0, plant.RatedPowerMw);

    /// <summary>Loads with no usable meter move with those that have one. With none at all, demand is what the sources supply.</summary>
    private Dictionary<string, Power> Demand(IReadOnlyDictionary<string, UnitState> units)
    {
        var metered = site.Loads.Where(load => load.PeakMw > 0 && Value(load, Quantity.PowerMw) is not null).ToList();
        var share = metered.Count > 0
            ? metered.Sum(load => Required(load, Quantity.PowerMw)) / metered.Sum(load => load.PeakMw)
            : SuppliedMw(units) / site.PeakLoadMw;
        return site.Loads.ToDictionary(load => load.Name, load =>
        {
            var mw = Math.Max(0, Value(load, Quantity.PowerMw) ?? (share * load.PeakMw));
            return new Power(mw, Value(load, Quantity.ReactiveMvar) ?? (load.PeakMvar * (load.PeakMw > 0 ? mw / load.PeakMw : share)));
        });
    }

    private double SuppliedMw(IReadOnlyDictionary<string, UnitState> units) => units.Values.Sum(unit => unit.PowerMw)
        + site.Assets.Where(asset => asset is RenewablePlant or StorageUnit or GridConnection).Sum(source => Required(source, Quantity.PowerMw))
        - site.FlexibleLoads.Sum(load => Required(load, Quantity.PowerMw));
}
