using GridOps.Domain.Assets;
using GridOps.Domain.Sites;

namespace GridOps.Simulation.Backtesting;

/// <summary>What a store can do under load following.</summary>
internal sealed class FollowingStore
{
    /// <summary>Storage stands in for a unit only with the power that it can keep up this long.</summary>
    private const double FirmHours = 1;

    public FollowingStore(StorageUnit unit, double soc, Site site)
    {
        var (hours, usableMwh) = (
            site.Reserve.StorageDuration.TotalHours,
            (soc - unit.MinSoc) * unit.CapacityMwh * unit.DischargeEfficiency
        );
        var spareMwh = usableMwh - Math.Min(unit.MaxDischargeMw * hours, (unit.MaxSoc - unit.MinSoc) * unit.CapacityMwh / 2);
        (Unit, FirmMw) = (unit, Math.Clamp(spareMwh / FirmHours, -unit.MaxChargeMw, unit.MaxDischargeMw));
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
