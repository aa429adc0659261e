using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Operations.Runs;
using GridOps.Planning.Commitment;
using GridOps.Planning.Dispatch;
using GridOps.Validation;

namespace GridOps.Operations.Control;

/// <summary>Plans and setpoints that have passed their check, for the loop and for replays alike.</summary>
internal static class Checked
{
    /// <exception cref="RunFailedException">It failed the check.</exception>
    public static PlanResult Plan(Site site, PlanRequest request, CancellationToken cancellation) =>
        Plan(site, request, Planner.Solve(site, request, cancellation));

    /// <summary>The check goes by the request, and so does the plan that comes back, whatever the planner says that it solved.</summary>
    /// <exception cref="RunFailedException">It failed the check.</exception>
    public static PlanResult Plan(Site site, PlanRequest request, PlanResult result)
    {
        var plan = PlanValidator.AsAnswerTo(request.Problem, result.Plan) with { Open = request.Start.Open };
        return PlanValidator.Check(site, plan, result.Flows) is [var first, ..] violations
            ? throw new RunFailedException(Invariant($"the plan failed {violations.Count} checks and was not used. {first}"))
            : result with { Plan = plan };
    }

    /// <exception cref="RunFailedException">They failed the check.</exception>
    public static DispatchDecision Dispatch(Site site, PlantState state, Plan plan)
    {
        var decision = RealTimeDispatcher.Decide(site, state, plan);
        return SetpointValidator.Check(site, state, decision) is [var first, ..] violations
            ? throw new RunFailedException(Invariant($"the setpoints failed {violations.Count} checks and were not used. {first}"))
            : decision;
    }
}
