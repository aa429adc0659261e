using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Search;

/// <summary>A schedule that keeps every rule of its problem, and its cost with the prices of what it leaves uncovered.</summary>
internal sealed record Candidate(Schedule Schedule, double Objective);

/// <summary>The cheapest outputs for a given commitment. Being an LP, it also gives prices.</summary>
internal static class Redispatch
{
    /// <summary>
    /// Far below any real price. Among equally cheap dispatches it picks the one that buys, burns, sells and curtails as late as it can,
    /// since the forecast may yet change. Lesser terms make that one unique, so that a small change in the losses moves it only a little.
    /// </summary>
    private const double TieBreakPerMwh = 1e-3;

    private const int MaxTangentRounds = 30;

    /// <summary>Solves again until the true costs, all line limits and the direction of each store are in the model.</summary>
    /// <param name="refinements">The problem, which learns from this.</param>
    /// <param name="committed">Gives the statuses, and the direction of stores and exchange where that is a choice.</param>
    /// <param name="costTolerance">The share of the cost by which tangents may miss it.</param>
    /// <param name="within">Narrows the outputs.</param>
    public static Candidate Of(Refinements refinements, Schedule committed, double costTolerance, Neighbourhood? within = null)
    {
        var held = Neighbourhood.Around(committed);
        held = within is null
            ? held
            : new([.. held.Units.Zip(within.Units, (unit, narrowed) => unit with { OutputMw = narrowed.OutputMw })]);
        return Under(refinements, held, committed, costTolerance);
    }

    /// <summary>The same for statuses that are given apart from the schedule.</summary>
    /// <exception cref="InvalidOperationException">They break a machine's own limits.</exception>
    public static Candidate Under(Refinements refinements, Neighbourhood held, Schedule committed, double costTolerance)
    {
        for (var round = 1; ; round++)
        {
            var commitment = new CommitmentModel(refinements, allowsShortfalls: true, held);
            var tieBreaks = commitment.Problem.IsStrict ? LinearExpression.Zero : TieBreaks(commitment);
            commitment.Model.AddCost(tieBreaks);
            var solution = Solve(commitment, committed);
            var schedule = commitment.Read(solution);
            var isRefined = round < MaxTangentRounds && refinements.LearnTangents(schedule, costTolerance * Math.Abs(schedule.Cost));
            if (!refinements.LearnLineLimits(schedule) && !isRefined)
            {
                var objective = solution.Objective - solution[tieBreaks] + TangentShortfall(refinements, schedule);
                return new Candidate(WithPlainPrices(refinements, schedule, held), objective);
            }
        }
    }

    /// <summary>
    /// Where every source is at a limit the price is not unique, and the solver may give that of a shortfall that there is not.
    /// </summary>
    private static Schedule WithPlainPrices(Refinements refinements, Schedule schedule, Neighbourhood held)
    {
        var penalty = new Penalties(refinements.Problem.ShortfallPrices).LeastOfAShortfall;
        if (schedule.Shortfalls.Count > 0 || schedule.MarginalPricePerMwh.All(price => Math.Abs(price) < penalty))
        {
            return schedule;
        }

        var strict = new CommitmentModel(refinements, allowsShortfalls: false, held);
        return
            Highs.Solve(strict.Model, new MilpOptions { IsRelaxed = true }).Solution is { } solution && strict.Read(solution) is var plain
            ? schedule with
            {
                MarginalPricePerMwh = plain.MarginalPricePerMwh,
                BusPricesPerMwh = plain.BusPricesPerMwh,
            }
            : schedule;
    }

    private static MilpSolution Solve(CommitmentModel commitment, Schedule committed)
    {
        MilpSolution? solution = null;
        while (solution is null || commitment.RunsBothWays(solution))
        {
            commitment.FixDirections(committed, solution);
            solution = Highs.Solve(commitment.Model, new MilpOptions()).Solution
                ?? throw new InvalidOperationException("A commitment has no dispatch.");
        }

        return solution;
    }

    /// <summary>By how much the model's fuel cost is below the true one.</summary>
    private static double TangentShortfall(Refinements refinements, Schedule schedule) =>
        (
            from unit in schedule.Machines.Index()
            let asset = refinements.Limits[unit.Index].Offer.Unit
            where asset.Cost is Domain.Assets.QuadraticCost
            from period in refinements.Problem.Periods.Index()
            where unit.Item.On[period.Index]
            let mw = unit.Item.PowerMw[period.Index]
            select period.Item.Hours
                * (asset.Cost.PerHourAt(mw) - refinements.SegmentsOf(unit.Index, period.Index).PerHourAt(mw - asset.MinPowerMw))
        ).Sum();

    private static LinearExpression TieBreaks(CommitmentModel commitment)
    {
        var periods = commitment.Problem.Periods;
        var canWait = commitment.Assets.Exists(asset => asset.Asset.Window is not null);
        return LinearExpression.Sum(
            from t in Enumerable.Range(0, periods.Count)
            let earliness = canWait ? (periods[^1].End - periods[t].Start) / (periods[^1].End - periods[0].Start) : 0
            from asset in commitment.Assets
            select TieBreakPerMwh * periods[t].Hours * ((earliness * asset.IrreversibleMw(t)) + (0.1 * asset.TieBreak(t)))
        );
    }
}
