using GridOps.Planning.Commitment.Model;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Search;

/// <summary>The whole model on HiGHS, solved again for as long as its answers show that it lacked something.</summary>
internal static class BranchAndBound
{
    /// <summary>Up to this many unit-periods, plain branching is quickest.</summary>
    private const int SmallModel = 1000;

    public static void Run(SearchState search, IReadOnlyList<IReadOnlyList<bool>>? guess)
    {
        var refinements = search.Refinements;
        IReadOnlyList<bool>[] first = new FeasiblePlans(refinements).First(guess);
        LearnFromRelaxation(search);
        for (var share = 0.88; !search.IsOver;)
        {
            var (version, commitment) = (refinements.Version, new CommitmentModel(refinements, search.AllowsShortfalls));
            if (refinements.ChoosesDirections)
            {
                commitment.RequireOneDirection();
            }

            var isSmall = commitment.Machines.Count * commitment.Problem.Periods.Count <= SmallModel;
            if (isSmall && commitment.Assets.Exists(asset => asset.Asset.Window is not null))
            {
                commitment.Machines.ForEach(machine => machine.Status.CountStarts());
            }

            var options = new MilpOptions
            {
                Effort =
                    !isSmall ? MilpEffort.Full
                    : commitment.HasGroups ? MilpEffort.AsStated
                    : MilpEffort.Light,
                RelativeGap = share * search.Gap,
                TimeLimit = search.TimeLeft,
                Start = commitment.StartFrom(search.Best?.Schedule.Machines.Select(unit => unit.On).ToArray() ?? first),
                IsEnough = (objective, bound) =>
                {
                    search.Prove(bound);
                    return !isSmall
                        && objective < search.Best?.Objective
                        && search.WouldDo(objective + (search.Gap * Math.Abs(objective) / 50));
                },
            };
            search.Prove(commitment.Model.LeastConceivableCost);
            var (solution, bound) = Highs.Solve(commitment.Model, options, search.Ending);
            search.Prove(bound);
            if (solution is not null && !search.IsProved)
            {
                Learn(search, commitment, solution);
            }

            if (double.IsPositiveInfinity(bound))
            {
                if (search.AllowsShortfalls)
                {
                    throw new InvalidOperationException(
                        "No schedule keeps to the units' own limits: see their must-run and switching rules."
                    );
                }

                search.AllowShortfalls();
            }
            else if (refinements.Version == version)
            {
                // With nothing learnt, only a closer search can help, and after an exact one nothing can.
                if (share == 0)
                {
                    return;
                }

                share = share > 0.25 ? share / 2 : 0;
            }
        }
    }

    private static void Learn(SearchState search, CommitmentModel commitment, MilpSolution solution)
    {
        if (commitment.RunsBothWays(solution))
        {
            search.Refinements.ChooseDirections();
        }

        if (search.Refinements.Factors is not null)
        {
            search.Refinements.LearnLineLimits(commitment.Read(solution));
        }

        search.Offer(commitment, solution);
    }

    /// <summary>Most of the line limits that matter already show in the LP relaxation, where they are cheap to find.</summary>
    private static void LearnFromRelaxation(SearchState search)
    {
        for (var isLearning = search.Refinements.Factors is not null; isLearning && !search.IsOver;)
        {
            var commitment = new CommitmentModel(search.Refinements, allowsShortfalls: true);
            var (solution, bound) = Highs.Solve(
                commitment.Model,
                new MilpOptions { IsRelaxed = true, TimeLimit = search.TimeLeft },
                search.Ending
            );
            search.Prove(bound);
            isLearning =
                solution is not null
                && search.Refinements.LearnLineLimits(t => commitment.Injections(t).Select(each => (each.Bus, solution[each.PowerMw])));
        }
    }
}
