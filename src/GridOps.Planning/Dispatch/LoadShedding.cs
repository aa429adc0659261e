using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Planning.Dispatch;

/// <summary>Sheds at once as many loads as it takes, by priority, and restores them one at a time in the opposite order.</summary>
public static class LoadShedding
{
    /// <summary>Supply is short with less to spare than this share of the peak load: a measured demand never exceeds the supply.</summary>
    private const double LeastSpare = 0.005;

    /// <summary>A load comes back where this share of the peak load, and the headroom, would still be spare.</summary>
    private const double SpareToRestore = 0.03;

    /// <summary>The loads that are to be disconnected.</summary>
    public static List<string> Decide(Site site, PlantState state, double lossMw)
    {
        var sheddable = site.Loads.Where(load => load.ShedPriority is not null).OrderBy(load => load.ShedPriority).ToList();
        var free = sheddable.FindAll(load => state.PinOf(load, Quantity.ConnectCommand) is null);
        var shed = sheddable.FindAll(load =>
            state.PinOf(load, Quantity.ConnectCommand) is { } pin ? pin.Value == 0 : state.Shed.Contains(load.Name)
        );
        var before = shed.Count;
        foreach (var load in free.Except(shed).ToList().TakeWhile(_ => SpareMw(2 * site.Cadences.RealTime) < LeastSpare * site.ScaleMw))
        {
            shed.Add(load);
        }

        if (
            shed.Count == before
            && free.LastOrDefault(shed.Contains) is { } next
            && !(state.Time - state.ShedAt < site.Safeguards.RestoreDelay)
            && SpareMw(site.Reserve.StorageDuration) - state.Demand[next.Name].Mw
                >= Math.Max(site.Reserve.HeadroomUpMw, SpareToRestore * site.ScaleMw)
        )
        {
            shed.Remove(next);
        }

        return shed.ConvertAll(load => load.Name);

        double SpareMw(TimeSpan lasting) =>
            (state.IsBlackout ? 0 : SupplyMw(site, state, lasting))
            - lossMw
            - state.DemandMw
            + shed.Sum(load => state.Demand[load.Name].Mw);
    }

    /// <summary>All that can be kept up for a time. Flexible loads give way first, unless they are pinned.</summary>
    private static double SupplyMw(Site site, PlantState state, TimeSpan lasting) =>
        site.Units.Where(unit => state.Units[unit.Name].Running).Sum(unit => Bids.MostMw(unit, site, state))
        + site.Renewables.Sum(plant => Bids.MostMw(plant, state))
        + site.Storage.Where(store => state.Storage[store.Name].Available)
            .Sum(store => SupplyMw(store, state, site.Reserve with { StorageDuration = lasting }))
        + (site.Grid?.MaxImportMw ?? 0)
        - site.FlexibleLoads.Sum(load => state.PinOf(load, Quantity.PowerSetpointMw)?.Value ?? 0);

    /// <summary>A store that is pinned to charge counts for nothing, since no one would shed load to charge it.</summary>
    private static double SupplyMw(StorageUnit store, PlantState state, ReserveRule rule) =>
        Math.Clamp(
            state.PinOf(store, Quantity.PowerSetpointMw)?.Value ?? double.PositiveInfinity,
            0,
            Room.Of(store, 0, state.Storage[store.Name].Soc * store.CapacityMwh, rule).UpMw
        );
}
