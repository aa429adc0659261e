using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Costs;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>The offer of a machine to the loop's next plan.</summary>
internal static class UnitOffers
{
    /// <summary>Before its pins. The starts of the binding day-ahead plans, and the near ones of the plan in force, are promised.</summary>
    public static UnitOffer Of(ThermalUnit unit, PlantState measured, PlantState start, Plan? current, IReadOnlyList<Plan> binding)
    {
        var state = start.Units[unit.Name];
        if (state is { Running: true, IsInDoubt: true })
        {
            state = state with { Available = false };
        }

        var ready = state.OnlineAt ?? measured.Time + unit.StartDelay;
        if (!state.Running && state.TimeInState < unit.MinDownTime)
        {
            ready = Later(ready, start.Time + unit.MinDownTime - state.TimeInState);
        }

        var noticeEnds = measured.Time + unit.StartNotice;
        List<DateTimeOffset> promised = state.OnlineAt is null ? [] : [ready];
        if (unit.StartNotice > TimeSpan.Zero)
        {
            // The crew knows of every day-ahead start, and of those that the plan in force has inside the notice.
            var announced = binding
                .SelectMany(plan => StartsIn(plan, unit.Name))
                .Concat(current is null ? [] : StartsIn(current, unit.Name).Where(time => time < noticeEnds));
            promised.AddRange(announced.Where(time => time >= start.Time).Select(time => state.Running ? time : Later(time, ready)));
        }

        return new UnitOffer(unit, state) { EarliestStart = Later(ready, noticeEnds), PromisedStarts = [.. promised.Distinct().Order()] };
    }

    /// <summary>
    /// On is a promised start in each period, and off is an outage, so that the unit's own limits still leave it a schedule.
    /// </summary>
    public static UnitOffer Pinned(Asset asset, Posing posing)
    {
        var offer = posing.Machines[asset.Name];
        var unit = offer.Unit;
        var periods = posing.Periods;
        var statuses = posing.PinsOf(unit, Quantity.RunCommand);
        var ready = offer.Initial.Running ? periods[0].Start : offer.Initial.OnlineAt ?? posing.Measured.Time + unit.StartDelay;
        var off = Enumerable.Range(0, statuses.Length).Where(t => statuses[t] == 0 && !unit.IsOutIn(periods[t])).ToList();
        var on = periods.Where((period, t) => statuses.ElementAtOrDefault(t) == 1 && period.Start >= ready).Select(period => period.Start);
        var pinnedMw = posing.PinsOf(unit, Quantity.PowerSetpointMw);
        return offer with
        {
            Unit = unit with { Outages = [.. unit.Outages, .. off.Select(t => new Outage(periods[t].Start, periods[t].End))] },
            Allowances = StartCap.AllowancesOf(unit, periods, posing.Site.TimeZone, posing.IsFromNow ? offer.Initial.StartsToday : 0),
            KeptOff = offer.Initial.Available ? off : [],
            PromisedStarts = [.. offer.PromisedStarts.Union(on).Order()],
            Overridden = posing.Overridden(unit),
            PinnedMw = [.. pinnedMw.Zip(periods, (mw, period) => Posing.Within(mw, unit.MinPowerMw, unit.MaxPowerMwIn(period)))],
        };
    }

    private static IEnumerable<DateTimeOffset> StartsIn(Plan plan, string unit)
    {
        return plan
            .Problem.Machines.Zip(plan.Schedule.Machines, (offer, schedule) => (offer.Initial, schedule.Name, schedule.On))
            .Where(each => each.Name == unit)
            .SelectMany(each => plan.Problem.Periods.Where((_, t) => each.On[t] && !(t > 0 ? each.On[t - 1] : each.Initial.Running)))
            .Select(period => period.Start);
    }

    private static DateTimeOffset Later(DateTimeOffset first, DateTimeOffset second) => first > second ? first : second;
}
