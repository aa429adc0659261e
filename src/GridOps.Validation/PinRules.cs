using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Validation;

/// <summary>No setpoint goes against a pin, and loads are shed and restored in their order.</summary>
internal static class PinRules
{
    public static void Check(Findings findings, Site site, PlantState state, DispatchDecision decision)
    {
        var assets = site.Assets.ToDictionary(asset => asset.Name);
        foreach (var (signal, value) in decision.Setpoints.Where(each => assets.ContainsKey(each.Signal.Asset)))
        {
            var asset = assets[signal.Asset];
            if (state.PinOf(asset, signal.Quantity) is { } pin)
            {
                findings.Require(
                    Respects(site, state, asset, pin, value),
                    signal.ToString(),
                    null,
                    $"it goes against its pin ({pin.Cause})"
                );
            }

            var isAsDeclared = signal.Quantity != Quantity.ConnectCommand || value == (decision.Shed.Contains(asset.Name) ? 0 : 1);
            findings.Require(isAsDeclared, asset.Name, null, "its command is not what the balance assumes");
        }

        var free = site.Loads.Where(load => load.ShedPriority is not null && state.PinOf(load, Quantity.ConnectCommand) is null).ToList();
        var (off, on) = (free.FindAll(load => decision.Shed.Contains(load.Name)), free.FindAll(load => !decision.Shed.Contains(load.Name)));
        var isInOrder = off.All(shed =>
            on.All(kept => shed.ShedPriority <= kept.ShedPriority || (state.Shed.Contains(shed.Name) && !state.Shed.Contains(kept.Name)))
        );
        findings.Require(isInOrder, "system", null, "a load is shed or restored out of its order");
    }

    /// <summary>A ramp, a minimum time or a store's window may keep a setpoint short of its pin.</summary>
    private static bool Respects(Site site, PlantState state, Asset asset, Pin pin, double value) =>
        (asset, pin.Signal.Quantity) switch
        {
            (ThermalUnit unit, Quantity.RunCommand) => value == pin.Value || MayDiffer(site, state, unit, value),
            (ThermalUnit unit, Quantity.PowerSetpointMw) => !state.Units[unit.Name].Running
                || UnitRules.LimitMw(unit, new Period(state.Time, site.Cadences.RealTime)) < unit.MaxPowerMw
                || IsBetween(value, Math.Clamp(state.Units[unit.Name].PowerMw, unit.MinPowerMw, unit.MaxPowerMw), pin.Value),
            (ThermalUnit, Quantity.ReactiveSetpointMvar) => pin.IsMeasured || IsBetween(value, pin.Value, pin.Value),
            (SteppedDevice device, _) => value == Math.Clamp(pin.Value, device.MinPosition, device.MaxPosition),
            (Load, _) => value == pin.Value,
            _ => IsBetween(value, 0, pin.Value),
        };

    /// <summary>It may stay as it is, stop because it cannot run, or start ahead of the time from which it is no longer kept off.</summary>
    private static bool MayDiffer(Site site, PlantState state, ThermalUnit unit, double run)
    {
        var (now, reach) = (state.Units[unit.Name], state.Time + unit.StartDelay + site.Cadences.RealTime);
        return run == (now.Running ? 1 : 0)
            || (
                run == 0
                    ? !now.Available || UnitRules.LimitMw(unit, new Period(state.Time, Period.QuarterHour)) is null
                    : state.Pins.Any(pin =>
                        pin.Until < reach && pin.Until > state.Time && state.PinOf(unit, Quantity.RunCommand, pin.Until)?.Value != 0
                    )
            );
    }

    private static bool IsBetween(double value, double first, double second) =>
        value >= Math.Min(first, second) - Findings.Tolerance && value <= Math.Max(first, second) + Findings.Tolerance;
}
