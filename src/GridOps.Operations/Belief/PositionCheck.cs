using GridOps.Domain.Assets;
using GridOps.Domain.Signals;

namespace GridOps.Operations.Belief;

/// <summary>A tap changer or capacitor bank moves step by step, or towards its setpoint. Any other jump must last to be believed.</summary>
internal static class PositionCheck
{
    public static void Weigh(SteppedDevice device, Evidence evidence)
    {
        if (evidence.BelievedBefore(device, Quantity.Position) is not { } before || !evidence.IsAnythingHeard)
        {
            return;
        }

        var told = evidence.Told(device, Quantity.PositionSetpoint);
        if (evidence.Accepted(device, Quantity.Position) is not { } position)
        {
            evidence.Estimate(device, Quantity.Position, told ?? before);
            return;
        }

        var isAsTold = told is { } aim && Math.Abs(position - aim) <= Math.Abs(before - aim);
        if (Math.Abs(position - before) > 1.5 && !isAsTold && evidence.StillFor(device, Quantity.Position) < Evidence.Lasting)
        {
            evidence.Reject(
                device,
                Quantity.Position,
                before,
                Invariant($"jumped from {before:0} to {position:0} without being told to"),
                Evidence.Lasting
            );
        }
    }
}
