using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Studies;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;
using GridOps.Solvers.Milp;

namespace GridOps.Simulation.Assets;

internal sealed class SimulatedStore(StorageUnit store) : SimulatedAsset(store)
{
    public override Source Physics(Surroundings surroundings) => new StoreSource(store);

    /// <summary>A battery that is not the size of its site file is counted in its state of charge, as the backtest values it.</summary>
    public override void AddTo(BoundModel bound)
    {
        var sizes = bound.Faults.Faults.Where(fault => fault.Kind == FaultKind.BatteryError && fault.Strikes(store.Name));
        var shares = sizes.Select(fault => fault.Size).Append(1).ToList();
        var filledMw = new List<LinearExpression>();
        bound.Inject(t =>
        {
            var (givenMw, takenMw) = bound.AddEitherWay(store.MaxDischargeMw, store.MaxChargeMw);
            bound.Model.AddCost(bound.Periods[t].Hours * store.WearCostPerMwh * givenMw);
            var inMw = store.ChargeEfficiency * takenMw;
            var outMw = 1 / store.DischargeEfficiency * givenMw;
            filledMw.Add(shares.Count == 1 ? inMw - outMw : Uncertain(inMw, outMw));
            return givenMw - takenMw;
        });
        bound.AddStore(store, filledMw);

        LinearExpression Uncertain(LinearExpression inMw, LinearExpression outMw)
        {
            var mw = bound.Model.AddVariable(double.NegativeInfinity);
            bound.Model.Require(mw <= (1 / shares.Min() * inMw) - (1 / shares.Max() * outMw));
            return mw;
        }
    }

    public override bool CanSuffer(FaultKind kind) =>
        kind is FaultKind.Trip or FaultKind.Derating or FaultKind.NoCharge or FaultKind.NoDischarge or FaultKind.BatteryError;
}

/// <summary>The window of the site file is the plan's; the device itself runs from empty to full.</summary>
internal sealed class StoreSource(StorageUnit store) : Source(store)
{
    private double _soc = store.EndSoc;
    private double _cycles;

    public override AssetTotals Totals => base.Totals with { Cycles = _cycles };

    private double CapacityMwh => store.CapacityMwh * (Conditions.Of(FaultKind.BatteryError, store.Name)?.Size ?? 1);

    /// <summary>A battery that has lost a quarter of its capacity has lost 5% each way too.</summary>
    private double Wear => 1 - (0.2 * Math.Max(0, 1 - (CapacityMwh / store.CapacityMwh)));

    public override void StartWith(double soc) => _soc = soc;

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        var hours = Math.Max(step.TotalHours, 1e-9);
        var takesCharge = IsOnline && Conditions.Of(FaultKind.NoCharge, store.Name) is null;
        MinMw = takesCharge ? -Math.Min(store.MaxChargeMw, (1 - _soc) * CapacityMwh / (Wear * store.ChargeEfficiency) / hours) : 0;
        MaxMw = IsOnline
            ? Math.Min(Conditions.SupplyShare(store) * store.MaxDischargeMw, _soc * CapacityMwh * Wear * store.DischargeEfficiency / hours)
            : 0;
        TargetMw = Math.Clamp(command(Quantity.PowerSetpointMw), MinMw, MaxMw);
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        var drawnMw = PowerMw > 0 ? PowerMw / (Wear * store.DischargeEfficiency) : PowerMw * Wear * store.ChargeEfficiency;
        _soc = Math.Clamp(_soc - (drawnMw * step.TotalHours / CapacityMwh), 0, 1);
        _cycles += step.TotalHours * Math.Max(0, drawnMw) / store.CapacityMwh;
        return Charge(account, BillItem.Wear, step.TotalHours * store.WearCostPerMwh * Math.Max(0, PowerMw));
    }

    public override double Measure(Quantity quantity) =>
        quantity switch
        {
            Quantity.Soc => _soc,
            Quantity.MaxChargeMw => _soc < 1 && Conditions.Of(FaultKind.NoCharge, store.Name) is null ? store.MaxChargeMw : 0,
            Quantity.MaxDischargeMw => _soc > 0 ? Conditions.SupplyShare(store) * store.MaxDischargeMw : 0,
            _ => base.Measure(quantity),
        };
}
