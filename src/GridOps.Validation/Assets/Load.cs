using GridOps.Domain.Assets;
using GridOps.Domain.Signals;

namespace GridOps.Validation.Assets;

internal sealed class LoadRules(Load load) : AssetRules
{
    public override (double Low, double High)? RangeOf(Quantity setpoint) =>
        setpoint == Quantity.ConnectCommand && load.ShedPriority is not null ? (0, 1) : null;

    public override bool Respects(SetpointCheck check, Pin pin, double value) => value == pin.Value;
}
