using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.Commitment.Bats;
using GridOps.Planning.Commitment.Lagrangian;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Commitment.Search;
using GridOps.Solvers.Bats;
using GridOps.Solvers.Milp;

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
    /// <summary>Always returns a schedule and a proved bound: at the time limit or on cancellation, the best so far.</summary>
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
        var best = search.Best ?? RunEverything(search);
        return new CommitmentResult(
            best.Schedule,
            new ModelGap(best.Objective, Math.Min(Math.Max(search.LowerBound, Floor(problem)), best.Objective)),
            status
        );
    }

    /// <summary>Where nothing earns money, no schedule costs less than nothing.</summary>
    private static double Floor(CommitmentProblem problem) =>
        problem.Exchange is null
        && problem
            .Units.Select(offer => CostSegments.Of(offer.Unit))
            .All(cost => cost.CostAtMinimumPerHour >= 0 && cost.Segments.All(segment => segment.PricePerMwh >= 0))
            ? 0
            : double.NegativeInfinity;

    /// <summary>For a search that ended with nothing: each unit runs whenever it can, which is dear and covers all that can be.</summary>
    private static Candidate RunEverything(SearchState search)
    {
        search.Prove(new CommitmentModel(search.Refinements, allowsShortfalls: true).Model.LeastConceivableCost);
        var everything = new Neighbourhood([
            .. search.Refinements.Limits.Select(limits => new UnitRestriction([.. limits.Eager.Cast<bool?>()])),
        ]);
        var plant = new CommitmentModel(search.Refinements, allowsShortfalls: true, everything);
        return search.Offer(
            plant,
            Highs.Solve(plant.Model, new MilpOptions { IsRelaxed = true }).Solution
                ?? throw new TimeoutException("The solver found no schedule within its time limit.")
        );
    }
}
