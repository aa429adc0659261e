using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Planning.Dispatch;

/// <summary>
/// The plan's own figures as setpoints, for when there can be no dispatch. Units start as planned. None is stopped, since nothing
/// shows that the rest could carry the load: one that the plan has off goes to its minimum.
/// </summary>
public static class PlanFollower
{
    /// <param name="site">The part that the plan is for, under the pins.</param>
    /// <param name="known">The units as last seen, the pins, and those stores whose charge is still known.</param>
    /// <param name="plan">It covers the state's time.</param>
    public static List<Setpoint> Decide(Site site, PlantState known, Plan plan)
    {
        var t = plan.PeriodAt(known.Time) ?? throw new ArgumentException("The plan does not cover this time.", nameof(plan));
        var schedule = plan.Schedule;
        return
        [
            .. new UnitWishes(site, known, plan).Starting.Select(unit => new Setpoint(new Signal(unit.Name, Quantity.RunCommand), 1)),
            .. site.Units.Zip(schedule.Units, (unit, planned) =>
                To(unit, Quantity.PowerSetpointMw, Math.Max(unit.MinPowerMw, planned.PowerMw[t]))
            ),
            .. site.Storage.Zip(schedule.Storage, (store, planned) =>
                WithinWindow(store, To(store, Quantity.PowerSetpointMw, planned.PowerMw[t]))
            ),
            .. site.FlexibleLoads.Zip(schedule.FlexibleLoads, (load, planned) => To(load, Quantity.PowerSetpointMw, planned.PowerMw[t])),
            .. site
                .Renewables.Zip(schedule.Renewables)
                .Where(each => each.First.Curtailable)
                .Select(each => To(each.First, Quantity.PowerLimitMw, each.Second.PowerMw[t])),
            .. plan.Network[t] is { } network
                ? site.SteppedDevices.Select(device => To(device, Quantity.PositionSetpoint, network.Positions[device.Name]))
                : [],
        ];

        Setpoint To(Asset asset, Quantity quantity, double planned) =>
            new(new Signal(asset.Name, quantity), known.PinOf(asset, quantity)?.Value ?? planned);

        Setpoint WithinWindow(StorageUnit store, Setpoint setpoint) =>
            known.Storage.GetValueOrDefault(store.Name) is { } now
            && (!now.Available || (setpoint.Value > 0 ? now.Soc <= store.MinSoc : now.Soc >= store.MaxSoc))
                ? setpoint with
                {
                    Value = 0,
                }
                : setpoint;
    }
}
