using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation.Assets;

internal sealed class SimulatedStore(StorageUnit store) : SimulatedAsset(store)
{
    public override Source Physics(Surroundings surroundings) => new StoreSource(store);

    public override bool CanSuffer(FaultKind kind) =>
        kind is FaultKind.Trip or FaultKind.Derating or FaultKind.NoCharge or FaultKind.NoDischarge or FaultKind.BatteryError;
}

/// <summary>The window of the site file is the plan's; the device itself runs from empty to full.</summary>
internal sealed class StoreSource(StorageUnit store) : Source(store)
{
    private double _soc = store.EndSoc;

    private double CapacityMwh => store.CapacityMwh * (Conditions.Of(FaultKind.BatteryError, store.Name)?.Size ?? 1);

    /// <summary>A battery that has lost a quarter of its capacity has lost 5% each way too.</summary>
    private double Wear => 1 - (0.2 * Math.Max(0, 1 - (CapacityMwh / store.CapacityMwh)));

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
        return account with { Cost = account.Cost + (step.TotalHours * store.WearCostPerMwh * Math.Max(0, PowerMw)) };
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.Soc ? _soc : base.Measure(quantity);
}

/// <summary>What a store can do under the rival's load following.</summary>
internal sealed class FollowingStore
{
    /// <summary>Storage stands in for a unit only with the power that it can keep up this long.</summary>
    private const double FirmHours = 1;

    public FollowingStore(StorageUnit unit, double soc, Site site)
    {
        var hours = site.Reserve.StorageDuration.TotalHours;
        var usableMwh = (soc - unit.MinSoc) * unit.CapacityMwh * unit.DischargeEfficiency;
        var spareMwh = usableMwh - Math.Min(unit.MaxDischargeMw * hours, (unit.MaxSoc - unit.MinSoc) * unit.CapacityMwh / 2);
        Unit = unit;
        FirmMw = Math.Clamp(spareMwh / FirmHours, -unit.MaxChargeMw, unit.MaxDischargeMw);
        ChargeMw = Math.Clamp((unit.MaxSoc - soc) * unit.CapacityMwh / site.Cadences.RealTime.TotalHours, 0, unit.MaxChargeMw);
        EnergyLimitMw = Math.Max(0, usableMwh / hours);
    }

    public StorageUnit Unit { get; }

    /// <summary>Negative where it must charge to hold its reserve.</summary>
    public double FirmMw { get; }

    public double ChargeMw { get; }

    public double EnergyLimitMw { get; }

    public double LimitMw(double direction) => direction > 0 ? Math.Max(0, FirmMw) : ChargeMw;
}
