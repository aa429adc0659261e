using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

internal sealed class OperatedLoad(Load load) : OperatedAsset(load)
{
    public override PowerRange TrueRange => new(0, double.PositiveInfinity);

    public override (double Min, double Max)? PossibleRange(Quantity quantity, Site site) =>
        quantity switch
        {
            Quantity.PowerMw => Either(MostMw(site)),
            Quantity.ReactiveMvar => Either(Math.Max(MostMw(site), 5 * Math.Abs(load.PeakMvar))),
            _ => null,
        };

    public override PlantState Estimate(StateEstimator readings, PlantState state) =>
        load.ShedPriority is not null && readings.Required(load, Quantity.Closed) == 0
            ? state with
            {
                Shed = [.. state.Shed, load.Name],
            }
            : state;

    public override (Quantity Setpoint, double Value)[] PinsOf(AssetOutage outage, PlantState state) => [(Quantity.ConnectCommand, 0)];

    /// <summary>A peak load is only someone's guess, so it gets more room than a nameplate does.</summary>
    protected override double MostMw(Site site) => Math.Max(5 * load.PeakMw, site.ScaleMw);
}
