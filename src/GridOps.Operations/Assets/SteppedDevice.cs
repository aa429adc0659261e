using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Belief;
using GridOps.Operations.Commands;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

internal sealed class OperatedSteppedDevice(SteppedDevice device) : OperatedAsset(device)
{
    public override (double Min, double Max)? PossibleRange(Quantity quantity, Site site) =>
        quantity == Quantity.Position ? (device.MinPosition - 0.5, device.MaxPosition + 0.5) : null;

    public override IReadingCheck NewCheck() => new PositionCheck(device);

    public override PlantState Estimate(StateEstimator readings, PlantState state)
    {
        var position = Math.Clamp(Math.Round(readings.Required(device, Quantity.Position)), device.MinPosition, device.MaxPosition);
        return state with { Positions = state.Positions.With(device, (int)position) };
    }

    /// <summary>A capacitor bank is switched out, and a tap changer stays where it is.</summary>
    public override (Quantity Setpoint, double Value)[] PinsOf(AssetOutage outage, PlantState state) =>
        device is CapacitorBank ? [(Quantity.PositionSetpoint, 0)]
        : state.Positions.TryGetValue(device.Name, out var position) ? [(Quantity.PositionSetpoint, position)]
        : [];
}

/// <summary>A tap changer or capacitor bank moves step by step, or towards its setpoint. Any other jump must last to be believed.</summary>
internal sealed class PositionCheck(SteppedDevice device) : IReadingCheck
{
    public void Weigh(Evidence evidence)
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
