using GridOps.Domain.Assets;
using GridOps.Domain.Sites;

namespace GridOps.Planning;

/// <summary>How far a source can move from its output, and stay there for as long as reserve must last.</summary>
internal readonly record struct Room(double UpMw, double DownMw, bool GridForming)
{
    public static Room Of(ThermalUnit unit, double powerMw, double ceilingMw) =>
        new(
            Math.Clamp(ceilingMw - powerMw, 0, unit.MaxReserveMw),
            Math.Min(powerMw - unit.MinPowerMw, unit.MaxReserveMw),
            unit.GridForming
        );

    public static Room Of(StorageUnit store, double powerMw, double energyMwh, ReserveRule rule)
    {
        var hours = rule.StorageDuration.TotalHours;
        var upMw = (energyMwh - (store.MinSoc * store.CapacityMwh)) * store.DischargeEfficiency / hours;
        var downMw = ((store.MaxSoc * store.CapacityMwh) - energyMwh) / store.ChargeEfficiency / hours;
        return new Room(
            Math.Max(0, Math.Min(store.MaxDischargeMw - powerMw, upMw)),
            Math.Max(0, Math.Min(store.MaxChargeMw + powerMw, downMw)),
            store.GridForming
        );
    }

    public Room Unless(bool isPinned) => isPinned ? new Room(0, 0, GridForming) : this;

    public static double RequiredReserveMw(ReserveRule rule, double demandMw, double renewableMw, double availableMw) =>
        rule.FixedMw + (rule.LoadShare * demandMw) + Math.Max(0, renewableMw - ((1 - rule.RenewableShare) * availableMw));
}
