using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Operations.Access;
using GridOps.Operations.Queries;
using GridOps.Operations.Runs;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class PlanApi(PlantQueries plant, JournalQueries journal) : V1.PlanService.PlanServiceBase
{
    public override async Task<V1.GetPlanResponse> GetPlan(V1.GetPlanRequest request, ServerCallContext context)
    {
        var (kind, plan) = request.WhichCase switch
        {
            V1.GetPlanRequest.WhichOneofCase.PlanId => await ByIdAsync(request.PlanId),
            V1.GetPlanRequest.WhichOneofCase.DayAheadDate => (RunKind.DayAhead, await ByDateAsync(request.DayAheadDate)),
            _ => (RunKind.Intraday, plant.PlanInForce ?? throw RequestFaults.NotFound("plan in force")),
        };
        var message = plan.ToMessage(kind);
        message.Status = request.WhichCase == V1.GetPlanRequest.WhichOneofCase.None
            ? V1.PlanStatus.InForce
            : (await journal.Plans.StatusAsync(kind, plan)).To<V1.PlanStatus>();
        return new() { Plan = message };
    }

    public override async Task<V1.GetSetpointsResponse> GetSetpoints(V1.GetSetpointsRequest request, ServerCallContext context)
    {
        RequestFaults.RequireNow(request.RunId >= 0, "run_id", "must not be negative");
        if (request.RunId > 0 && await journal.FindRunAsync(request.RunId) is null)
        {
            throw RequestFaults.NotFound(Invariant($"run {request.RunId}"));
        }

        var setpoints = (await journal.ListSetpointsAsync(request.RunId > 0 ? request.RunId : null)).Select(PlanMessages.ToMessage);
        return new() { Setpoints = { setpoints } };
    }

    private async Task<(RunKind, Plan)> ByIdAsync(long id)
    {
        RequestFaults.RequireNow(id > 0, "plan_id", "must be above 0");
        return await journal.FindPlanAsync(id) ?? throw RequestFaults.NotFound(Invariant($"plan {id}"));
    }

    private async Task<Plan> ByDateAsync(string text)
    {
        var date = RequestFaults.Date(text, "day_ahead_date");
        return await journal.FindPlanAtAsync(RunKind.DayAhead, plant.Site.TimeZone.Day(date).Start)
            ?? throw RequestFaults.NotFound($"day-ahead plan for {text}");
    }
}
