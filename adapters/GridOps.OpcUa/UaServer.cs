using System.Net;
using System.Net.Sockets;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Server;

namespace GridOps.OpcUa;

/// <summary>
/// A small server of folders and variables. Made with a port, it is a simulator's: on loopback only, and with no security.
/// </summary>
public sealed class UaServer : IAsyncDisposable
{
    /// <summary>Intervals and timeouts of the protocol run in real time, whatever the plant's clock does.</summary>
    private readonly TimeProvider _timer = TimeProvider.System;
    private readonly TimeProvider _clock;
    private readonly ServerTerms _terms;
    private readonly Lock _lock = new();
    private readonly AddressSpace _nodes;
    private readonly Attributes _attributes;
    private readonly Sessions _sessions;
    private readonly Services _services;
    private readonly TcpListener _listener;
    private readonly CancellationTokenSource _stopping = new();
    private Task _running = Task.CompletedTask;
    private TaskCompletionSource? _delivered;

    /// <param name="port">Zero for any free one.</param>
    /// <param name="clock">Stamps the values.</param>
    public UaServer(int port, TimeProvider clock)
        : this(new ServerTerms(new IPEndPoint(IPAddress.Loopback, port)), clock) { }

    internal UaServer(ServerTerms terms, TimeProvider clock)
    {
        _terms = terms;
        _clock = clock;
        _listener = new TcpListener(terms.Address);
        _nodes = new AddressSpace(terms, clock);
        _attributes = new Attributes(_nodes, clock);
        _sessions = new Sessions(terms, _nodes, () => Url, _timer);
        _services = new Services(terms, _nodes, _attributes, _sessions, _timer);
    }

    public Uri Url => new($"{ConnectionOptions.Scheme}://{_listener.LocalEndpoint}");

    /// <summary>How many values of the variables added here have gone to subscribers.</summary>
    public long ValuesPublished { get; private set; }

    /// <summary>Completes early only by a fault of its own.</summary>
    internal Task Running => _running;

    /// <summary>Adds a variable to a folder under Objects. With <paramref name="onWrite"/>, clients may write it.</summary>
    public NodeId AddVariable(ExpandedNodeId id, string folder, string name, Variant value, Action<Variant>? onWrite = null)
    {
        lock (_lock)
        {
            var folderId = new NodeId(1, $"folder:{folder}");
            var nodeId = _nodes.Place(id);
            if (_nodes.Find(folderId) is null)
            {
                _nodes.Add(folderId, folder, StandardNodes.Objects, NodeTraits.Folder);
            }

            if (_nodes.Find(nodeId) is null)
            {
                var traits = NodeTraits.Of(value) with
                {
                    OnWrite = onWrite is null ? null : (_, given) => Store(nodeId, given.Value, onWrite),
                };
                _nodes.Set(_nodes.Add(nodeId, name, folderId, traits), value);
            }

            return nodeId;
        }
    }

    /// <summary>Has each write request judged as a whole. One that is not admitted changes nothing.</summary>
    public void Guard(Func<IReadOnlyList<(NodeId Node, Variant Value)>, bool> admits) => _attributes.Admits = admits;

    /// <exception cref="SocketException">The port is taken.</exception>
    public void Start()
    {
        _listener.Start();
        _running = Task.WhenAll(AcceptAsync(_stopping.Token), TickAsync(_stopping.Token));
    }

    /// <summary>Changes values, and the server's time, as one step that no subscriber sees half of.</summary>
    public void Update(IEnumerable<(NodeId Node, Variant Value)> values) =>
        Update(values.Select(each => (each.Node, each.Value, StatusCode.Good)));

