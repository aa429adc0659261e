using System.Net;
using System.Net.Sockets;
using GridOps.OpcUa.Server;

namespace GridOps.OpcUa;

/// <summary>Just enough of a server for a simulator: loopback only, no security, scalar variables.</summary>
public sealed class UaServer : IAsyncDisposable
{
    internal const string ApplicationUri = "urn:GridOps:simulator";
    internal static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(25);

    private const int MaxConnections = 100;

    /// <summary>Intervals and timeouts of the protocol run in real time, whatever the plant's clock does.</summary>
    private readonly TimeProvider _timer = TimeProvider.System;
    private readonly TimeProvider _clock;
    private readonly Lock _lock = new();
    private readonly AddressSpace _nodes;
    private readonly Services _services;
    private readonly TcpListener _listener;
    private readonly CancellationTokenSource _stopping = new();
    private Task _running = Task.CompletedTask;
    private TaskCompletionSource? _delivered;

    /// <param name="port">Zero for any free one.</param>
    /// <param name="clock">Stamps the values.</param>
    public UaServer(int port, TimeProvider clock)
    {
        (_clock, _nodes, _listener) = (clock, new AddressSpace(clock), new TcpListener(IPAddress.Loopback, port));
        _services = new Services(_nodes, () => Url, _timer);
    }

    public Uri Url => new($"{ConnectionOptions.Scheme}://{_listener.LocalEndpoint}");

    /// <summary>How many values of the variables added here have gone to subscribers.</summary>
    public long ValuesPublished { get; private set; }

    /// <summary>Adds a variable to a folder under Objects. With <paramref name="onWrite"/>, clients may write it.</summary>
    public NodeId AddVariable(ExpandedNodeId id, string folder, string name, Variant value, Action<Variant>? onWrite = null)
    {
        lock (_lock)
        {
            var (folderId, nodeId) = (new NodeId(1, $"folder:{folder}"), _nodes.Place(id));
            if (_nodes.Find(folderId) is null)
            {
                _nodes.Add(folderId, folder, StandardNodes.Objects);
            }

            if (_nodes.Find(nodeId) is null)
            {
                _nodes.Add(nodeId, name, folderId, value, onWrite);
            }

            return nodeId;
        }
    }

    /// <summary>Has each write request judged as a whole. One that is not admitted changes nothing.</summary>
    public void Guard(Func<IReadOnlyList<(NodeId Node, Variant Value)>, bool> admits) => _nodes.Admits = admits;

    /// <exception cref="SocketException">The port is taken.</exception>
    public void Start()
    {
        _listener.Start();
        _running = Task.WhenAll(AcceptAsync(_stopping.Token), TickAsync(_stopping.Token));
    }

    /// <summary>Changes values, and the server's time, as one step that no subscriber sees half of.</summary>
    public void Update(IEnumerable<(NodeId Node, Variant Value)> values) =>
        Update(values.Select(each => (each.Node, each.Value, StatusCode.Good)));

    internal void Update(IEnumerable<(NodeId Node, Variant Value, StatusCode Status)> values)
    {
        lock (_lock)
        {
            foreach (var (node, value, status) in values)
            {
                _nodes.Set(node, value, status);
            }

            _nodes.Set(StandardNodes.CurrentTime, new Variant(BuiltInType.DateTime, _clock.GetUtcNow()));
        }
    }

    /// <summary>Publishes at once, and completes when every connected subscriber has acknowledged all changes.</summary>
    public Task FlushAsync(CancellationToken cancellation)
    {
        lock (_lock)
        {
            foreach (var subscription in _services.Sessions.Values.SelectMany(session => session.Subscriptions.Values))
            {
                subscription.IsUrgent = true;
            }

            var delivered = _delivered ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            Publish();
            return delivered.Task.WaitAsync(cancellation);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _listener.Dispose();
    }

    private async Task AcceptAsync(CancellationToken cancellation)
    {
        var connections = new List<Task>();
        try
        {
            for (var channelId = 1u; ; channelId++)
            {
                var socket = await _listener.AcceptSocketAsync(cancellation);
                connections.RemoveAll(connection => connection.IsCompleted);
                if (connections.Count >= MaxConnections)
                {
                    socket.Dispose();
                    continue;
                }

                socket.NoDelay = true;
                connections.Add(new ServerConnection(socket, channelId, _clock, _timer).RunAsync(Serve, cancellation));
            }
        }
        finally
        {
            await Task.WhenAll(connections);
        }
    }

    private async Task TickAsync(CancellationToken cancellation)
    {
        using var ticks = new PeriodicTimer(Tick, _timer);
        while (await ticks.WaitForNextTickAsync(cancellation))
        {
            lock (_lock)
            {
                _services.Sessions.Where(each => each.Value.IsExpired).ToList().ForEach(each => _services.Sessions.Remove(each.Key));
                Publish();
            }
        }
    }

    private void Serve(Call call, NodeId encodingId, Binary.UaReader reader)
    {
        lock (_lock)
        {
            _services.Serve(call, encodingId, reader);
            Publish();
        }
    }

    private void Publish()
    {
        foreach (var session in _services.Sessions.Values)
        {
            session.Publish(_clock.GetUtcNow(), node => ValuesPublished += node.Id == StandardNodes.CurrentTime ? 0 : 1);
        }

        if (_delivered is not null && _services.Sessions.Values.All(session => session.IsDelivered))
        {
            _delivered.SetResult();
            _delivered = null;
        }
    }
}
