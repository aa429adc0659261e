using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;

namespace GridOps.Scada;

/// <summary>The one owner of the connection to a server: it connects, listens, fails over, and connects again.</summary>
internal sealed class ServerLink(Site site, FieldServer server) : IServerLink
{
    private readonly List<UaClient> _clients = [.. Connections.Of(site, server).Select(options => new UaClient(options))];
    private readonly Dictionary<UaClient, string> _faults = [];
    private TagSubscription? _subscription;
    private volatile TagSubscription? _live;

    private WriteResult Down => new(WriteOutcome.NotSent, $"the link to {server.Name} is down");

    public async Task RunAsync(TagIntake intake, EventLog events, CancellationToken cancellation)
    {
        await Reconnection.KeepAsync(token => TryEndpointsAsync(intake, token), cancellation);
        await Task.WhenAll(_clients.Select(client => client.DisposeAsync().AsTask()));
    }

    public async Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<PointWrite> writes, Fence fence) =>
        _live is { } live ? await live.Writer.WriteAsync(writes, fence) : [.. writes.Select(_ => Down)];

    public async Task<RawValue> ReadAsync(Point point)
    {
        try
        {
            var client = _live?.Client ?? throw new UaException(StatusCode.BadNotConnected, Down.Detail);
            return UaPoints.RawOf(
                point,
                (await client.ReadApartAsync([UaPoints.NodeOf(point)], server.Timeout, CancellationToken.None))[0]
            );
        }
        catch (UaException error)
        {
            return UaPoints.RawOf(point, new DataValue(default, error.Status));
        }
    }

    public async Task<WriteResult> BeatAsync(int count, Fence fence) =>
        _live is { } live ? await live.Writer.BeatAsync(count, fence) : Down;

    /// <summary>
    /// The endpoint last in use comes first, since its session may still be there. True once a link has held for a while.
    /// </summary>
    private async Task<bool> TryEndpointsAsync(TagIntake intake, CancellationToken cancellation)
    {
        foreach (var client in _clients.OrderBy(client => client != _subscription?.Client).ToList())
        {
            var upAt = (long?)null;
            try
            {
                await ListenAsync(client, intake, () => upAt = TimeProvider.System.GetTimestamp(), cancellation);
                return true;
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                _live = null;
                _faults[client] = $"{client.Options.Url.OriginalString}: {error.Message}";
                intake.LinkDown(string.Join("; ", _faults.Values));
                await client.DropChannelAsync();
            }

            if (
                upAt is { } since
                && _subscription is { } last
                && TimeProvider.System.GetElapsedTime(since, last.HeardAt) > Reconnection.Settled
            )
            {
                return true;
            }
        }

        cancellation.ThrowIfCancellationRequested();
        return false;
    }

    /// <summary>Returns, rather than throws, when the server has gained tags that it lacked.</summary>
    private async Task ListenAsync(UaClient client, TagIntake intake, Action onUp, CancellationToken cancellation)
    {
        var kept = _subscription is { CanResume: true } && _subscription.Client == client ? _subscription : null;
        var isResumed = await client.ConnectAsync(resume: kept is not null, cancellation);
        await client.CheckHealthAsync(heedsServiceLevel: server.Backup is not null, cancellation);
        if (!isResumed || kept is null)
        {
            _subscription = null;
            kept = await TagSubscription.CreateAsync(client, server, intake, cancellation);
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
