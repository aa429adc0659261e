using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Dispatch;

/// <summary>Which units should run now. A pin counts before the plan, which may be older than it.</summary>
internal sealed class UnitWishes(Site site, PlantState state, Plan plan)
{
    /// <summary>Stopped, or on their way, and to be told to run.</summary>
    public IEnumerable<ThermalUnit> Starting =>
        site.Machines.Where(unit => !state.Units[unit.Name].Running && IsWanted(unit) && IsRested(unit, state.Units[unit.Name]));

    public static bool IsRested(ThermalUnit unit, UnitState now) =>
        now.OnlineAt is not null || now.TimeInState + unit.StartDelay >= unit.MinDownTime;

    /// <summary>Whether a command left to the next interval would bring the unit online too late.</summary>
    public bool IsWanted(ThermalUnit unit) =>
        state.PinOf(unit, Quantity.RunCommand) is { IsMeasured: true } fact
            ? fact.Value == 1 && state.Units[unit.Name].Running
            : state.Units[unit.Name].Available && IsDueBefore(unit, state.Time + unit.StartDelay + site.Cadences.RealTime);

    /// <summary>The plan has it off only because it could not be used then, as while its link was down.</summary>
    public bool IsBackSinceThePlan(ThermalUnit unit) =>
        state.Units[unit.Name].Available && !plan.Problem.Machines.First(offer => offer.Unit.Name == unit.Name).Initial.Available;

    /// <summary>Whether it should be online at any time from now up to an instant.</summary>
    public bool IsDueBefore(ThermalUnit unit, DateTimeOffset until)
    {
        var on = plan.Schedule.Machines.First(each => each.Name == unit.Name).On;
        var edges = plan.Problem.Periods.Select(period => period.Start).Concat(state.Pins.SelectMany(pin => new[] { pin.From, pin.Until }));
        return edges
            .Where(edge => edge > state.Time && edge < until)
            .Prepend(state.Time)
            .Any(instant =>
                !unit.IsOutIn(Period.At(instant))
                && (
                    state.PinOf(unit, Quantity.RunCommand, instant) is { } pin
                        ? pin.Value == 1 && state.Units[unit.Name].Available
                        : plan.PeriodAt(instant) is { } t && on[t]
                )
            );
    }
}
