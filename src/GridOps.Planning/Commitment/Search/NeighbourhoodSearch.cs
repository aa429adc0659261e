using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Search;

/// <summary>Ways to find a better schedule in a small part of the problem. None of them proves anything about the rest.</summary>
internal static class NeighbourhoodSearch
{
    private const int MaxNodes = 200;

    /// <summary>About how many statuses each step of <see cref="Wander"/> opens at first.</summary>
    private const int FirstOpenCount = 600;

    /// <summary>Solves the MILP of a neighbourhood, until it has a schedule that will do or has had its share of nodes.</summary>
    /// <returns>Whether it searched the neighbourhood to the end.</returns>
    public static bool Solve(SearchState search, Neighbourhood neighbourhood, Schedule? start = null)
    {
        var commitment = new CommitmentModel(search.Refinements, search.AllowsShortfalls, neighbourhood);
        var options = new MilpOptions
        {
            Effort = MilpEffort.Full,
            RelativeGap = search.Gap / 10,
            TimeLimit = search.TimeLeft,
            MaxNodes = MaxNodes,
            Start = commitment.StartFrom(start?.Machines.Select(unit => unit.On).ToList()),
            IsEnough = (objective, bound) =>
                search.WouldDo(objective) || (search.Best is { } best && search.IsAcceptable(best) && bound > best.Objective),
        };
        var (solution, bound) = Highs.Solve(commitment.Model, options, search.Ending);
        if (solution is not null && !search.IsProved && !(solution.Objective >= search.Best?.Objective && search.IsAcceptable(search.Best)))
        {
            search.Offer(commitment, solution, neighbourhood);
        }

        return solution is null
            ? double.IsPositiveInfinity(bound)
            : new ModelGap(solution.Objective, bound).Relative <= options.RelativeGap;
    }

    /// <summary>Solves the LP of a neighbourhood, and then the MILP of what that leaves fractional, with the periods next to it (Berthold 2014).</summary>
    public static void Round(SearchState search, Neighbourhood neighbourhood, int margin)
    {
        var commitment = new CommitmentModel(search.Refinements, search.AllowsShortfalls, neighbourhood);
        if (
            Highs.Solve(commitment.Model, new MilpOptions { IsRelaxed = true, TimeLimit = search.TimeLeft }, search.Ending).Solution
            is not { } relaxed
        )
        {
            return;
        }

        Solve(search, new Neighbourhood([.. commitment.Machines.Zip(neighbourhood.Units, (unit, restriction) =>
                {
                    var shares = Array.ConvertAll(unit.Status.IsOn, isOn => relaxed[isOn]);
                    return restriction with
                    {
                        Status =
                        [
                            .. shares.Select(
                                (share, t) =>
                                    shares.Take((Math.Max(0, t - margin))..(t + margin + 1)).Any(IsFractional) ? null : (bool?)(share > 0.5)
                            ),
                        ],
                    };
                })]));

        static bool IsFractional(double share) => share is > 1e-6 and < 1 - 1e-6;
    }

    /// <summary>Opens a random span of periods for some units of the best schedule, again and again, and more as it gets through them.</summary>
    public static void Wander(SearchState search, int seed)
    {
        var (random, problem, openCount) = (new Random(seed), search.Refinements.Problem, (double)FirstOpenCount);
        while (!search.IsOver)
        {
            if (search.Best is not { } best)
            {
                search.Ending.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(50));
                continue;
            }

            var length = random.Next(Math.Min(8, problem.Periods.Count), problem.Periods.Count + 1);
            var first = random.Next(problem.Periods.Count - length + 1);
            var share = openCount / (length * problem.Machines.Count);

            // A unit that starts or stops is near the margin, and so more likely to be worth moving.
            var isOpen = best
                .Schedule.Machines.Select(unit => random.NextDouble() < share * (unit.On.Distinct().Count() > 1 ? 2 : 0.7))
                .ToList();
            var isDone = Solve(
                search,
                Neighbourhood.Around(best.Schedule, (unit, t) => isOpen[unit] && t >= first && t < first + length),
                best.Schedule
            );
            openCount *=
                isDone && search.Best == best ? 1.15
                : isDone ? 1
                : 0.7;
        }
    }
}
