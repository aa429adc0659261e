using System.Net;
using System.Net.Sockets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.OpcUa.Server;
using GridOps.OpcUa.Transport;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada.Serving;

/// <summary>The service as an OPC UA server, for a control room that dials in. Its limits are listed in docs/scada.md.</summary>
internal sealed class SiteServer : IAsyncDisposable
{
    /// <summary>A standby says so as one of a redundant pair does (OPC 10000-4, 6.6.2.4.2).</summary>
    private const byte NoDataLevel = 1;

    private const int TicksPerRefresh = 10;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(50);

    private readonly UaServer _server;
    private readonly PlantQueries _plant;
    private readonly NodeQueries _node;
    private readonly ServiceCommands _commands;
    private readonly PeriodicTimer _ticks = new(Tick);
    private Task _showing = Task.CompletedTask;
    private Site? _site;
    private SiteNodes? _nodes;
    private List<GatewayNodes> _gateways = [];

    private SiteServer(ControlLoop loop, UaServer server)
    {
        _server = server;
        _plant = new PlantQueries(loop);
        _node = new NodeQueries(loop);
        _commands = new ServiceCommands(loop);
    }

    public Uri Url => _server.Url;

    /// <summary>Completes early only by a fault of its own.</summary>
    public Task Running => Task.WhenAny(_showing, _server.Running).Unwrap();

    /// <exception cref="IOException">The port is taken.</exception>
    public static SiteServer Start(ControlLoop loop, KeyRing keys, IPEndPoint address, Action<string> logRefusal)
    {
        var terms = new ServerTerms(address)
        {
            Name = "GridOps",
            Admission = new Admission(new PkiStore(loop.Site.PkiFolder), new SiteUsers(keys, logRefusal)),
            Transport = TransportLimits.Own with { MaxMessageSize = 256 << 10, MaxChunkCount = 64 },
            MaxConnections = 50,
            MaxSessions = 20,
            MaxSubscriptions = 10,
            MaxMonitoredItems = 10_000,
            MaxOperations = 1000,
            Tick = Tick,
        };
        var own = new SiteServer(loop, new UaServer(terms, loop.OwnClock));
        own._server.Edit(own.Refresh);
        try
        {
            own._server.Start();
        }
        catch (SocketException error)
        {
            throw new IOException($"Cannot listen for OPC UA at {address}: {error.Message}", error);
        }

        own._showing = own.ShowAsync();
        return own;
    }

    public async ValueTask DisposeAsync()
    {
        _ticks.Dispose();
        await _showing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _server.DisposeAsync();
        _gateways.ForEach(gateway => gateway.Leave());
    }

    private async Task ShowAsync()
    {
        for (var tick = 1L; await _ticks.WaitForNextTickAsync(); tick++)
        {
            _server.Edit(_ => _gateways.ForEach(gateway => gateway.Show()));
            if (tick % TicksPerRefresh == 0)
            {
                _server.Edit(Refresh);
            }
        }
    }

    private void Refresh(AddressSpace space)
    {
        var site = _plant.Site;
        if (!ReferenceEquals(site, _site) || !_commands.Gateways.SequenceEqual(_gateways.Select(each => each.Link)))
        {
            Rebuild(site, new Tree(space));
        }

        _nodes?.Show(_plant);
        space.Set(StandardNodes.ServiceLevel, new Variant(BuiltInType.Byte, _node.Leadership is null ? NoDataLevel : byte.MaxValue));
        space.SetTime();
    }

    /// <summary>A change of the site that leaves its wiring alone leaves the gateways connected.</summary>
    private void Rebuild(Site site, Tree tree)
    {
        var links = _commands.Gateways.ToList();
        if (_site is null || !links.SequenceEqual(_gateways.Select(each => each.Link)))
        {
            _gateways.ForEach(gateway => gateway.Leave());
            tree.Remove(GatewayNodes.Folder);
            tree.AddFolder(GatewayNodes.Folder);
            _gateways = links.ConvertAll(link => new GatewayNodes(link, tree, () => _node.Leadership is not null));
        }

        _site = site;
        _nodes = new SiteNodes(site, tree, signal =>
            links.Exists(link => link.Takes(signal)) ? (session, given) => Take(session, signal, given) : null
        );
    }

    private StatusCode Take(ServerSession session, Signal signal, DataValue given)
    {
        if (_gateways.Find(gateway => gateway.IsHeldBy(session)) is not { } held)
        {
            return StatusCode.BadInvalidState;
        }

        var quality = given.Status.IsGood() ? Quality.Good : given.Status.IsBad() ? Quality.Bad : Quality.Uncertain;
        var value = quality == Quality.Bad ? 0 : given.Value.AsNumber() ?? double.NaN;
        if (Sample.WhyNotGiven(signal.Quantity, value) is not null)
        {
            return StatusCode.BadOutOfRange;
        }

        held.Hear(new Sample(signal, value, quality, given.SourceTime));
        return StatusCode.Good;
    }
}
