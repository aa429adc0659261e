using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Simulation;

namespace GridOps.SimulatedPlant;

/// <summary>A simulated plant behind one OPC UA server for each of the site's, with the site's own tags and scaling.</summary>
public sealed class PlantServers : IAsyncDisposable
{
    private readonly Site _site;
    private readonly TimeProvider _clock;
    private readonly Dictionary<string, UaServer> _servers;
    private readonly List<(Tag Tag, NodeId Node)> _measurements = [];
    private readonly List<(Watchdog Watchdog, NodeId Node)> _watchdogs = [];
    private readonly Dictionary<Tag, NodeId> _setpoints = [];
    private readonly ConcurrentDictionary<string, DateTimeOffset> _beats = [];
    private readonly Dictionary<string, FenceKeeper> _fences;
    private long _setpointsWritten;
    private int _steps;

    /// <param name="site">Its servers and tags.</param>
    /// <param name="plant">What they show and command.</param>
    /// <param name="clock">The plant's.</param>
    /// <param name="portOf">The loopback port for each server; zero for any free one.</param>
    public PlantServers(Site site, Plant plant, TimeProvider clock, Func<FieldServer, int> portOf)
    {
        (_site, Plant, _clock) = (site, plant, clock);
        _servers = site.Servers.ToDictionary(server => server.Name, server => new UaServer(portOf(server), clock));
        _fences = site.Servers.ToDictionary(server => server.Name, server => new FenceKeeper(server, _servers[server.Name], clock));
        var values = plant.Values();
        foreach (var tag in site.Tags)
        {
            var isSetpoint = tag.Signal.Quantity.IsSetpoint();
            var node = _servers[tag.Server]
                .AddVariable(
                    ExpandedNodeId.Parse(tag.Node),
                    tag.Signal.Asset,
                    tag.Signal.Quantity.Key(),
                    Raw(tag, values),
                    isSetpoint ? raw => Obey(tag, raw) : null
                );
            if (isSetpoint)
            {
                _setpoints[tag] = node;
            }
            else
            {
                _measurements.Add((tag, node));
            }
        }

        foreach (var server in site.Servers.Where(each => each.HeartbeatNode is not null))
        {
            _servers[server.Name]
                .AddVariable(ExpandedNodeId.Parse(server.HeartbeatNode!), "gridops", "heartbeat", Count(), _ =>
                    _beats[server.Name] = clock.GetUtcNow()
                );
        }

        _watchdogs.AddRange(
            site.Watchdogs.Select(each =>
                (each, _servers[each.Server].AddVariable(ExpandedNodeId.Parse(each.Node), each.Asset, "watchdog", Count()))
            )
        );
    }

    /// <summary>Each setpoint just before the plant takes it, with the leadership number that it came with.</summary>
    public event Action<Setpoint, long>? Obeying;

    public Plant Plant { get; }

    /// <summary>The requests that came from a former leader, too late, or without their fence.</summary>
    public int FencedOut => _fences.Values.Sum(fence => fence.Refused);

    public long MeasurementsSent => _servers.Values.Sum(server => server.ValuesPublished);

    public long SetpointsWritten => Interlocked.Read(ref _setpointsWritten);

    /// <summary>How many times the devices of a server have lost their heartbeat.</summary>
    public int Fallbacks { get; private set; }

    /// <summary>The site with these servers in place of its own, so that a loop given it cannot reach real plant.</summary>
    public Site Site =>
        _site with
        {
            Servers =
            [
                .. _site.Servers.Select(server => new FieldServer(server.Name, new FieldEndpoint(_servers[server.Name].Url))
                {
                    SecurityPolicy = SecurityPolicy.None.Name,
                    PublishInterval = server.PublishInterval,
                    HeartbeatNode = server.HeartbeatNode,
                    LeadershipNode = server.LeadershipNode,
                    ExpiryNode = server.ExpiryNode,
                }),
            ],
        };

    /// <exception cref="System.Net.Sockets.SocketException">A port is taken.</exception>
    public void Start() => _servers.Values.ToList().ForEach(server => server.Start());

    /// <summary>Brings the plant up to the clock, and its tags up to the plant.</summary>
    public void Advance()
    {
        FallBackWhereSilent();
        Plant.AdvanceTo(_clock.GetUtcNow());
        var values = Plant.Values();
        _steps++;
        foreach (var (name, server) in _servers)
        {
            server.Update([
                .. _measurements.Where(each => each.Tag.Server == name).Select(each => (each.Node, Raw(each.Tag, values))),
                .. _watchdogs.Where(each => each.Watchdog.Server == name).Select(each => (each.Node, Count())),
            ]);
        }
    }

    /// <summary>Completes when every subscriber has the latest values.</summary>
    public Task FlushAsync(CancellationToken cancellation) =>
        Task.WhenAll(_servers.Values.Select(server => server.FlushAsync(cancellation)));

    public async ValueTask DisposeAsync()
    {
        foreach (var server in _servers.Values)
        {
            await server.DisposeAsync();
        }
    }

    /// <summary>Flags and positions have their natural types, unless their scaling makes other numbers of them.</summary>
    private static Variant Raw(Tag tag, IReadOnlyDictionary<Signal, double> values)
    {
        var (quantity, raw) = (tag.Signal.Quantity, tag.ToRaw(values[tag.Signal]));
        return quantity.IsFlag() && tag.ToRaw(0) is 0 or 1 && tag.ToRaw(1) is 0 or 1 ? new Variant(BuiltInType.Boolean, raw != 0)
            : quantity.IsPosition() && double.IsInteger(tag.ToRaw(0)) && double.IsInteger(tag.ToRaw(1))
                ? new Variant(BuiltInType.Int32, (int)raw)
            : new Variant(BuiltInType.Double, raw);
    }

    /// <summary>Devices whose heartbeat has been still for the setpoints' lifetime go to the site's safe state by themselves.</summary>
    private void FallBackWhereSilent()
    {
        foreach (
            var (server, _) in _beats.Where(beat => _clock.GetUtcNow() - beat.Value > _site.SetpointLifetime && _beats.TryRemove(beat))
        )
        {
            var tags = _setpoints.Where(each => each.Key.Server == server).ToList();
            _site.Safeguards.SafeState.Where(safe => tags.Exists(each => each.Key.Signal == safe.Signal)).ToList().ForEach(Plant.Command);
            var values = Plant.Values();
            _servers[server].Update(tags.Select(each => (each.Value, Raw(each.Key, values))));
            Fallbacks++;
        }
    }

    private Variant Count() => new(BuiltInType.Int32, _steps);

    private void Obey(Tag tag, Variant raw)
    {
        Interlocked.Increment(ref _setpointsWritten);
        var setpoint = new Setpoint(tag.Signal, tag.FromRaw(raw.AsNumber().GetValueOrDefault()));
        Obeying?.Invoke(setpoint, _fences[tag.Server].Leadership);
        Plant.Command(setpoint);
    }
}
