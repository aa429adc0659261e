using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment;

/// <summary>Which units to run when, and at what output.</summary>
internal static class CommitmentSolver
{
    /// <summary>
    /// Far below any real price. Among equally cheap dispatches it picks the one that stores energy early and curtails plants
    /// from the end of the list, so that a small change in the losses moves the dispatch only a little.
    /// </summary>
    private const double TieBreakPerMwh = 1e-3;

    /// <param name="problem">What to solve.</param>
    /// <param name="limits">When to stop searching.</param>
    /// <param name="clock">Measures the time limit.</param>
    /// <param name="guess">The status of each unit in each period, to start the search from.</param>
    /// <param name="cancellation">Ends the search with <see cref="OperationCanceledException"/>.</param>
    public static (Schedule Schedule, ModelGap Gap) Solve(
        CommitmentProblem problem, SolveLimits limits, TimeProvider clock, IReadOnlyList<IReadOnlyList<bool>>? guess, CancellationToken cancellation)
    {
        var began = clock.GetTimestamp();
        var plant = new CommitmentModel(problem);
        var solution = Search(guess);

        // Binaries for the direction of storage slow every solve and are seldom needed, so they wait until they are.
        if (solution is not null && plant.Storage.Any(store => store.PeriodsInBothDirections(solution).Any()))
        {
            foreach (var store in plant.Storage)
            {
                store.RequireOneDirection();
            }

            solution = Search([.. plant.Read(solution).Units.Select(unit => unit.On)]) ?? solution;
        }

        if (solution is null)
        {
            throw new TimeoutException(Invariant($"The solver found no schedule within its limit of {limits.TimeLimit.TotalSeconds:0.###} s."));
        }

        return (Redispatch(problem, plant.Read(solution)), new ModelGap(solution.Objective, solution.LowerBound));

        MilpSolution? Search(IReadOnlyList<IReadOnlyList<bool>>? start)
        {
            var options = new MilpOptions
            {
                RelativeGap = limits.Gap,
                TimeLimit = limits.TimeLimit - clock.GetElapsedTime(began),
                Start = [.. plant.Units.Zip(start ?? []).SelectMany(unit => unit.First.Status.IsOn.Zip(unit.Second, (isOn, on) => (isOn, on ? 1.0 : 0.0)))],
            };
            var found = Highs.Solve(plant.Model, options, cancellation);
            cancellation.ThrowIfCancellationRequested();
            return found;
        }
    }

    /// <summary>The cheapest outputs for the units that <paramref name="committed"/> runs. Being an LP, it also gives prices.</summary>
    public static Schedule Redispatch(CommitmentProblem problem, Schedule committed)
    {
        var plant = new CommitmentModel(problem);
        FixCommitment(plant, committed);
        BreakTies(plant);
        while (true)
        {
            var solution = Highs.Solve(plant.Model, new MilpOptions()) ?? throw new InvalidOperationException("A commitment has no dispatch.");
            var isSettled = true;
            foreach (var (store, schedule) in plant.Storage.Zip(committed.Storage))
            {
                foreach (var t in store.PeriodsInBothDirections(solution))
                {
                    store.FixDirection(t, isCharging: schedule.PowerMw[t] < 0);
                    isSettled = false;
                }
            }

            if (isSettled)
            {
                return plant.Read(solution);
            }
        }
    }

    private static void FixCommitment(CommitmentModel plant, Schedule committed)
    {
        foreach (var (unit, schedule) in plant.Units.Zip(committed.Units))
        {
            foreach (var (isOn, on) in unit.Status.IsOn.Zip(schedule.On))
            {
                plant.Model.Fix(isOn, on ? 1 : 0);
            }
        }

        foreach (var (t, isBuying) in plant.Exchange?.Directions ?? [])
        {
            plant.Model.Fix(isBuying, committed.ExchangeMw[t] >= 0 ? 1 : 0);
        }
    }

    private static void BreakTies(CommitmentModel plant)
    {
        foreach (var (t, period) in plant.Problem.Periods.Index())
        {
            var price = TieBreakPerMwh * period.Hours;
            plant.Model.AddCost(-price * LinearExpression.Sum(plant.Storage.Select(store => store.EnergyMwh[t])));
            plant.Model.AddCost(LinearExpression.Sum(
                plant.Renewables.Select((renewable, rank) => price * rank / (10 * plant.Renewables.Count) * renewable.PowerMw[t])));
        }
    }
}
