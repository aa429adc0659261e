using System.Runtime.CompilerServices;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Api.Studying;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;
using GridOps.Operations.Runs;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class RunApi(PlantQueries plant, JournalQueries journal, ServiceCommands commands, Streams streams, StudyDesk desk)
    : V1.RunService.RunServiceBase
{
    [Needs(Role.Operator)]
    public override async Task<V1.StartRunResponse> StartRun(V1.StartRunRequest request, ServerCallContext context)
    {
        var kind = request.Kind.As<RunKind>() ?? throw RequestFaults.Invalid("kind", "must be day-ahead, intraday, real-time or proposal");
        return new() { Run = (await FindAsync(await commands.StartRunAsync(context.OrderOf(request), kind))).ToMessage() };
    }

    public override async Task<V1.GetRunResponse> GetRun(V1.GetRunRequest request, ServerCallContext context) =>
        new() { Run = (await FindAsync(request.RunId)).ToMessage() };

    public override Task WatchRun(
        V1.WatchRunRequest request,
        IServerStreamWriter<V1.WatchRunResponse> responseStream,
        ServerCallContext context
    ) => streams.PumpAsync(FollowAsync(request.RunId, default), responseStream, context, endsWithLease: true);

    [Needs(Role.Operator)]
    public override async Task<V1.CancelRunResponse> CancelRun(V1.CancelRunRequest request, ServerCallContext context)
    {
        var run = await FindAsync(request.RunId);
        await commands.CancelRunAsync(context.OrderOf(request), run.Id).WaitAsync(context.CancellationToken);
        return new() { Run = (await FindAsync(run.Id)).ToMessage() };
    }

    public override async Task<V1.ListRunsResponse> ListRuns(V1.ListRunsRequest request, ServerCallContext context)
    {
        var filter = Filters.Read(request.Filter);
        RunKind[] kinds = Filters.Choice<RunKind>(request.Kind, "kind") is { } kind ? [kind] : [];
        var status = Filters.Choice<RunStatus>(request.Status, "status");
        var lists = await journal.ListsAsync();
        var (runs, next) = await Paging
            .Of(request.PageSize, request.PageToken)
            .ReadAsync((before, count) => lists.RunsAsync(filter, kinds, status, before, count), run => run.Id);
        return new() { Runs = { runs.Select(Wire.ToMessage) }, NextPageToken = next };
    }

    public override async Task<V1.ExplainRunResponse> ExplainRun(V1.ExplainRunRequest request, ServerCallContext context)
    {
        var run = await FindAsync(request.RunId);
        return (await journal.ExplainRunAsync(run.Id).WaitAsync(context.CancellationToken)).ToMessage();
    }

    [Needs(Role.Operator)]
    public override async Task<V1.ReplayRunResponse> ReplayRun(V1.ReplayRunRequest request, ServerCallContext context)
    {
        var asked = request.WhatIf ?? new V1.WhatIf();
        RequestFaults.RequireNow(asked.DemandScale is >= 0 and <= 10, "what_if.demand_scale", "must be from 0 to 10");
        RequestFaults.RequireNow(asked.RenewableScale is >= 0 and <= 10, "what_if.renewable_scale", "must be from 0 to 10");
        var whatIf = new WhatIf
        {
            DemandScale = asked.HasDemandScale ? asked.DemandScale : 1,
            RenewableScale = asked.HasRenewableScale ? asked.RenewableScale : 1,
            Tripped = asked.Tripped,
        };
        var replay = await journal.LoadReplayAsync((await FindAsync(request.RunId)).Id);
        var result = await desk.RunAsync(cancellation => replay.Run(whatIf, cancellation), context);
        var (kind, plan, setpoints, isSame) = result;
        return new()
        {
            Plan = plan?.ToMessage(kind),
            Setpoints =
            {
                setpoints.Select(each =>
                    new SetpointRecord(request.RunId, each, WriteStatus.Advised, plant.Now).ToMessage()
                ),
            },
            Same = isSame,
            Summary = { replay.InWords(result) },
        };
    }

    private async IAsyncEnumerable<V1.WatchRunResponse> FollowAsync(long id, [EnumeratorCancellation] CancellationToken cancellation)
    {
        // Listening begins before the look-up, so that no change falls between the two.
        using var updates = journal.ListenToRuns();
        for (var (last, run) = ((Run?)null, await FindAsync(id)); ;)
        {
            if (run.Id == id && !(run.Status <= last?.Status))
            {
                yield return new() { Run = (last = run).ToMessage() };
                if (run.IsOver)
                {
                    yield break;
                }
            }

            await updates.WaitAsync(cancellation);
            run = updates.TryRead(out var next) && !updates.HasMissed ? next : await FindAsync(id);
        }
    }

    private async Task<Run> FindAsync(long id)
    {
        RequestFaults.RequireNow(id > 0, "run_id", "must be above 0");
        return await journal.FindRunAsync(id) ?? throw RequestFaults.NotFound(Invariant($"run {id}"));
    }
}
