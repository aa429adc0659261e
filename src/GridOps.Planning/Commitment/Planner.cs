using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.Assets.Thermal;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Commitment.Search;

namespace GridOps.Planning.Commitment;

/// <summary>A plan, and the AC power flow of each of its periods for the validator to check.</summary>
public sealed record PlanResult(Plan Plan, IReadOnlyList<AcSolution?> Flows);

/// <summary>Commits the units until their AC power flow keeps its limits, then dispatches them until they cover its losses.</summary>
public static class Planner
{
    /// <summary>Losses are settled to this share of the peak load.</summary>
    private const double LossTolerance = 2e-4;

    /// <summary>After this many rounds the losses covered only rise, which ends any oscillation on the safe side.</summary>
    private const int FreeRounds = 5;

    private const int MaxRounds = 40;
    private const int MaxCommitments = 5;

    public static PlanResult Solve(Site site, PlanRequest request, CancellationToken cancellation)
    {
        var solveClock = TimeProvider.System;
        var (problem, guess, began) = (request.Problem, request.Guess, solveClock.GetTimestamp());
        var toleranceMw = LossTolerance * site.ScaleMw;
        for (var commitments = 1; ; commitments++)
        {
            var limits = site.SolveLimits with { TimeLimit = site.SolveLimits.TimeLimit - solveClock.GetElapsedTime(began) };
            var (committed, gap, status) = CommitmentSolver.Solve(problem, new CommitmentOptions(limits) { Guess = guess }, cancellation);
            cancellation.ThrowIfCancellationRequested();
            committed = RunHours.Balanced(problem, committed, limits, cancellation);
            var hasTime = commitments < MaxCommitments && solveClock.GetElapsedTime(began) < site.SolveLimits.TimeLimit / 2;
            var (flows, needed) = PlanFlows.Optimise(site, problem, committed, request.Start);

            // Where a limit was already given and could not be kept, another would not help.
            needed.RemoveAll(limit =>
                problem.InjectionLimits.Any(given => given.Period == limit.Period && IsBroken(given, problem, committed))
            );
            guess = [.. committed.Machines.Select(unit => unit.On)];
            if (needed.Count > 0 && hasTime)
            {
                problem = problem with
                {
                    InjectionLimits = [.. problem.InjectionLimits, .. needed],
                    LossMw = [.. flows.Select(flow => flow?.LossMw ?? 0)],
                };
                continue;
            }

            (problem, var schedule, flows) = CoverLosses(site, problem, committed, flows, toleranceMw, cancellation);

            // Losses above the estimate can leave this commitment short where another would not be.
            if (hasTime && TotalShortfallMw(schedule) > TotalShortfallMw(committed) + toleranceMw)
            {
                continue;
            }

            var plan = new Plan
            {
                Problem = problem,
                Schedule = schedule,
                Gap = gap,
                IsCutShort = status == CommitmentStatus.TimeLimit && gap.Relative > limits.Gap,
                Network = [.. flows.Select(Summary)],
                Forecasts = request.Forecasts,
                Open = request.Start.Open,
            };
            return new PlanResult(plan, flows);
        }
    }

    private static (CommitmentProblem, Schedule, AcSolution?[]) CoverLosses(
        Site site,
        CommitmentProblem problem,
        Schedule schedule,
        AcSolution?[] flows,
        double toleranceMw,
        CancellationToken cancellation
    )
    {
        for (var round = 1; round <= MaxRounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            var mayFall = round <= FreeRounds;
            double[] lossMw = [.. flows.Zip(problem.LossMw, (flow, coveredMw) => Math.Max(flow?.LossMw ?? 0, mayFall ? 0 : coveredMw))];
            if (lossMw.Zip(problem.LossMw, (mw, coveredMw) => Math.Abs(mw - coveredMw)).Max() <= toleranceMw)
            {
                break;
            }

            problem = problem with { LossMw = lossMw };
            schedule = Redispatch.Of(new Refinements(problem, site.SolveLimits.Gap), schedule, costTolerance: 1).Schedule;
            flows = PlanFlows.Update(site, problem, schedule, flows);
        }

        return (problem, schedule, flows);
    }

    private static bool IsBroken(InjectionLimit limit, CommitmentProblem problem, Schedule schedule) =>
        ScheduleFigures.Injections(problem, schedule)(limit.Period).Sum(each => limit.Weights.GetValueOrDefault(each.Bus) * each.PowerMw)
        > limit.MaxMw + 1e-6;

    private static double TotalShortfallMw(Schedule schedule) => schedule.Shortfalls.Sum(shortfall => shortfall.PowerMw);

    private static NetworkPlan? Summary(AcSolution? flow) =>
        flow is null
            ? null
            : new NetworkPlan(
                flow.Voltages.Min(bus => bus.VmPu),
                flow.Voltages.Max(bus => bus.VmPu),
                flow.ViolatedBuses,
                flow.Point.Positions
            );
}
