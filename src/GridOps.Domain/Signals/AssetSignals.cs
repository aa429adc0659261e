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
            Load when network.Branches.Count > 0 => [Quantity.PowerMw, Quantity.ReactiveMvar],
            _ => [Quantity.PowerMw],
        };
        if (asset.HasReactiveControl(network))
        {
            quantities = [.. quantities, Quantity.ReactiveMvar, Quantity.ReactiveSetpointMvar];
        }

        return quantities.Order().Select(quantity => new Signal(asset.Name, quantity));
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
