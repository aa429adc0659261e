using System.Globalization;
using GridOps.OpcUa.Client;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa;

/// <summary>
/// A client of one endpoint. It does not reconnect by itself: one owner calls <see cref="ConnectAsync"/>, first and after every
/// failure, and anyone may read and write in between.
/// </summary>
public sealed class UaClient(ConnectionOptions options) : IAsyncDisposable
{
    private readonly BatchSize _reads = new();
    private readonly BatchSize _writes = new();
    private ClientChannel? _channel;
    private ClientSession? _session;
    private volatile Link? _link;

    public ConnectionOptions Options { get; } = options;

    /// <summary>As the server gave it on this connection.</summary>
    public IReadOnlyList<string> Namespaces { get; private set; } = [];

    /// <summary>The policy and mode in use, for people to read.</summary>
    public string Security => Current.Channel.Security is { Mode: not SecurityMode.None } used ? $"{used.Policy}, {used.Mode}" : "none";

    /// <summary>How often to call <see cref="CheckHealthAsync"/>, which is often enough to keep the session alive.</summary>
    public TimeSpan HealthInterval => new[] { Options.Timeout, (_session?.Timeout ?? Options.SessionTimeout) / 3 }.Min();

    internal BatchSize Monitors { get; } = new();

    internal Link Current => _link ?? throw new UaException(StatusCode.BadNotConnected, "There is no connection");

    /// <summary>Opens a new channel. The session from before is taken up if the server still has it, so that none is left behind.</summary>
    /// <param name="resume">Whether to go on with that session and its subscription. If not, it is closed.</param>
    /// <param name="cancellation">Gives up.</param>
    /// <returns>Whether the session from before goes on.</returns>
    public async Task<bool> ConnectAsync(bool resume, CancellationToken cancellation)
    {
        await DropChannelAsync();
        var choice = await EndpointChoice.DiscoverAsync(Options, cancellation);
        var channel = _channel = await OpenAsync(choice, cancellation);
        if (_session is not null)
        {
            try
            {
                await _session.ActivateAsync(channel, choice, Options, cancellation);
                _session = resume || !await _session.CloseAsync(channel, Options) ? _session : null;
            }
            catch (UaException) when (channel.IsOpen)
            {
                _session = null;
            }
        }

        var isResumed = resume && _session is not null;
        _session ??= await ClientSession.CreateAsync(channel, choice, Options, cancellation);
        _link = new Link(channel, _session.Token, Options.Timeout);
        await LearnServerAsync(cancellation);
        return isResumed;
    }

    /// <summary>
    /// Throws where the server says that it is not running, and so may be serving old values. One that does not say passes.
    /// </summary>
    /// <param name="heedsServiceLevel">For one of a redundant pair (OPC 10000-4, 6.6.2.4.2). Small servers leave the level at 0.</param>
    /// <param name="cancellation">Gives up.</param>
    public async Task CheckHealthAsync(bool heedsServiceLevel, CancellationToken cancellation)
    {
        var values = await ReadAsync(
            [new ExpandedNodeId(StandardNodes.ServerState), new ExpandedNodeId(StandardNodes.ServiceLevel)],
            cancellation
        );
        var (state, level) = (
            values[0].Status.IsGood() ? values[0].Value.AsNumber() : null,
            values[1].Status.IsGood() ? values[1].Value.AsNumber() : null
        );
        if (state is not (null or 0) || (heedsServiceLevel && level <= 1))
        {
            throw new UaException(
                StatusCode.BadServerHalted,
                Invariant($"The server is out of service: its state is {state}, its service level {level}")
            );
        }
    }

    /// <summary>Ends the connection and leaves the session on the server, for the next connection to take up.</summary>
    public async Task DropChannelAsync()
    {
        _link = null;
        if (Interlocked.Exchange(ref _channel, null) is { } channel)
        {
            await channel.DisposeAsync();
        }
    }

    /// <summary>A node whose namespace the server lacks reads as unknown.</summary>
    public Task<IReadOnlyList<DataValue>> ReadAsync(IReadOnlyList<ExpandedNodeId> nodes, CancellationToken cancellation) =>
        ReadAsync([.. nodes.Select(node => ReadValueId.Of(Resolve(node), AttributeId.Value))], cancellation);

    /// <summary>Writes the values alone, with no status or time, in the order given.</summary>
    public async Task<IReadOnlyList<StatusCode>> WriteAsync(
        IReadOnlyList<(ExpandedNodeId Node, Variant Value)> values,
        CancellationToken cancellation
    ) => [.. (await WriteAsync(Array.Empty<(ExpandedNodeId, Variant)>(), values, cancellation)).Select(each => each.Status)];

    /// <summary>
    /// However many requests the values take, each begins with the preamble. With each status comes the worst of its preamble.
    /// </summary>
    public Task<IReadOnlyList<(StatusCode Status, StatusCode Preamble)>> WriteAsync(
        IReadOnlyList<(ExpandedNodeId Node, Variant Value)> preamble,
        IReadOnlyList<(ExpandedNodeId Node, Variant Value)> values,
        CancellationToken cancellation
    ) => WriteNodesAsync([.. preamble.Select(NodeWrite.Of)], [.. values.Select(NodeWrite.Of)], cancellation);