    /// <summary>Publishes at once, and completes when every connected subscriber has acknowledged all changes.</summary>
    public Task FlushAsync(CancellationToken cancellation)
    {
        lock (_lock)
        {
            foreach (var subscription in _sessions.All.SelectMany(session => session.Subscriptions.Values))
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

    internal void Update(IEnumerable<(NodeId Node, Variant Value, StatusCode Status)> values) =>
        Edit(nodes =>
        {
            foreach (var (node, value, status) in values)
            {
                nodes.Set(node, value, status);
            }

            nodes.SetTime();
        });

    /// <summary>No request is served meanwhile.</summary>
    internal void Edit(Action<AddressSpace> edit)
    {
        lock (_lock)
        {
            edit(_nodes);
        }
    }

    private StatusCode Store(NodeId node, Variant value, Action<Variant> onWrite)
    {
        var numbers = (value.Value as object?[] ?? [value.Value]).Select(each => (value with { Value = each }).AsNumber()).ToList();
        if (numbers.Contains(null) || !numbers.TrueForAll(number => double.IsFinite(number.GetValueOrDefault())))
        {
            return numbers.Contains(null) ? StatusCode.BadTypeMismatch : StatusCode.BadOutOfRange;
        }

        _nodes.Set(node, value);
        onWrite(value);
        return StatusCode.Good;
    }

    private async Task AcceptAsync(CancellationToken cancellation)
    {
        var connections = new List<(ServerConnection Connection, Task Running)>();

        // The ids of channels should differ from those before a restart (OPC 10000-6, 6.7.2.2).
        var channelId = (uint)Random.Shared.Next();
        try
        {
            while (true)
            {
                if (await TryAcceptAsync(cancellation) is not { } socket)
                {
                    continue;
                }

                connections.RemoveAll(each => each.Running.IsCompleted);
                var connection = new ServerConnection(socket, ++channelId, _terms, _clock);
                connections.Add((connection, Task.Run(() => connection.RunAsync(Serve, cancellation), CancellationToken.None)));
                if (connections.Count > _terms.MaxConnections)
                {
                    var dropped = connections.Find(each => !HasSession(each.Connection));
                    dropped.Connection.Dispose();
                    await dropped.Running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                }
            }
        }
        finally
        {
            await Task.WhenAll(connections.Select(each => each.Running));
        }
    }

    /// <summary>Null for a client that has gone before it was taken, or while the machine has no socket to spare.</summary>
    private async Task<Socket?> TryAcceptAsync(CancellationToken cancellation)
    {
        Socket? socket = null;
        try
        {
            socket = await _listener.AcceptSocketAsync(cancellation);
            socket.NoDelay = true;
            return socket;
        }
        catch (SocketException)
        {
            socket?.Dispose();
            await Task.Delay(_terms.Tick, cancellation);
            return null;
        }
    }

    /// <summary>
    /// When the server is full, the oldest channel without one gives way, so that strangers lock no one out (OPC 10000-4, 5.5.2).
    /// </summary>
    private bool HasSession(ServerConnection connection)
    {
        lock (_lock)
        {
            return _sessions.All.Any(session => session.IsActivated && session.Connection == connection);
        }
    }

    private async Task TickAsync(CancellationToken cancellation)
    {
        using var ticks = new PeriodicTimer(_terms.Tick, _timer);
        while (await ticks.WaitForNextTickAsync(cancellation))
        {
            lock (_lock)
            {
                _sessions.Close(session => session.IsOver);
                Publish();
            }
        }
    }

    private void Serve(Call call, object? request)
    {
        lock (_lock)
        {
            _services.Serve(call, request);

            // Only these can give a subscription something to send before the next tick, or a flush its end.
            if (request is PublishRequest or WriteRequest or CreateMonitoredItemsRequest || _delivered is not null)
            {
                Publish();
            }
        }
    }

    private void Publish()
    {
        foreach (var session in _sessions.All)
        {
            session.Publish(_clock.GetUtcNow(), node => ValuesPublished += node.Id == StandardNodes.CurrentTime ? 0 : 1);
        }

        if (_delivered is not null && _sessions.All.All(session => session.IsDelivered))
        {
            _delivered.SetResult();
            _delivered = null;
        }
    }
}
