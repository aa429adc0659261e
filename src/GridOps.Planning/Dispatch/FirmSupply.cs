using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Planning.Dispatch;

/// <summary>What the sources can be counted on for, against the most that demand may be. Starts and stops go by it.</summary>
internal sealed class FirmSupply(Site site, PlantState state, double lossMw)
{
    /// <summary>An island keeps at least this share of its peak load spare, which is twice the share at which load is shed.</summary>
    private const double LeastSpare = 0.01;

    /// <summary>With less than this to spare, another unit is started at once. It is below what any plan keeps.</summary>
    public double StartMarginMw =>
        site.Grid is null
            ? Math.Max(LeastSpare * site.ScaleMw, site.Reserve.HeadroomUpMw / 2)
            : Math.Min(LeastSpare * site.ScaleMw, (site.Reserve.FixedMw + (site.Reserve.LoadShare * state.DemandMw)) / 2);

    /// <summary>A stop must leave this to spare, so that a reading that dips, or ordinary noise, does not undo it.</summary>
    public double StopMarginMw => (2 * StartMarginMw) + state.RecentFallMw;

    /// <summary>Loads that were shed for want of supply count, since they are to come back.</summary>
    private double NeededMw =>
        state.DemandMw
        + state.DemandDoubtMw
        + lossMw
        - site.Loads.Where(load => state.PinOf(load, Quantity.ConnectCommand)?.Value == 0).Sum(load => state.Demand[load.Name].Mw)
        + site.FlexibleLoads.Sum(load => state.PinOf(load, Quantity.PowerSetpointMw)?.Value ?? 0);

    public IEnumerable<StorageUnit> Stores =>
        site.Storage.Where(store => state.Storage[store.Name] is { Available: true, IsInDoubt: false });

    /// <summary>What is left over with some units, and with some stores at the power that they can keep up for a time.</summary>
    public double SpareMw(IEnumerable<ThermalUnit> units, IEnumerable<StorageUnit> stores, TimeSpan lasting) =>
        units.Sum(MostMw)
        + stores.Sum(store => MostMw(store, lasting))
        + site.Renewables.Sum(plant => Bids.MostMw(plant, state))
        + (site.Grid?.MaxImportMw ?? 0)
        - NeededMw;

    /// <summary>The least to which some units, and the plant that cannot be curtailed, can be brought down.</summary>
    public double LeastMw(IEnumerable<ThermalUnit> units) =>
        units.Sum(unit => state.PinOf(unit, Quantity.PowerSetpointMw)?.Value ?? unit.MinPowerMw)
        + site.Renewables.Where(plant => !plant.Curtailable || Bids.PinnedLimitMw(plant, state) is not null)
            .Sum(plant => Bids.MostMw(plant, state))
        + site.Storage.Sum(store => Math.Max(0, state.PinOf(store, Quantity.PowerSetpointMw)?.Value ?? 0))
        + site.Reserve.HeadroomDownMw;

    public bool FormsTheGrid(IEnumerable<ThermalUnit> units, IEnumerable<StorageUnit> stores) =>
        site.Grid is not null || units.Any(unit => unit.GridForming) || stores.Any(store => store.GridForming);

    private double MostMw(ThermalUnit unit) => Math.Min(Bids.MostMw(unit, site, state), ShownMw(unit));

    public double MostMw(StorageUnit store, TimeSpan lasting)
    {
        var energyMwh = state.Storage[store.Name].Soc * store.CapacityMwh;
        var ableMw = Math.Min(Room.Of(store, 0, energyMwh, site.Reserve with { StorageDuration = lasting }).UpMw, ShownMw(store));
        return Math.Min(ableMw, state.PinOf(store, Quantity.PowerSetpointMw)?.Value ?? ableMw);
    }

    private double ShownMw(Asset source) =>
        state
            .Limits.Where(limit => limit.Asset == source.Name && limit.Side == LimitSide.Supply)
            .Select(limit => limit.Mw)
            .Append(double.PositiveInfinity)
            .Min();
}
