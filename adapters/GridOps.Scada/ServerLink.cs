using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using Polly;
using Polly.Retry;

namespace GridOps.Scada;

/// <summary>The one owner of the connection to a server: it connects, listens, fails over, and connects again.</summary>
internal sealed class ServerLink(Site site, FieldServer server) : IServerLink
{
    /// <summary>A link that was heard from for less than this does not reset the backoff.</summary>
    private static readonly TimeSpan Settled = TimeSpan.FromSeconds(5);

    private static readonly ResiliencePipeline<bool> Backoff = new ResiliencePipelineBuilder<bool>()
        .AddRetry(
            new RetryStrategyOptions<bool>
            {
                ShouldHandle = new PredicateBuilder<bool>().HandleResult(false),
                MaxRetryAttempts = int.MaxValue,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = TimeSpan.FromMilliseconds(250),
                MaxDelay = TimeSpan.FromSeconds(10),
            }
        )
        .Build();

    private readonly List<UaClient> _clients = [.. Connections.Of(site, server).Select(options => new UaClient(options))];
    private readonly Dictionary<UaClient, string> _faults = [];
    private TagSubscription? _subscription;
    private volatile TagSubscription? _live;

    private WriteResult Down => new(WriteOutcome.NotSent, $"the link to {server.Name} is down");

    public async Task RunAsync(TagIntake intake, EventLog events, CancellationToken cancellation)
    {
        try
        {
            while (true)
            {
                await Backoff.ExecuteAsync(async token => await TryEndpointsAsync(intake, events, token), cancellation);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            await Task.WhenAll(_clients.Select(client => client.DisposeAsync().AsTask()));
        }
    }

    public async Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<(Tag Tag, double Value)> setpoints, Fence fence) =>
        _live is { } live ? await live.Writer.WriteAsync(setpoints, fence) : [.. setpoints.Select(_ => Down)];

    public async Task<WriteResult> BeatAsync(int count, Fence fence) =>
        _live is { } live ? await live.Writer.BeatAsync(count, fence) : Down;

    /// <summary>The endpoint last in use comes first, since its session may still be there. True once a link has held for a while.</summary>
    private async Task<bool> TryEndpointsAsync(TagIntake intake, EventLog events, CancellationToken cancellation)
    {
        foreach (var client in _clients.OrderBy(client => client != _subscription?.Client).ToList())
        {
            var upAt = (long?)null;
            try
            {
                await ListenAsync(client, intake, events, () => upAt = TimeProvider.System.GetTimestamp(), cancellation);
                return true;
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                _live = null;
                _faults[client] = $"{client.Options.Url.OriginalString}: {error.Message}";
                intake.LinkDown(string.Join("; ", _faults.Values));
                await client.DropChannelAsync();
            }

            if (upAt is { } since && _subscription is { } last && TimeProvider.System.GetElapsedTime(since, last.HeardAt) > Settled)
            {
                return true;
            }
        }

        cancellation.ThrowIfCancellationRequested();
        return false;
    }

    /// <summary>Returns, rather than throws, when the server has gained tags that it lacked.</summary>
    private async Task ListenAsync(UaClient client, TagIntake intake, EventLog events, Action onUp, CancellationToken cancellation)
    {
        var kept = _subscription is { CanResume: true } && _subscription.Client == client ? _subscription : null;
        var isResumed = await client.ConnectAsync(resume: kept is not null, cancellation);
        await client.CheckHealthAsync(heedsServiceLevel: server.Backup is not null, cancellation);
        if (!isResumed || kept is null)
        {
            _subscription = null;
            kept = await TagSubscription.CreateAsync(client, site, server, intake, events, cancellation);
            _subscription = kept;
        }

        try
        {
            await kept.RunAsync(
                () =>
                {
                    _live = kept;
                    _faults.Clear();
                    onUp();
                    intake.LinkUp($"{client.Options.Url.OriginalString} ({client.Security})");
                },
                cancellation
            );
        }
        finally
        {
            _live = null;
        }
    }
}
