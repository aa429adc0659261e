using GridOps.Domain.Assets;
using GridOps.Domain.Sites;

namespace GridOps.Simulation.Backtesting;

/// <summary>What a store can do for the rival now.</summary>
internal sealed class FollowingStore
{
    /// <summary>Storage stands in for a unit only with the power that it can keep up this long.</summary>
    private const double FirmHours = 1;

    /// <param name="unit">The store.</param>
    /// <param name="soc">Its state of charge.</param>
    /// <param name="site">The whole site.</param>
    /// <param name="isBackedByGrid">
    /// Whether the grid holds all the reserve and could take over at once, so that it need keep nothing.
    /// </param>
    public FollowingStore(StorageUnit unit, double soc, Site site, bool isBackedByGrid)
    {
        var hours = site.Reserve.StorageDuration.TotalHours;
        var stepHours = site.Cadences.RealTime.TotalHours;
        var floorSoc = isBackedByGrid ? Math.Max(unit.MinSoc, unit.BackupSoc) : unit.MinSoc;
        var usableMwh = (soc - floorSoc) * unit.CapacityMwh * unit.DischargeEfficiency;
        var spareMwh = usableMwh - Math.Min(unit.MaxDischargeMw * hours, (unit.MaxSoc - unit.MinSoc) * unit.CapacityMwh / 2);
        var firmMw = isBackedByGrid ? usableMwh / (usableMwh > 0 ? stepHours : FirmHours) : spareMwh / FirmHours;
        Unit = unit;
        WindowMwh = (unit.MaxSoc - floorSoc) * unit.CapacityMwh;
        HeldMwh = (soc - floorSoc) * unit.CapacityMwh;
        FirmMw = Math.Clamp(firmMw, -unit.MaxChargeMw, unit.MaxDischargeMw);
        ChargeMw = Math.Clamp((unit.MaxSoc - soc) * unit.CapacityMwh / stepHours, 0, unit.MaxChargeMw);
        EnergyLimitMw = Math.Max(0, usableMwh / hours);
    }

    public StorageUnit Unit { get; }

    public double WindowMwh { get; }

    /// <summary>Within that window.</summary>
    public double HeldMwh { get; }

    /// <summary>Negative where it must charge to hold its reserve or its backup.</summary>
    public double FirmMw { get; }

    public double ChargeMw { get; }

    public double EnergyLimitMw { get; }

    public double LimitMw(double direction) => direction > 0 ? Math.Max(0, FirmMw) : ChargeMw;
}
