using GridOps.Api.Access;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Ports;
using Grpc.Core;

namespace GridOps.Api;

[Needs(Role.Operator)]
internal sealed class DispatchApi(ICaseReader cases, StudyDesk desk) : V1.DispatchService.DispatchServiceBase
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(60);

    public override Task<V1.SolveDispatchResponse> SolveDispatch(V1.SolveDispatchRequest request, ServerCallContext context) =>
        desk.RunAsync(
            cancellation =>
            {
                var problem = StudyDesk.Read(request.Files, cases.DispatchProblem);
                problem = request.HasDemandMw ? problem with { DemandMw = request.DemandMw } : problem;
                RequestFaults.RequireNow(
                    double.IsFinite(problem.DemandMw) && problem.DemandMw >= 0,
                    "demand_mw",
                    "must be 0 or more, here or in the file"
                );
                using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
                patience.CancelAfter(TimeLimit);
                var result = Studies.Dispatch(problem, StudyDesk.Bats(request.Bats, Studies.DispatchEvaluations), patience.Token);
                return new V1.SolveDispatchResponse
                {
                    Fault = result.Fault ?? "",
                    FeasibleDemand =
                    {
                        result.FeasibleDemand.Select(range => new V1.PowerRange { LowMw = range.LowMw, HighMw = range.HighMw }),
                    },
                    Units =
                    {
                        problem.Units.Zip(result.PowerMw, (offer, mw) => new V1.UnitOutput { Name = offer.Unit.Name, PowerMw = mw }),
                    },
                    Cost = result.CostPerHour,
                    LowerBound = result.LowerBound,
                    LossMw = result.LossMw,
                    Evaluations = result.Evaluations,
                };
            },
            context
        );
}
