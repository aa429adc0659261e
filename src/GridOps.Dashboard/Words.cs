using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;

namespace GridOps.Dashboard;

/// <summary>The words of the page's forms.</summary>
internal static class Words
{
    /// <summary>As the API's JSON spells it.</summary>
    public static string Wire(Quantity quantity) => $"QUANTITY_{quantity.Key().ToUpperInvariant()}";

    public static string Of(RefusedException refusal) => refusal.Field == "" ? refusal.Message : $"The {refusal.Field} {refusal.Message}.";

    /// <summary>The unit in which an operator types a setpoint; empty for a flag or a position.</summary>
    public static string Unit(Quantity setpoint, Display display) =>
        setpoint.IsFlag() || setpoint.IsPosition() ? ""
        : setpoint == Quantity.ReactiveSetpointMvar ? display.ReactiveUnit
        : display.PowerUnit;

    public static string Range(Asset asset, Quantity setpoint, Wording words)
    {
        var (min, max) = asset.RangeOf(setpoint);
        var sign = setpoint == Quantity.PowerSetpointMw && asset.Window is not null && min < 0 ? "; below 0 charges" : "";
        return setpoint.IsFlag()
            ? $"0 {words.Of(setpoint, 0)}, 1 {words.Of(setpoint, 1)}"
            : $"{words.Of(setpoint, min)} to {words.Of(setpoint, max)}{sign}";
    }
}
