using Google.Protobuf.WellKnownTypes;
using Grpc.Core;

namespace GridOps.Interop.Live;

/// <summary>What came of a trial. The faults are empty where nothing was lost or repeated.</summary>
internal sealed record KillResult(
    int Commands,
    int Plans,
    int Switchings,
    int Interrupted,
    int UnknownWrites,
    IReadOnlyList<string> Faults
);

/// <summary>Kills the service at random moments while an operator gives commands and starts and stops a unit, and then takes stock.</summary>
internal sealed class KillTrial(LiveSite site)
{
    /// <summary>For its site: readings so late that commands cross with them.</summary>
    public const string Lag = "400ms";

    /// <summary>A start that a kill caught between the journal and the wire is never sent, so the operator gives up on it.</summary>
    private const int CommandsPerSwitching = 150;

    private readonly List<string> _acknowledged = [];
    private readonly HashSet<long> _plans = [];
    private readonly HashSet<long> _outages = [];
    private readonly Timestamp _nextYear = DateTimeOffset.UtcNow.AddYears(1).ToTimestamp();
    private (bool ToRun, int Since) _spare;
    private Func<V1.ControlService.ControlServiceClient, string, Task>? _unanswered;

    public async Task<KillResult> RunAsync(int kills, int seed)
    {
        var random = new Random(seed);
        for (var kill = 0; kill < kills; kill++)
        {
            // One in five dies as it starts.
            var process = site.Launch();
            var operating = kill % 5 == 2 ? Task.CompletedTask : OperateAsync(await LeadingAsync(process), () => false);
            await Task.Delay(TimeSpan.FromSeconds((kill % 5 == 2 ? 2 : 4) * random.NextDouble()));
            await process.KillAsync();
            await operating;
        }

        // So short a trial that no unit has been switched yet goes on until one has.
        var (lastKill, last) = (DateTimeOffset.UtcNow, await LeadingAsync(site.Launch()));
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(90));
        await OperateAsync(last, () =>
            patience.IsCancellationRequested || (_unanswered is null && _plans.Count > 0 && site.Record.Any(each => each.Switches))
        );
        return await TakeStockAsync(last, lastKill);
    }

    /// <summary>On PostgreSQL it first waits out the lease of the one that was killed.</summary>
    private static async Task<ServeProcess> LeadingAsync(ServeProcess process)
    {
        await process.ReadyAsync();
        await Programs.UntilAsync(LeadsAsync, "it leads");
        return process;

        async Task<bool> LeadsAsync() =>
            (await new V1.NodeService.NodeServiceClient(process.Channel).ListNodesAsync(new())).Nodes.Any(node =>
                node is { Answering: true, Leadership: > 0 }
            );
    }

    private static async Task<List<T>> AllAsync<T>(Func<string, Task<(IEnumerable<T> Items, string Next)>> page)
    {
        var (all, token) = (new List<T>(), "");
        do
        {
            (var items, token) = await page(token);
            all.AddRange(items);
        } while (token != "");
        return all;
    }

    /// <summary>A command with no answer is sent again under the same id, as a client should.</summary>
    private async Task OperateAsync(ServeProcess process, Func<bool> isDone)
    {
        try
        {
            for (; !isDone(); await Task.Delay(25))
            {
                var id = Invariant($"command-{_acknowledged.Count}");
                await (_unanswered ??= NextCommand())(new(process.Channel), id);
                _acknowledged.Add(id);
                _unanswered = null;
                var planId = (await new V1.SiteService.SiteServiceClient(process.Channel).GetStateAsync(new())).PlanId;
                _ = planId > 0 && _plans.Add(planId);
            }
        }
        catch (RpcException error) when (error.Status.DebugException is not null)
        {
            // The process is gone. A refusal of its own would have no exception behind it.
        }
    }

    private Func<V1.ControlService.ControlServiceClient, string, Task> NextCommand()
    {
        var count = _acknowledged.Count;
        if (site.IsSpareRunning == _spare.ToRun || count - _spare.Since > CommandsPerSwitching)
        {
            _spare = (!_spare.ToRun, count);
            var request = new V1.SetOverrideRequest
            {
                Asset = LiveSite.Spare,
                Quantity = V1.Quantity.RunCommand,
                Value = _spare.ToRun ? 1 : 0,
                Duration = TimeSpan.FromDays(2).ToDuration(),
            };
            return async (control, id) => await control.SetOverrideAsync(new(request) { RequestId = id });
        }

        // Most are of a kind that asks for no new plan and drops few writes, so that the loop gets its work done.
        return count % 25 == 1 ? AddOutageAsync : AuthoriseAsync;
    }

    private static async Task AuthoriseAsync(V1.ControlService.ControlServiceClient control, string id)
    {
        await control.AuthoriseTripResponseAsync(new() { RequestId = id, Duration = TimeSpan.FromDays(1).ToDuration() });
        await Task.Delay(25);
    }

    private async Task AddOutageAsync(V1.ControlService.ControlServiceClient control, string id)
    {
        var outage = new V1.AddOutageRequest
        {
            RequestId = id,
            Asset = "battery",
            StartTime = _nextYear,
            EndTime = _nextYear + new Duration { Seconds = 60 },
        };
        _outages.Add((await control.AddOutageAsync(outage)).Directives.Outages[^1].Id);
    }

    private async Task<KillResult> TakeStockAsync(ServeProcess process, DateTimeOffset lastKill)
    {
        var audit = await AllAsync<V1.AuditEntry>(async token =>
            await new V1.AuditService.AuditServiceClient(process.Channel).ListAuditEntriesAsync(
                new()
                {
                    WithSetpoints = true,
                    PageSize = 1000,
                    PageToken = token,
                }
            )
                is var page
                ? (page.Entries, page.NextPageToken)
                : default
        );
        var runs = await AllAsync<V1.Run>(async token =>
            await new V1.RunService.RunServiceClient(process.Channel).ListRunsAsync(new() { PageSize = 1000, PageToken = token })
                is var page
                ? (page.Runs, page.NextPageToken)
                : default
        );
        var directives = (await new V1.ControlService.ControlServiceClient(process.Channel).GetDirectivesAsync(new())).Directives;
        var (entries, taken) = (audit.ToLookup(entry => entry.RequestId), site.Record.ToList());
        var writes = audit.FindAll(entry => entry.Action == "setpoint.write");
        List<string> faults =
        [
            .. _acknowledged
                .Where(id => entries[id].Count() != 1)
                .Select(id => Invariant($"{id} is in the trail {entries[id].Count()} times")),
            .. _outages.SetEquals(directives.Outages.Select(each => each.Id))
                ? []
                : new[] { "the outages are not those that were acknowledged" },
            .. directives.Overrides.Single().Value == (_spare.ToRun ? 1 : 0)
                ? []
                : new[] { "the override is not the last that was acknowledged" },
            .. runs.Where(run => run.FinishTime is null && run.RequestTime.ToDateTimeOffset() < lastKill)
                .Select(run => Invariant($"run {run.Id} was left open")),
            .. taken.Where(each => each.IsRepeat).Select(each => $"{each.Setpoint} was sent twice"),
        ];
        foreach (var id in _plans)
        {
            faults.AddRange(
                (await process.Http.GetAsync(Invariant($"/v1/plan?plan_id={id}"))).IsSuccessStatusCode
                    ? []
                    : [Invariant($"plan {id} is lost")]
            );
        }

        return new KillResult(
            _acknowledged.Count,
            _plans.Count,
            taken.Count(each => each.Switches),
            runs.Count(run => run.Status == V1.RunStatus.Interrupted),
            writes.Count(entry => entry.Detail.Contains("unknown")),
            faults
        );
    }
}
