using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

internal sealed class OperatedFlexibleLoad(FlexibleLoad load) : OperatedAsset(load)
{
    public override (double Min, double Max)? PossibleRange(Quantity quantity, Site site) =>
        quantity == Quantity.EnergyDueMwh
            ? Either(Math.Max(3 * load.Need?.EnergyMwh ?? 0, 24 * load.MaxPowerMw))
            : base.PossibleRange(quantity, site);

    public override PlantState Estimate(StateEstimator readings, PlantState state) =>
        readings.Value(load, Quantity.EnergyDueMwh) is { } mwh
            ? state with
            {
                EnergyDueMwh = state.EnergyDueMwh.With(load, Math.Max(0, mwh)),
            }
            : state;
}
