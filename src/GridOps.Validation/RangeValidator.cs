using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Validation;

/// <summary>The last check of whatever is about to be written, which needs no measurement: each setpoint is one that its device can take.</summary>
public static class RangeValidator
{
    public static IReadOnlyList<Violation> Check(Site site, IEnumerable<Setpoint> setpoints)
    {
        var (findings, assets) = (new Findings(), site.Assets.ToDictionary(asset => asset.Name));
        foreach (var (signal, value) in setpoints)
        {
            var (low, high) = (assets.GetValueOrDefault(signal.Asset), signal.Quantity) switch
            {
                (ThermalUnit, Quantity.RunCommand) or (Load { ShedPriority: not null }, Quantity.ConnectCommand) => value == 0
                    ? (0, 0)
                    : (1, 1),
                (ThermalUnit unit, Quantity.PowerSetpointMw) => (unit.MinPowerMw, unit.MaxPowerMw),
                (ThermalUnit unit, Quantity.ReactiveSetpointMvar) => (unit.MinReactiveMvar, unit.MaxReactiveMvar),
                (StorageUnit store, Quantity.PowerSetpointMw) => (-store.MaxChargeMw, store.MaxDischargeMw),
                (StorageUnit { ConverterMva: { } mva }, Quantity.ReactiveSetpointMvar) => (-mva, mva),
                (RenewablePlant plant, Quantity.PowerLimitMw) => (0, plant.RatedPowerMw),
                (RenewablePlant { ConverterMva: { } mva }, Quantity.ReactiveSetpointMvar) => (-mva, mva),
                (FlexibleLoad load, Quantity.PowerSetpointMw) => (0, load.MaxPowerMw),
                (SteppedDevice device, Quantity.PositionSetpoint) when double.IsInteger(value) => (device.MinPosition, device.MaxPosition),
                _ => (double.NaN, double.NaN),
            };
            findings.Require(value >= low && value <= high, signal.ToString(), null, "its device cannot take this value");
        }

        return findings.Violations;
    }
}
