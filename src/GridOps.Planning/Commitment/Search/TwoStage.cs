using GridOps.Planning.Commitment.Model;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Search;

/// <summary>
/// Commitment over scenarios, in extensive form: one copy of the model for each, with the statuses that are decided now tied
/// together. The schedule is that of the forecast itself, and the gap is that of the mean objective over all the copies.
/// </summary>
internal static class TwoStage
{
    /// <summary>A schedule that may be further than this from the best is a poorer hedge than a good one for the forecast alone.</summary>
    private const double WidestUsefulGap = 0.05;

    /// <summary>Null where the search ended with no useful schedule.</summary>
    public static CommitmentResult? Solve(SearchState search, IReadOnlyList<IReadOnlyList<bool>>? guess)
    {
        var (problem, nominal) = (search.Refinements.Problem, new CommitmentModel(search.Refinements, allowsShortfalls: true));
        var start = nominal.StartFrom(new FeasiblePlans(search.Refinements).First(guess));
        nominal.Machines.ForEach(unit => unit.Status.CountStarts());
        foreach (var (demandMw, availableMw) in problem.Scenarios)
        {
            var other = problem with
            {
                DemandMw = demandMw,
                Renewables = [.. problem.Renewables.Zip(availableMw, (offer, mw) => offer with { AvailableMw = mw })],
            };
            var copy = new CommitmentModel(new Refinements(other, search.Gap), allowsShortfalls: true, shared: nominal.Model);
            var ties =
                from unit in nominal.Machines.Zip(copy.Machines, (own, other) => (Own: own, Other: other))
                from t in Enumerable.Range(0, problem.Periods.Count(period => period.Start < problem.DecidedUntil))
                select (unit.Own.Status.IsOn[t] - unit.Other.Status.IsOn[t]).EqualTo(0);
            copy.Machines.ForEach(unit => unit.Status.CountStarts());
            ties.ToList().ForEach(nominal.Model.Require);
        }

        var options = new MilpOptions
        {
            RelativeGap = search.Gap,
            TimeLimit = search.TimeLeft / 2,
            Start = start,
        };
        if (Highs.Solve(nominal.Model, options, search.Ending) is not ({ } solution, var bound))
        {
            return null;
        }

        var copies = problem.Scenarios.Count + 1;
        var gap = CommitmentSolver.GapOf(solution.Objective / copies, Math.Max(bound, nominal.Model.LeastConceivableCost) / copies);
        var schedule = search.Offer(nominal, solution).Schedule;
        if (gap.Relative > Math.Max(search.Gap, WidestUsefulGap))
        {
            return null;
        }

        return new CommitmentResult(schedule, gap, gap.Relative <= search.Gap ? CommitmentStatus.Optimal : CommitmentStatus.TimeLimit);
    }
}
