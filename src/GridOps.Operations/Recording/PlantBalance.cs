using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Dispatch;

namespace GridOps.Operations.Recording;

/// <summary>Where the power of the fed part comes from, as measured. Its demand and losses equal all the rest together.</summary>
/// <param name="DemandMw">Of the loads, with what those that are shed would take. Flexible loads count among the supply, below 0.</param>
/// <param name="LossMw">By the power flow.</param>
/// <param name="SupplyMw">What all dispatched assets give, less what they take.</param>
/// <param name="ShedMw">Of the loads that are disconnected.</param>
/// <param name="UnservedMw">What connected loads lack while the sources have no more to give.</param>
/// <param name="ReserveMw">What the sources that are online could add to their present outputs.</param>
internal sealed record PlantBalance(double DemandMw, double LossMw, double SupplyMw, double ShedMw, double UnservedMw, double ReserveMw)
{
    /// <summary>By which the meters disagree.</summary>
    public double UnaccountedMw => DemandMw + LossMw - SupplyMw - ShedMw - UnservedMw;

    /// <param name="observed">With its pins.</param>
    public static PlantBalance Of(Observation observed)
    {
        var (fed, state, flow) = observed;
        var assets = LiveAsset.AllOf(fed.Under(state), state);
        var supplyMw = assets.Sum(InjectionMw);
        var shedMw = state.Shed.Sum(load => state.Demand.GetValueOrDefault(load).Mw);
        var lossMw = flow?.LossMw ?? 0;
        var unservedMw = state.IsBlackout || state.IsExhausted ? Math.Max(0, state.DemandMw + lossMw - shedMw - supplyMw) : 0;
        var reserveMw = assets
            .Where(each => each.IsOnline && !state.IsBlackout)
            .Sum(each => Math.Max(0, each.ReserveMw(InjectionMw(each))));
        return new PlantBalance(state.DemandMw, lossMw, supplyMw, shedMw, unservedMw, reserveMw);

        double InjectionMw(LiveAsset each) =>
            each.Asset.Sign * observed.Beliefs.Values.GetValueOrDefault(new Signal(each.Asset.Name, Quantity.PowerMw));
    }
}
