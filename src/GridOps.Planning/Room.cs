using GridOps.Domain.Assets;
using GridOps.Domain.Sites;

namespace GridOps.Planning;

/// <summary>How far a source can move from its output, and stay there for as long as reserve must last.</summary>
internal readonly record struct Room(double UpMw, double DownMw)
{
    public static Room Of(ThermalUnit unit, double powerMw, double ceilingMw) =>
        new(Math.Clamp(ceilingMw - powerMw, 0, unit.MaxReserveMw), Math.Min(powerMw - unit.MinPowerMw, unit.MaxReserveMw));

    /// <summary>The need of (19).</summary>
    public static double RequiredReserveMw(ReserveRule rule, double demandMw, double renewableMw, double availableMw) =>
        rule.FixedMw + (rule.LoadShare * demandMw) + Math.Max(0, renewableMw - ((1 - rule.RenewableShare) * availableMw));
}
