using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Sites;

namespace GridOps.Domain.Signals;

/// <summary>The signals of an asset, and the values that its setpoints may have.</summary>
public static class AssetSignals
{
    public static IEnumerable<Signal> Signals(this Asset asset, Network network)
    {
        var quantities = asset.Quantities(network);
        if (asset.HasReactiveControl(network))
        {
            quantities = [.. quantities, Quantity.ReactiveMvar, Quantity.ReactiveSetpointMvar];
        }

        if (quantities.Any(quantity => quantity.IsSetpoint()))
        {
            quantities = [.. quantities, Quantity.Remote];
        }

        return quantities.Order().Select(quantity => new Signal(asset.Name, quantity));
    }

    public static IEnumerable<Signal> Setpoints(this Asset asset, Network network) =>
        asset.Signals(network).Where(signal => signal.Quantity.IsSetpoint());

    /// <summary>All that one of its setpoints may ever be.</summary>
    public static (double Min, double Max) RangeOf(this Asset asset, Quantity setpoint) =>
        setpoint switch
        {
            _ when setpoint.IsFlag() => (0, 1),
            Quantity.ReactiveSetpointMvar => asset.ReactiveRangeMvar,
            _ when asset is SteppedDevice device => (device.MinPosition, device.MaxPosition),
            _ => (asset.OnlineRange.LowMw, asset.OnlineRange.HighMw),
        };

    /// <summary>Why a person cannot ask one of its setpoints for a value; null where they can.</summary>
    public static string? FaultOf(this Asset asset, Quantity setpoint, double value) => asset.FaultOf(setpoint, value, null);

    /// <summary>The same in a site's own units or, for null, in the API's.</summary>
    internal static string? FaultOf(this Asset asset, Quantity setpoint, double value, Display? display)
    {
        var (min, max) = asset.RangeOf(setpoint);
        var isWhole = setpoint.IsFlag() || setpoint.IsPosition();
        if (!(value >= min && value <= max) || (isWhole && !double.IsInteger(value)))
        {
            var (mega, kilo) = setpoint == Quantity.ReactiveSetpointMvar ? ("Mvar", "kvar") : ("MW", "kW");
            return isWhole ? Invariant($"must be a whole number from {min} to {max}")
                : display?.IsKilo == true ? Invariant($"must be from {1000 * min:0.###} to {1000 * max:0.###} {kilo}")
                : display is null && max < 1
                    ? Invariant($"must be from {min} to {max} {mega}, which is {1000 * min:0.###} to {1000 * max:0.###} {kilo}")
                : Invariant($"must be from {min} to {max} {mega}");
        }

        var isInAZone = asset.Machine?.ProhibitedZones.Any(zone => zone.LowMw < value && value < zone.HighMw) == true;
        return setpoint == Quantity.PowerSetpointMw && isInAZone ? "is in a prohibited zone" : null;
    }

    /// <summary>On a single bus reactive power changes nothing that GridOps models, so it is left to the devices.</summary>
    public static bool HasReactiveControl(this Asset asset, Network network) =>
        network.Branches.Count > 0 && asset.ReactiveRangeMvar.Max > asset.ReactiveRangeMvar.Min;
}
