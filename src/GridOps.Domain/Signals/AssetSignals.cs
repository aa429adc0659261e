using GridOps.Domain.Assets;
using GridOps.Domain.Networks;

namespace GridOps.Domain.Signals;

/// <summary>Which signals each kind of asset has.</summary>
public static class AssetSignals
{
    public static IEnumerable<Signal> Signals(this Asset asset, Network network)
    {
        IEnumerable<Quantity> quantities = asset switch
        {
            ThermalUnit => [Quantity.Running, Quantity.Available, Quantity.PowerMw, Quantity.RunCommand, Quantity.PowerSetpointMw],
            RenewablePlant { Curtailable: true } => [Quantity.PowerMw, Quantity.AvailableMw, Quantity.PowerLimitMw],
            StorageUnit => [Quantity.Available, Quantity.Soc, Quantity.PowerMw, Quantity.PowerSetpointMw],
            FlexibleLoad { Need: null } => [Quantity.PowerMw, Quantity.PowerSetpointMw],
            FlexibleLoad => [Quantity.PowerMw, Quantity.EnergyDueMwh, Quantity.PowerSetpointMw],
            SteppedDevice => [Quantity.Position, Quantity.PositionSetpoint],
            Switch => [Quantity.Closed],
            GridConnection when network.Branches.Count > 0 => [Quantity.PowerMw, Quantity.ReactiveMvar, Quantity.Closed],
            GridConnection => [Quantity.PowerMw, Quantity.Closed],
            VoltageMeter => [Quantity.VoltagePu],
            FrequencyMeter => [Quantity.FrequencyHz],
            Load when network.Branches.Count > 0 => [Quantity.PowerMw, Quantity.ReactiveMvar],
            _ => [Quantity.PowerMw],
        };
        if (asset.HasReactiveControl(network))
        {
            quantities = [.. quantities, Quantity.ReactiveMvar, Quantity.ReactiveSetpointMvar];
        }

        if (asset is Load { ShedPriority: not null })
        {
            quantities = [.. quantities, Quantity.Closed, Quantity.ConnectCommand];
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
        (asset, setpoint) switch
        {
            _ when setpoint.IsFlag() => (0, 1),
            (ThermalUnit unit, Quantity.ReactiveSetpointMvar) => (unit.MinReactiveMvar, unit.MaxReactiveMvar),
            (StorageUnit { ConverterMva: { } mva }, Quantity.ReactiveSetpointMvar) => (-mva, mva),
            (RenewablePlant { ConverterMva: { } mva }, Quantity.ReactiveSetpointMvar) => (-mva, mva),
            (ThermalUnit unit, _) => (unit.MinPowerMw, unit.MaxPowerMw),
            (StorageUnit store, _) => (-store.MaxChargeMw, store.MaxDischargeMw),
            (RenewablePlant plant, _) => (0, plant.RatedPowerMw),
            (FlexibleLoad load, _) => (0, load.MaxPowerMw),
            (SteppedDevice device, _) => (device.MinPosition, device.MaxPosition),
            _ => (0, 0),
        };

    /// <summary>Why a person cannot ask one of its setpoints for a value; null where they can.</summary>
    public static string? FaultOf(this Asset asset, Quantity setpoint, double value)
    {
        var ((min, max), isWhole) = (asset.RangeOf(setpoint), setpoint.IsFlag() || setpoint.IsPosition());
        return !(value >= min && value <= max) || (isWhole && !double.IsInteger(value))
                ? Invariant($"must be {(isWhole ? "a whole number " : "")}from {min} to {max}")
            : (asset, setpoint) is (ThermalUnit unit, Quantity.PowerSetpointMw)
            && unit.ProhibitedZones.Any(zone => zone.LowMw < value && value < zone.HighMw)
                ? "is in a prohibited zone"
            : null;
    }

    /// <summary>On a single bus reactive power changes nothing that GridOps models, so it is left to the devices.</summary>
    public static bool HasReactiveControl(this Asset asset, Network network) =>
        network.Branches.Count > 0
        && asset switch
        {
            ThermalUnit unit => unit.MaxReactiveMvar > unit.MinReactiveMvar,
            RenewablePlant { ConverterMva: not null } or StorageUnit { ConverterMva: not null } => true,
            _ => false,
        };
}
