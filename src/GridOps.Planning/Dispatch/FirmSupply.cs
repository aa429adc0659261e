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

    private readonly Dictionary<string, LiveAsset> _assets = LiveAsset.AllOf(site, state).ToDictionary(each => each.Asset.Name);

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
        - site.Loads.Where(load => state.PinOf(load, Quantity.ConnectCommand)?.Value == 0).Sum(load => state.Demand[load.Name].Mw);

    public IEnumerable<StorageUnit> Stores =>
        site.Storage.Where(store => state.Storage[store.Name] is { Available: true, IsInDoubt: false });

    /// <summary>What is left over with some units, and with some stores at the power that they can keep up for a time.</summary>
    public double SpareMw(IEnumerable<ThermalUnit> units, IEnumerable<StorageUnit> stores, TimeSpan lasting)
    {
        var alwaysThere = site.Dispatched.Where(asset => state.IsOnline(asset) is null);
        return alwaysThere.Concat(units).Concat(stores).Sum(asset => MostMw(asset, lasting)) - NeededMw;
    }

    /// <summary>The least to which supply can be brought down with the machines that run.</summary>
    public double LeastMw =>
        _assets.Values.Where(each => each.Asset.Machine is null || each.IsOnline).Sum(each => each.LeastMw) + site.Reserve.HeadroomDownMw;

    public bool FormsTheGrid(IEnumerable<ThermalUnit> units, IEnumerable<StorageUnit> stores) =>
        site.Grid is not null || units.Any(unit => unit.GridForming) || stores.Any(store => store.GridForming);

    public bool IsWorthStarting(ThermalUnit unit) => _assets[unit.Name].IsWorthStarting;

    /// <summary>No more than it has shown, even where that limit is on trial.</summary>
    public double MostMw(Asset source, TimeSpan lasting) =>
        state
            .Limits.Where(limit => limit.Asset == source.Name && limit.Side == LimitSide.Supply)
            .Select(limit => limit.Mw)
            .Append(_assets[source.Name].MostMw(lasting))
            .Min();
}
