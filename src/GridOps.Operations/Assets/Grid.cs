using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Operations.Commands;
using GridOps.Operations.Recording;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

internal sealed class OperatedGrid(GridConnection grid) : OperatedAsset(grid)
{
    public override PowerRange TrueRange => new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>A connection may be many times the size of its site.</summary>
    public override double IdleMw(Site site) => IdleShare * Math.Min(grid.RatedMw, site.ScaleMw);

    public override double SpareMw(StateEstimator readings, PlantState state) =>
        grid.MaxImportMw - (readings.Value(grid, Quantity.PowerMw) ?? 0);

    public override (Quantity Setpoint, double Value)[] PinsOf(AssetOutage outage, PlantState state) => [];

    public override BookingKind? BookingOf(AssetOutage outage) => outage.MaxPowerMw > 0 ? BookingKind.ImportLimit : BookingKind.GridOutage;

    public override bool CanBeDeratedTo(double powerMw) => powerMw <= grid.MaxImportMw;

    public override string? FaultOf(BookingKind kind, double value, Display display)
    {
        var mostMw = kind == BookingKind.ImportLimit ? grid.MaxImportMw : grid.MaxExportMw;
        return kind is not (BookingKind.ImportLimit or BookingKind.ExportLimit) ? base.FaultOf(kind, value, display)
            : value >= 0 && value <= mostMw ? null
            : $"must be from 0 to the site file's limit, {display.Power(mostMw)}";
    }

    public override void Account(Stint stint) =>
        stint.Bill(BillItem.Energy, stint.Hours * stint.PowerMw * (stint.PowerMw > 0 ? stint.BuyPerMwh : stint.SellPerMwh));

    /// <summary>An import limit is only a contract, so it gets more room than a nameplate does.</summary>
    protected override double MostMw(Site site) => Math.Max(5 * grid.RatedMw, 3 * site.ScaleMw);
}
