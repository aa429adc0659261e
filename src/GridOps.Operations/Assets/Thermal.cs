using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Recording;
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

    /// <summary>Idling is in the prices of a start and a stop, and is entered as the fuel that it is.</summary>
    public override void Account(Stint stint)
    {
        var hours = stint.IsRunning ? stint.Hours : 0;
        var idleHours = (stint.StartedAfter is null ? 0 : unit.WarmUp.TotalHours) + (stint.HasStopped ? unit.CoolDown.TotalHours : 0);
        var idleCost = idleHours > 0 ? idleHours * unit.IdleCostPerHour : 0;
        var powerMw = Math.Max(0, stint.PowerMw);
        var perHour = unit.BilledCost.PerHourAt(powerMw) + (unit.Valves?.PerHourAt(powerMw - unit.MinPowerMw) ?? 0);
        var carbon = 0.0;
        if (unit.Burns is { } use)
        {
            var burnt = (hours * use.PerHourAt(powerMw)) + (idleHours * use.PerHourAt(0));
            carbon = burnt * use.Fuel.CarbonPrice;
            stint.Enter(use.Fuel.Measure == "l" ? LedgerItem.Litres : LedgerItem.CubicMetres, burnt);
            stint.Enter(LedgerItem.Co2Tonnes, burnt * use.Fuel.Co2Kg / 1000);
        }

        var startCost = stint.StartedAfter is { } off ? unit.StartCostAfter(off) : 0;
        stint.Enter(LedgerItem.RunHours, hours + idleHours);
        stint.Enter(LedgerItem.Starts, stint.StartedAfter is null ? 0 : 1);
        stint.Bill(BillItem.Fuel, (hours * perHour) + idleCost - carbon);
        stint.Bill(BillItem.Carbon, carbon);
        stint.Bill(BillItem.Starts, startCost + (stint.HasStopped ? unit.StopCost : 0) - idleCost);
    }
}
