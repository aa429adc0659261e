using System.Globalization;
using GridOps.Operations;
using GridOps.Operations.Runs;
using Grpc.Core;

namespace GridOps.Api;

internal sealed class RunApi(ControlLoop loop, Streams streams) : V1.RunService.RunServiceBase
{
    private const int UsualPageSize = 50;
    private const int MaxPageSize = 1000;

    public override async Task<V1.StartRunResponse> StartRun(V1.StartRunRequest request, ServerCallContext context)
    {
        RequestFaults.RequireNow(request.Kind.As<RunKind>() is not null, "kind", "must be day-ahead, intraday or real-time");
        return new() { Run = (await loop.Runs.Request(request.Kind.To<RunKind>(), RunTrigger.Request)).ToMessage() };
    }

    public override async Task<V1.GetRunResponse> GetRun(V1.GetRunRequest request, ServerCallContext context) =>
        new() { Run = (await FindAsync(request.RunId)).ToMessage() };

    public override async Task WatchRun(
        V1.WatchRunRequest request,
        IServerStreamWriter<V1.WatchRunResponse> responseStream,
        ServerCallContext context
    )
    {
        // Listening begins before the look-up, so that no change falls between the two.
        using var updates = loop.Runs.Updates.Listen();
        var last = await FindAsync(request.RunId);
        await responseStream.WriteAsync(new() { Run = last.ToMessage() });
        if (last.IsOver)
        {
            return;
        }

        await streams.PumpAsync(updates, context, async (run, cancellation) =>
        {
            if (run.Id == last.Id && run.Status > last.Status)
            {
                last = run;
                await responseStream.WriteAsync(new() { Run = run.ToMessage() }, cancellation);
            }

            return !last.IsOver;
        });
    }

    public override async Task<V1.CancelRunResponse> CancelRun(V1.CancelRunRequest request, ServerCallContext context)
    {
        await loop.Runs.CancelAsync(request.RunId).WaitAsync(context.CancellationToken);
        return new() { Run = (await FindAsync(request.RunId)).ToMessage() };
    }

    public override async Task<V1.ListRunsResponse> ListRuns(V1.ListRunsRequest request, ServerCallContext context)
    {
        var (faults, kind, beforeId) = (new RequestFaults(), request.Kind.As<RunKind>(), long.MaxValue);
        faults.Require(kind is not null || request.Kind == V1.RunKind.Unspecified, $"kind", "is not a known kind");
        faults.Require(request.PageSize >= 0, $"page_size", "must not be negative");
        faults.Require(
            request.PageToken == "" || long.TryParse(request.PageToken, NumberStyles.None, CultureInfo.InvariantCulture, out beforeId),
            $"page_token",
            "is not one that this service gave"
        );
        faults.ThrowIfAny();

        var size = request.PageSize == 0 ? UsualPageSize : Math.Min(request.PageSize, MaxPageSize);
        var runs = await loop.Journal.ListRunsAsync(kind, beforeId, size + 1);
        return new()
        {
            Runs = { runs.Take(size).Select(Wire.ToMessage) },
            NextPageToken = runs.Count > size ? Invariant($"{runs[size - 1].Id}") : "",
        };
    }

    private async Task<Run> FindAsync(long id)
    {
        RequestFaults.RequireNow(id > 0, "run_id", "must be above 0");
        return await loop.Journal.FindRunAsync(id) ?? throw RequestFaults.NotFound(Invariant($"run {id}"));
    }
}
