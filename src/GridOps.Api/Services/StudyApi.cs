using GridOps.Api.Access;
using GridOps.Api.Cluster;
using GridOps.Api.Studying;
using GridOps.Operations.Access;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Operator)]
[AnyNode]
internal sealed class StudyApi(StudyQueue queue) : V1.StudyService.StudyServiceBase
{
    public override Task SiteStorage(
        V1.SiteStorageRequest request,
        IServerStreamWriter<V1.SiteStorageResponse> responseStream,
        ServerCallContext context
    ) => queue.StreamAsync(request, responseStream, context, share => new() { Progress = share });

    public override Task BuildVirtualPlant(
        V1.BuildVirtualPlantRequest request,
        IServerStreamWriter<V1.BuildVirtualPlantResponse> responseStream,
        ServerCallContext context
    ) => queue.StreamAsync(request, responseStream, context, share => new() { Progress = share });

    public override Task SolveCommitment(
        V1.SolveCommitmentRequest request,
        IServerStreamWriter<V1.SolveCommitmentResponse> responseStream,
        ServerCallContext context
    ) => queue.StreamAsync(request, responseStream, context, share => new() { Progress = share });

    public override Task Backtest(
        V1.BacktestRequest request,
        IServerStreamWriter<V1.BacktestResponse> responseStream,
        ServerCallContext context
    ) => queue.StreamAsync(request, responseStream, context, share => new() { Progress = share });
}