    /// <summary>Its outputs are not looked at.</summary>
    internal async Task<StatusCode> CallAsync(ExpandedNodeId owner, ExpandedNodeId method, Variant[] arguments)
    {
        var link = Current;
        var request = new CallRequest([new CallMethodRequest(Resolve(owner), Resolve(method), arguments)]);
        var response = await link.Channel.CallDevicesAsync(request, link.Session, link.Timeout, CancellationToken.None);
        return response.Results is [var result] ? result.Status : StatusCode.Uncertain;
    }

    internal async Task<IReadOnlyList<(StatusCode Status, StatusCode Preamble)>> WriteNodesAsync(
        IReadOnlyList<NodeWrite> preamble,
        IReadOnlyList<NodeWrite> values,
        CancellationToken cancellation
    )
    {
        var (link, first) = (Current, preamble.Select(Of).ToList());
        return await _writes.RunAsync<WriteValue, (StatusCode, StatusCode)>(
            [.. values.Select(Of)],
            link.Channel,
            async batch =>
            {
                var request = new WriteRequest([.. first, .. batch]);
                var results = (await link.Channel.CallDevicesAsync(request, link.Session, link.Timeout, cancellation)).Results;
                var worst = results.Take(first.Count).FirstOrDefault(status => !status.IsGood(), StatusCode.Good);
                return [.. results.Skip(first.Count).Select(status => (status, worst))];
            },
            status => (status, StatusCode.Good),
            reserved: first.Count
        );

        WriteValue Of(NodeWrite each) =>
            new(Resolve(each.Node), AttributeId.Value, each.Index?.ToString(CultureInfo.InvariantCulture), new DataValue(each.Value));
    }

    public async ValueTask DisposeAsync()
    {
        if (_session is not null && _channel is not null)
        {
            await _session.CloseAsync(_channel, Options);
        }

        _session = null;
        await DropChannelAsync();
    }

    internal NodeId Resolve(ExpandedNodeId node) => node.Resolve(Namespaces) ?? Link.Unknown;

    internal async Task<IReadOnlyList<DataValue>> ReadAsync(ReadValueId[] attributes, CancellationToken cancellation)
    {
        var link = Current;
        return await _reads.RunAsync(
            attributes,
            link.Channel,
            async batch => (await link.CallAsync(new ReadRequest(0, TimestampsToReturn.Source, batch), cancellation)).Results,
            status => new DataValue(default, status)
        );
    }

    /// <summary>A value that does not come within <paramref name="patience"/> reads as BadTimeout, and hinders no other.</summary>
    internal Task<IReadOnlyList<DataValue>> ReadApartAsync(
        IEnumerable<ExpandedNodeId> nodes,
        TimeSpan patience,
        CancellationToken cancellation
    ) => ReadApartAsync([.. nodes.Select(node => ReadValueId.Of(Resolve(node), AttributeId.Value))], patience, cancellation);

    internal async Task<IReadOnlyList<DataValue>> ReadApartAsync(
        ReadValueId[] attributes,
        TimeSpan patience,
        CancellationToken cancellation
    )
    {
        var link = Current;
        return await _reads.RunAsync(
            attributes,
            link.Channel,
            batch => link.ReadApartAsync(batch, patience, cancellation),
            status => new DataValue(default, status)
        );
    }

    private async Task<ClientChannel> OpenAsync(EndpointChoice choice, CancellationToken cancellation)
    {
        try
        {
            return await ClientChannel.OpenAsync(choice.Options, choice.Security, cancellation);
        }
        catch (UaException error)
            when (choice.Security.Own is not null
                && error.Status
                    is StatusCode.BadSecurityChecksFailed
                        or StatusCode.BadCertificateUntrusted
                        or StatusCode.BadConnectionClosed
            )
        {
            var advice = $"See that the server trusts our certificate, {Options.Pki.OwnCertificate(Options.Clock).Path}";
            throw new UaException(error.Status, $"{error.Reason}. {advice}", error);
        }
    }

    /// <summary>Reads the server's namespaces and limits. Every connection does; a server that is still loading may add more.</summary>
    public async Task LearnServerAsync(CancellationToken cancellation)
    {
        NodeId[] nodes =
        [
            StandardNodes.NamespaceArray,
            StandardNodes.MaxNodesPerRead,
            StandardNodes.MaxNodesPerWrite,
            StandardNodes.MaxMonitoredItemsPerCall,
        ];
        var values = await ReadAsync(Array.ConvertAll(nodes, node => ReadValueId.Of(node, AttributeId.Value)), cancellation);
        Namespaces = [.. (values[0].Value.Value as object?[] ?? []).Select(uri => uri as string ?? "")];
        _reads.Limit(values[1].Value.AsNumber());
        _writes.Limit(values[2].Value.AsNumber());
        Monitors.Limit(values[3].Value.AsNumber());
    }
}
