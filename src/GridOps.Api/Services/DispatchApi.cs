using GridOps.Api.Access;
using GridOps.Api.Cluster;
using GridOps.Api.Studying;
using GridOps.Operations.Access;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Operator)]
[AnyNode]
internal sealed class DispatchApi(StudyQueue queue) : V1.DispatchService.DispatchServiceBase
{
    public override Task<V1.SolveDispatchResponse> SolveDispatch(V1.SolveDispatchRequest request, ServerCallContext context) =>
        queue.RunAsync<V1.SolveDispatchResponse>(request, _ => { }, context);
}
