using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.Commitment.Bats;
using GridOps.Planning.Commitment.Lagrangian;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Commitment.Search;
using GridOps.Solvers.Bats;

namespace GridOps.Planning.Commitment;

public enum CommitmentMethod
{
    /// <summary>Decomposition first for a large fleet that suits it, and otherwise the MILP.</summary>
    Auto,
    Milp,
}

public enum CommitmentStatus
{
    /// <summary>Proved to be within the gap that was asked for.</summary>
    Optimal,
    TimeLimit,
    Cancelled,

    /// <summary>A bat search spent its budget, with a wider gap than was asked for.</summary>
    BudgetSpent,
}

/// <summary>The best objective so far, if there is one, and the bound.</summary>
public sealed record CommitmentProgress(TimeSpan Elapsed, double? Objective, double LowerBound);

public sealed record CommitmentOptions(SolveLimits Limits)
{
    public CommitmentMethod Method { get; init; }

    public int Seed { get; init; }

    /// <summary>Searches with bats in place of the method.</summary>
    public BatOptions? Bats { get; init; }

    /// <summary>The status of each unit in each period, to start the search from.</summary>
    public IReadOnlyList<IReadOnlyList<bool>>? Guess { get; init; }

    /// <summary>Called from the solver's threads, one at a time. It must be quick, and must not throw.</summary>
    public Action<CommitmentProgress>? Progress { get; init; }
}

public sealed record CommitmentResult(Schedule Schedule, ModelGap Gap, CommitmentStatus Status);

/// <summary>Which units to run when, and at what output: the one solver of the live loop and of the commands.</summary>
public static class CommitmentSolver
{
    private const double RoundingError = 1e-6;

    /// <summary>The solver takes less than this for nothing, such as the last of the sun at dusk.</summary>
    private const double ResolutionMw = 1e-6;

    /// <summary>
    /// Always returns a schedule and a proved bound. At the time limit it is the best so far, and no worse than the repaired guess or a
    /// priority list. On cancellation it is the best so far.
    /// </summary>
    public static CommitmentResult Solve(CommitmentProblem problem, CommitmentOptions options, CancellationToken cancellation)
    {
        using var search = new SearchState(problem, options, cancellation);
        if (problem.Scenarios.Count > 0 && TwoStage.Solve(search, options.Guess) is { } hedged)
        {
            return hedged;
        }

        if (options.Bats is { } bats)
        {
            BatCommitment.Run(search, bats);
        }
        else if (options.Method == CommitmentMethod.Auto && Decomposition.Suits(search.Refinements))
        {
            Decomposition.Run(search, options.Seed);
        }
        else
        {
            BranchAndBound.Run(search, options.Guess);
        }

        var status =
            search.IsProved || search.IsExhausted ? CommitmentStatus.Optimal
            : !search.IsOver ? (options.Bats is null ? CommitmentStatus.Optimal : CommitmentStatus.BudgetSpent)
            : cancellation.IsCancellationRequested ? CommitmentStatus.Cancelled
            : CommitmentStatus.TimeLimit;
        if (search.Best is null || (status == CommitmentStatus.TimeLimit && options.Bats is null))
        {
            new FeasiblePlans(search.Refinements).OfferTo(search, options.Guess);
        }

        var best = search.Best ?? throw new TimeoutException("The solver found no schedule within its time limit.");

        // A bound on the schedules that have no shortfall says nothing of one that has.
        var bound = search.IsAcceptable(best) ? search.LowerBound : double.NegativeInfinity;
        if (double.IsNegativeInfinity(bound))
        {
            bound = new CommitmentModel(search.Refinements, allowsShortfalls: true).Model.LeastConceivableCost;
        }

        var gap = GapOf(best.Objective, Math.Max(bound, Floor(problem)), UnresolvedCost(problem, best.Schedule));
        return new CommitmentResult(best.Schedule, gap, status);
    }

    /// <summary>A bound that passes the objective by more than a rounding error is false. It is left so, for the check to refuse.</summary>
    internal static ModelGap GapOf(double objective, double bound, double unresolvedCost = 0)
    {
        var error = unresolvedCost + (RoundingError * (1 + Math.Abs(objective)));
        return new ModelGap(objective, bound > objective && bound - objective <= error ? objective : bound);
    }

    /// <summary>What the power that the solver cannot resolve is worth. On a site of a few kW that outweighs the rounding error.</summary>
    private static double UnresolvedCost(CommitmentProblem problem, Schedule schedule) =>
        ResolutionMw * problem.Periods.Zip(schedule.MarginalPricePerMwh, (period, price) => period.Hours * Math.Abs(price)).Sum();

    /// <summary>Where nothing earns money, no schedule costs less than nothing.</summary>
    private static double Floor(CommitmentProblem problem) =>
        problem is { Exchange: null, Others: [] }
        && problem
            .Units.Select(offer => CostSegments.Of(offer.Unit))
            .All(cost => cost.CostAtMinimumPerHour >= 0 && cost.Segments.All(segment => segment.PricePerMwh >= 0))
            ? 0
            : double.NegativeInfinity;
}
