using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Operations.Control;

/// <summary>Keeps setpoints within their devices' ranges, and a unit's within its ramp, whoever made them.</summary>
internal static class SetpointLimits
{
    /// <param name="site">The devices.</param>
    /// <param name="setpoints">What is wanted.</param>
    /// <param name="from">Where a unit ramps from, and for how long; null where that is not known.</param>
    public static List<Setpoint> Clamp(Site site, IEnumerable<Setpoint> setpoints, Func<ThermalUnit, (double Mw, TimeSpan For)?> from)
    {
        var assets = site.Assets.ToDictionary(asset => asset.Name);
        return [.. setpoints.Select(setpoint => setpoint with { Value = Clamp(assets[setpoint.Signal.Asset], setpoint) })];

        double Clamp(Asset asset, Setpoint setpoint)
        {
            var (min, max) = asset.RangeOf(setpoint.Signal.Quantity);
            if (asset.Machine is { } unit && setpoint.Signal.Quantity == Quantity.PowerSetpointMw && from(unit) is var (mw, time))
            {
                var startMw = Math.Clamp(mw, min, max);
                var minutes = Math.Max(time.TotalMinutes, double.Epsilon);
                min = Math.Max(min, startMw - (unit.RampDownMwPerMin * minutes));
                max = Math.Min(max, startMw + (unit.RampUpMwPerMin * minutes));
            }

            return Math.Clamp(setpoint.Value, min, max);
        }
    }
}
