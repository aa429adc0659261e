using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

/// <summary>A machine. Its breaker, starts and trips are followed by code that all machines share, and other kinds build on this.</summary>
internal class OperatedUnit(ThermalUnit unit) : OperatedAsset(unit)
{
    public override double SpareMw(StateEstimator readings, PlantState state) =>
        state.Units.GetValueOrDefault(unit.Name) is { Running: true } now
            ? Math.Max(0, unit.CeilingMwIn(Period.At(state.Time)) - now.PowerMw)
            : 0;

    public override (Quantity Setpoint, double Value)[] PinsOf(AssetOutage outage, PlantState state) =>
        [(Quantity.PowerLimitMw, outage.MaxPowerMw)];
}
