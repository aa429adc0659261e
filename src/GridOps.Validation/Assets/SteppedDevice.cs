using GridOps.Domain.Assets;
using GridOps.Domain.Signals;

namespace GridOps.Validation.Assets;

internal sealed class SteppedDeviceRules(SteppedDevice device) : AssetRules
{
    public override (double Low, double High)? RangeOf(Quantity setpoint) =>
        setpoint == Quantity.PositionSetpoint ? (device.MinPosition, device.MaxPosition) : null;

    public override double? CheckSetpoints(SetpointCheck check)
    {
        if (check.Value(device, Quantity.PositionSetpoint) is { } position)
        {
            var stepsLeft = Math.Max(
                0,
                (device.MaxOperationsPerDay - check.State.OperationsToday.GetValueOrDefault(device.Name)) ?? int.MaxValue
            );
            check.Findings.Require(double.IsInteger(position), device.Name, null, "the position is not a whole number");
            check.Within(device, Quantity.PositionSetpoint, device.MinPosition, device.MaxPosition, "the position");
            check.Findings.Within(
                Math.Abs(position - check.State.Positions[device.Name]),
                0,
                stepsLeft,
                device.Name,
                null,
                "the number of steps"
            );
        }

        return null;
    }

    public override bool Respects(SetpointCheck check, Pin pin, double value) =>
        value == Math.Clamp(pin.Value, device.MinPosition, device.MaxPosition);
}
