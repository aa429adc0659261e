using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

internal sealed class OperatedGrid(GridConnection grid) : OperatedAsset(grid)
{
    public override PowerRange TrueRange => new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>A connection may be many times the size of its site.</summary>
    public override double IdleMw(Site site) => IdleShare * Math.Min(grid.RatedMw, site.ScaleMw);

    public override double SpareMw(StateEstimator readings, PlantState state) =>
        grid.MaxImportMw - (readings.Value(grid, Quantity.PowerMw) ?? 0);

    /// <summary>An import limit is only a contract, so it gets more room than a nameplate does.</summary>
    protected override double MostMw(Site site) => Math.Max(5 * grid.RatedMw, 3 * site.ScaleMw);
}
