using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Costs;
using GridOps.Planning.Commitment.Search;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>
/// Evens out the wear of like gensets. Among those at rest, the one that has run least takes the next start. Among those that run, the
/// one that has run most takes the next stop. It only swaps schedules, so it never costs a start.
/// </summary>
internal static class RunHours
{
    public static Schedule Balanced(CommitmentProblem problem, Schedule schedule, SolveLimits limits, CancellationToken cancellation)
    {
        bool[][] planned = [.. schedule.Machines.Select(unit => unit.On.ToArray())];
        var swapped = planned.ToArray();
        var free = problem.Units.Index().Where(each => IsFree(each.Item));
        foreach (var alike in free.GroupBy(each => KeyOf(each.Item)).Where(alike => alike.Count() > 1))
        {
            var isRunning = alike.First().Item.Initial.Running;
            var takers = alike.OrderBy(each => (isRunning ? -1 : 1) * (each.Item.Unit.EarlierRunTime + each.Item.Initial.RunTime)).ToList();
            var schedules = takers.Select(each => planned[each.Index]).OrderBy(on => FirstSwitch(on, isRunning)).ToList();
            if (takers.Zip(schedules, (taker, on) => MaySwitch(taker.Item, problem.Periods, FirstSwitch(on, isRunning))).All(may => may))
            {
                foreach (var ((index, _), on) in takers.Zip(schedules))
                {
                    swapped[index] = on;
                }
            }
        }

        if (swapped.Zip(planned, (one, other) => one.SequenceEqual(other)).All(isSame => isSame))
        {
            return schedule;
        }

        // Ramps, and the price of a cold start, may still tell the two apart.
        using var search = new SearchState(Hysteresis.From(problem, planned: null), new CommitmentOptions(limits), cancellation);
        return search.Offer(planned) is { } before
            && search.Offer(swapped) is { } after
            && after.Objective <= before.Objective + (1e-5 * (1 + Math.Abs(before.Objective)))
            ? after.Schedule
            : schedule;
    }

    private static bool IsFree(UnitOffer offer) =>
        offer is { Initial.Available: true, PromisedStarts: [], PinnedMw: [], Unit: { Outages: [], MustRun: false } };

    private static int FirstSwitch(bool[] on, bool isRunning) => on.TakeWhile(isOn => isOn == isRunning).Count();

    private static bool MaySwitch(UnitOffer offer, IReadOnlyList<Period> periods, int t)
    {
        if (t == periods.Count)
        {
            return true;
        }

        var timeInState = offer.Initial.TimeInState + (periods[t].Start - periods[0].Start);
        return offer.Initial.Running
            ? timeInState >= offer.Unit.MinUpTime
            : timeInState >= offer.Unit.MinDownTime && periods[t].Start >= offer.EarliestStart;
    }

    private static object KeyOf(UnitOffer offer)
    {
        var unit = offer.Unit;
        return (
            (offer.Initial.Running, unit.Bus, unit.GridForming, unit.MinReactiveMvar, unit.MaxReactiveMvar),
            (unit.MinPowerMw, unit.MaxPowerMw, unit.MinUpTime, unit.MinDownTime, unit.StartDelay, unit.StartNotice),
            (unit.Cost.PerHourAt(unit.MinPowerMw), unit.Cost.PerHourAt(unit.MaxPowerMw))
        );
    }
}
