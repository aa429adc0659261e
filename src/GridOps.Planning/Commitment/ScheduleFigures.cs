using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Costs;
using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Commitment;

/// <summary>What follows from a schedule's powers, worked out from them rather than read from the model's slacks.</summary>
internal static class ScheduleFigures
{
    /// <summary>A few watts, which is the solver's own tolerance over a large fleet.</summary>
    private const double SmallestMw = 5e-6;

    /// <summary>The schedule with its cost, its shortfalls and the lines that bind.</summary>
    public static Schedule Complete(Refinements refinements, Schedule schedule)
    {
        var problem = refinements.Problem;
        var outcomes = AssetOutcome.AllOf(problem, schedule);
        var loadings = refinements.Factors?.WorstLoadings(problem.Periods.Count, Injections(problem, schedule)).ToList() ?? [];
        loadings.RemoveAll(each => each.ExcessMw <= -1e-4);
        IEnumerable<Shortfall> shortfalls =
        [
            .. problem.Periods.SelectMany((_, t) => InPeriod(problem, schedule, outcomes, t)),
            .. outcomes.SelectMany(outcome => outcome.Shortfalls()),
            .. loadings.GroupBy(
                each => each.Limit.Period,
                (t, lines) => new Shortfall(ShortfallKind.LineOverload, t, lines.Max(line => line.ExcessMw))
            ),
        ];
        List<CostItem> costs =
        [
            .. outcomes.SelectMany(
                outcome => outcome.Costs(),
                (outcome, cost) => new CostItem(cost.Term, outcome.Own.Asset.Name, cost.Amount)
            ),
            .. CostTerm.All.Where(term => term.AppliesTo(problem)).SelectMany(term => term.ItemsOf(problem, schedule)),
        ];
        return schedule with
        {
            Cost = costs.Sum(item => item.Amount),
            Costs = costs.FindAll(item => item.Amount != 0),
            Shortfalls = [.. shortfalls.Where(shortfall => shortfall.PowerMw > SmallestMw)],
            BindingLines = loadings.ConvertAll(each => each.Limit),
        };
    }

    /// <summary>The part of the reserve that does not depend on the schedule.</summary>
    public static double FixedReserveMw(CommitmentProblem problem, int t) =>
        problem.Reserve.FixedMw + (problem.Reserve.LoadShare * problem.DemandMw[t]) + problem.ExtraReserveMw.ElementAtOrDefault(t);

    /// <summary>By period.</summary>
    public static Func<int, IEnumerable<(int Bus, double PowerMw)>> Injections(CommitmentProblem problem, Schedule schedule)
    {
        var parts = schedule.PartsOf(problem);
        return t => parts.Select(part => (part.Asset.Bus, part.InjectionMw(t)));
    }

    private static IEnumerable<Shortfall> InPeriod(CommitmentProblem problem, Schedule schedule, List<AssetOutcome> outcomes, int t)
    {
        var rule = problem.Reserve;
        var missingMw = problem.DemandMw[t] + problem.LossMw[t] - outcomes.Sum(outcome => outcome.Own.InjectionMw(t));
        yield return new Shortfall(missingMw > 0 ? ShortfallKind.Supply : ShortfallKind.Surplus, t, Math.Abs(missingMw));

        var rooms = outcomes.ConvertAll(outcome => (outcome.Own, Room: outcome.RoomIn(t)));
        var renewableMw = schedule.Renewables.Sum(plant => plant.PowerMw[t]);
        var availableMw = problem.Renewables.Sum(plant => plant.AvailableMw[t]);
        var requiredMw = rooms
            .Where(each => rule.CoversLargestUnit && each.Own.Offer.Machine is not null)
            .Select(each => each.Own.InjectionMw(t) + each.Room.UpMw)
            .Append(
                problem.ExtraReserveMw.ElementAtOrDefault(t) + Room.RequiredReserveMw(rule, problem.DemandMw[t], renewableMw, availableMw)
            )
            .Max();
        yield return new Shortfall(ShortfallKind.Reserve, t, requiredMw - rooms.Sum(each => each.Room.UpMw));
        yield return new Shortfall(
            ShortfallKind.ReserveDown,
            t,
            (rule.DownLoadShare * problem.DemandMw[t]) - rooms.Sum(each => each.Room.DownMw)
        );
        if (problem.IsIslandIn(t))
        {
            var forming = rooms.FindAll(each => each.Own.Asset.FormsGrid);
            yield return new Shortfall(ShortfallKind.HeadroomUp, t, rule.HeadroomUpMw - forming.Sum(each => each.Room.UpMw));
            yield return new Shortfall(ShortfallKind.HeadroomDown, t, rule.HeadroomDownMw - forming.Sum(each => each.Room.DownMw));
        }
    }
}
