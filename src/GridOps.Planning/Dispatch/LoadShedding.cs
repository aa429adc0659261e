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

    /// <summary>The loads that are to be disconnected. None is shed for an override, or for a shortage that is not confirmed.</summary>
    public static List<string> Decide(Site site, PlantState state, double lossMw)
    {
        state = Unbound(site, state);
        var sheddable = site.Loads.Where(load => load.ShedPriority is not null).OrderBy(load => load.ShedPriority).ToList();
        var free = sheddable.FindAll(load => state.PinOf(load, Quantity.ConnectCommand) is null);
        var shed = sheddable.FindAll(load => IsOff(load, state));
        var before = shed.Count;
        foreach (var load in free.Except(shed).ToList())
        {
            if (!state.IsShortageUnconfirmed && SpareMw(site, state, lossMw, shed, Moment(site)) < LeastSpare * site.ScaleMw)
            {
                shed.Add(load);
            }
        }

        var hasWaited = !(state.Time - state.ShedAt < site.Safeguards.RestoreDelay);
        if (shed.Count == before && hasWaited && free.LastOrDefault(shed.Contains) is { } next)
        {
            var leftMw = SpareMw(site, state, lossMw, shed, site.Reserve.StorageDuration) - state.Demand[next.Name].Mw;
            if (leftMw >= Math.Max(site.Reserve.HeadroomUpMw, SpareToRestore * site.ScaleMw))
            {
                shed.Remove(next);
            }
        }

        return shed.ConvertAll(load => load.Name);
    }

    /// <summary>By how much supply falls short of the connected loads and the least spare; 0 or less where it does not.</summary>
    /// <param name="site">Under the state's pins.</param>
    /// <param name="state">The plant now.</param>
    /// <param name="lossMw">Of the network.</param>
    /// <param name="lasting">For how long stores must keep up their power. Null for the time to act on it.</param>
    internal static double ShortMw(Site site, PlantState state, double lossMw, TimeSpan? lasting = null)
    {
        var off = site.Loads.Where(load => load.ShedPriority is not null && IsOff(load, state));
        return (LeastSpare * site.ScaleMw) - SpareMw(site, Unbound(site, state), lossMw, off, lasting ?? Moment(site));
    }

    /// <summary>The overrides of power that cannot be obeyed yet, since supply would be short with them.</summary>
    internal static List<Pin> WaitingOverrides(Site site, PlantState state, double lossMw)
    {
        var overrides = SupplyOverrides(state);
        var keptOff = site.Loads.Where(load => state.PinOf(load, Quantity.ConnectCommand)?.Value == 0);
        var chargingMw = LiveAsset.AllOf(site, state).Sum(each => each.SupplyMw(Moment(site)) - each.MostMw(Moment(site)));
        var spareMw = SpareMw(site, state.Without(LeadersMeasuredPins(site, state)), lossMw + chargingMw, keptOff, Moment(site));
        return spareMw < LeastSpare * site.ScaleMw ? overrides : [];
    }

    /// <summary>A leader that takes no setpoints still takes up the imbalance, so these pins do not limit it.</summary>
    internal static List<Pin> LeadersMeasuredPins(Site site, PlantState state)
    {
        var leader = site.LeadOrder.FirstOrDefault(source => state.Units.GetValueOrDefault(source.Name)?.Running != false);
        return [.. state.Pins.Where(pin => pin.IsMeasured && pin.Signal == new Signal(leader?.Name ?? "", Quantity.PowerSetpointMw))];
    }

    private static PlantState Unbound(Site site, PlantState state) =>
        state.Without([.. SupplyOverrides(state), .. LeadersMeasuredPins(site, state)]);

    private static TimeSpan Moment(Site site) => 2 * site.Cadences.RealTime;

    private static bool IsOff(Load load, PlantState state) =>
        state.PinOf(load, Quantity.ConnectCommand) is { } pin ? pin.Value == 0 : state.Shed.Contains(load.Name);

    private static List<Pin> SupplyOverrides(PlantState state) =>
        [
            .. state.Pins.Where(pin =>
                pin is { Cause: PinCause.Override, Signal.Quantity: Quantity.PowerSetpointMw or Quantity.PowerLimitMw }
                && state.Pins.FirstOrDefault(first => first.Signal == pin.Signal && first.HoldsAt(state.Time)) == pin
            ),
        ];

    private static double SpareMw(Site site, PlantState state, double lossMw, IEnumerable<Load> off, TimeSpan lasting) =>
        (state.IsBlackout ? 0 : SupplyMw(site, state, lasting)) - lossMw - state.DemandMw + off.Sum(load => state.Demand[load.Name].Mw);

    /// <summary>All that can be kept up for a time. Flexible loads give way first, unless they are pinned.</summary>
    private static double SupplyMw(Site site, PlantState state, TimeSpan lasting) =>
        LiveAsset.AllOf(site, state).Where(each => each.IsOnline).Sum(each => Math.Min(each.SupplyMw(lasting), ShownMw(each.Asset, state)));

    /// <summary>A limit that is still on trial counts once the frequency is low, since that bears it out.</summary>
    private static double ShownMw(Asset source, PlantState state) =>
        state
            .Limits.Where(limit => state.IsFrequencyLow && limit.Asset == source.Name)
            .FirstOrDefault(limit => limit is { Side: LimitSide.Supply, IsOnTrial: true, IsUnconfirmed: false })
            ?.Mw
        ?? double.PositiveInfinity;
}
