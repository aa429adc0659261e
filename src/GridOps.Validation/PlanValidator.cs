using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Validation;

/// <summary>Checks a plan's schedule, its bound, and that it covers the losses of a true AC power flow in every period.</summary>
public static class PlanValidator
{
    /// <summary>The losses covered may fall short of the AC losses by this share of the peak load.</summary>
    private const double LossTolerance = 5e-4;

    /// <summary>A bound may pass the objective by this share of it, which is the solver's own arithmetic.</summary>
    private const double BoundTolerance = 1e-6;

    /// <summary>A bound above the objective cannot be true, since that schedule itself costs less.</summary>
    internal static IReadOnlyList<Violation> Check(ModelGap gap) =>
        gap.LowerBound <= gap.Objective + (BoundTolerance * (1 + Math.Abs(gap.Objective)))
            ? []
            :
            [
                new Violation(
                    "plan",
                    null,
                    Invariant($"its lower bound, {gap.LowerBound:0.##}, is above its objective, {gap.Objective:0.##}")
                ),
            ];

    /// <summary>
    /// The plan as an answer to the problem that was asked. The planner may only add what it learns from the AC power flow: losses, which
    /// the check holds against that flow, and limits on the injections.
    /// </summary>
    internal static Plan AsAnswerTo(CommitmentProblem asked, Plan plan) =>
        plan with
        {
            Problem = asked with { LossMw = plan.Problem.LossMw, InjectionLimits = plan.Problem.InjectionLimits },
        };

    public static IReadOnlyList<Violation> Check(Site site, Plan plan, IReadOnlyList<AcSolution?> flows)
    {
        var findings = new Findings();
        if (plan.Problem.LossMw.Count != plan.Problem.Periods.Count || !plan.Problem.LossMw.All(mw => mw >= -Findings.Tolerance))
        {
            return [new Violation("plan", null, "it does not have a loss of 0 or more for each period")];
        }

        findings.Require(flows.Count == plan.Problem.Periods.Count, "plan", null, "it does not have a power flow for each period");
        if (ScheduleValidator.Check(findings, plan.Problem, plan.Schedule) && flows.Count == plan.Problem.Periods.Count)
        {
            foreach (var (t, flow) in flows.Index())
            {
                findings.Require(
                    flow is null == plan.Network[t] is null,
                    "network",
                    t,
                    "the plan's voltages have no power flow behind them"
                );
                if (flow is not null)
                {
                    CheckPeriod(findings, site, plan, flow, t);
                }
            }
        }

        foreach (var device in site.SteppedDevices)
        {
            var positions = plan
                .Problem.Periods.Zip(plan.Network, (period, network) => (period.Start, Network: network))
                .Where(each => each.Network is not null)
                .Select(each => (Day: site.TimeZone.DateOf(each.Start), Position: each.Network!.Positions[device.Name]))
                .ToList();
            var operations = positions
                .Zip(positions.Skip(1), (before, after) => (after.Day, Steps: Math.Abs(after.Position - before.Position)))
                .GroupBy(move => move.Day, move => move.Steps);
            findings.Require(
                !operations.Any(day => day.Sum() > device.MaxOperationsPerDay),
                device.Name,
                null,
                "it takes more steps in a day than it may"
            );
        }

        return [.. Check(plan.Gap), .. findings.Violations];
    }

    private static void CheckPeriod(Findings findings, Site site, Plan plan, AcSolution flow, int t)
    {
        AcRules.Check(findings, site, flow, t);
        var isAsDeclared = plan.Network[t]?.ViolatedBuses.SequenceEqual(flow.ViolatedBuses) != false;
        findings.Require(isAsDeclared, "network", t, "the plan does not declare the buses that its power flow has outside their limits");
        findings.Within(flow.LossMw, 0, plan.Problem.LossMw[t] + (LossTolerance * site.ScaleMw), "network", t, "the AC loss in MW");

        var schedule = plan.Schedule;
        var sources = plan.Parts.Select(part => (part.Asset.Name, PowerMw: part.InjectionMw(t)));
        foreach (var (name, powerMw) in sources.Where(source => source.Name != flow.Point.Leader))
        {
            findings.Equal(flow.Point.Injections.GetValueOrDefault(name).Mw, powerMw, name, t, "its power in the power flow, in MW,");
        }

        var unservedMw = schedule.Shortfalls.Where(each => each.Kind == ShortfallKind.Supply && each.Period == t).Sum(each => each.PowerMw);
        var servedMw = -site.Loads.Sum(load => flow.Point.Injections.GetValueOrDefault(load.Name).Mw);
        findings.Equal(servedMw, Math.Max(0, plan.Problem.DemandMw[t] - unservedMw), "network", t, "the demand in the power flow, in MW,");
        foreach (var (load, shares) in plan.Problem.LoadShares)
        {
            findings.Equal(
                -flow.Point.Injections.GetValueOrDefault(load).Mw,
                shares[t] * servedMw,
                load,
                t,
                "its demand in the power flow, in MW,"
            );
        }
    }
}
