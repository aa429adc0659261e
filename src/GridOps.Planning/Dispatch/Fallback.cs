using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Dispatch;

/// <summary>
/// Setpoints for when there can be no dispatch. The site is the fed part, under the pins. The state has the units as last seen, the
/// pins, and those stores whose charge is still known. Neither a plan nor an operator stops a unit here, since nothing shows that the
/// rest could carry the load.
/// </summary>
public static class Fallback
{
    /// <summary>The plan's own figures. Units start as planned, and one that the plan has off goes to its minimum.</summary>
    public static List<Setpoint> FollowPlan(Site site, PlantState known, Plan plan)
    {
        var t = plan.PeriodAt(known.Time) ?? throw new ArgumentException("The plan does not cover this time.", nameof(plan));
        IEnumerable<Setpoint> planned =
        [
            .. from part in plan.Parts
            let asset = site.Dispatched.First(each => each.Name == part.Asset.Name)
            let leastMw = asset.Machine?.MinPowerMw ?? double.NegativeInfinity
            where asset.PowerSetpoint is not null
            select To(asset, asset.PowerSetpoint.GetValueOrDefault(), Math.Max(leastMw, part.Schedule.PowerMw[t])),
            .. plan.Network[t] is { } network
                ? site.SteppedDevices.Select(device => To(device, Quantity.PositionSetpoint, network.Positions[device.Name]))
                : [],
        ];
        return
        [
            .. new UnitWishes(site, known, plan).Starting.Select(unit => To(unit, Quantity.RunCommand, 1)),
            .. Guarded(site, known, BySignal(planned)),
        ];
    }

    /// <summary>The site's safe state, which needs no approval. It starts no unit that is out, locked out or not yet rested.</summary>
    public static List<Setpoint> SafeState(Site site, PlantState known)
    {
        var safe = BySignal(site.Safeguards.SafeState);
        return [.. site.Machines.SelectMany(RunCommand), .. Guarded(site, known, safe)];

        IEnumerable<Setpoint> RunCommand(ThermalUnit unit)
        {
            var now = known.Units[unit.Name];
            var pin = known.PinOf(unit, Quantity.RunCommand);
            var configured = safe.GetValueOrDefault(new Signal(unit.Name, Quantity.RunCommand));
            var mayRun = now.Running || (now.Available && !unit.IsOutIn(Period.At(known.Time)) && UnitWishes.IsRested(unit, now));
            return (pin is null or { Cause: PinCause.Approval } ? configured : pin.Value) switch
            {
                1 when mayRun && pin is not { IsMeasured: true } => [To(unit, Quantity.RunCommand, 1)],
                0 when configured == 0 => [To(unit, Quantity.RunCommand, 0)],
                _ => [],
            };
        }
    }

    private static Setpoint To(Asset asset, Quantity quantity, double value) => new(new Signal(asset.Name, quantity), value);

    private static Dictionary<Signal, double?> BySignal(IEnumerable<Setpoint> setpoints) =>
        setpoints.ToDictionary(each => each.Signal, each => (double?)each.Value);

    /// <summary>All but run commands. Overrides and outages count first, also for setpoints that are not among those wanted.</summary>
    private static IEnumerable<Setpoint> Guarded(Site site, PlantState known, Dictionary<Signal, double?> wanted) =>
        from asset in site.Assets
        from signal in asset.Setpoints(site.Network)
        let pin = known.PinOf(asset, signal.Quantity)
        let value = pin is null ? wanted.GetValueOrDefault(signal) : pin.Value
        where signal.Quantity != Quantity.RunCommand && value is not null
        where pin is not { IsMeasured: true } || !(signal.Quantity.IsFlag() || signal.Quantity.IsPosition())
        let given = value.GetValueOrDefault()
        select new Setpoint(
            signal,
            signal.Quantity == Quantity.PowerSetpointMw ? LiveAsset.Of(asset, site, known).WithinKnownLimits(given) : given
        );
}
