using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Simulation;
using GridOps.Simulation.Faults;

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
    private readonly ConcurrentDictionary<string, long> _beats = [];

    /// <summary>What the setpoints' tags show while their read-back lags.</summary>
    private readonly ConcurrentDictionary<Tag, Variant> _lagging = [];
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
        var values = plant.Readings();
        foreach (var tag in site.Tags)
        {
            var isSetpoint = tag.Signal.Quantity.IsSetpoint();
            var node = _servers[tag.Server]
                .AddVariable(
                    ExpandedNodeId.Parse(tag.Node),
                    tag.Signal.Asset,
                    tag.Signal.Quantity.Key(),
                    Raw(tag, values[tag.Signal] ?? 0),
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
                    _beats[server.Name] = clock.GetTimestamp()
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
                    ReadBackTime = server.ReadBackTime,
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
        var (readings, lost) = (Plant.Readings(), Plant.TakeLostSetpoints());
        _steps++;
        foreach (var (name, server) in _servers)
        {
            server.Update([
                .. from each in _measurements
                where each.Tag.Server == name
                let reading = readings[each.Tag.Signal]
                select (each.Node, Raw(each.Tag, reading ?? 0), reading is null ? StatusCode.BadNoCommunication : StatusCode.Good),
                .. from each in _setpoints
                where each.Key.Server == name && lost.Contains(each.Key.Signal)
                select (each.Value, Raw(each.Key, 0), StatusCode.Good),
                .. _watchdogs.Where(each => each.Watchdog.Server == name).Select(each => (each.Node, Count(), StatusCode.Good)),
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

    /// <summary>Flags and positions have their natural types, unless their scaling or a fault makes other numbers of them.</summary>
    private Variant Raw(Tag tag, double value)
    {
        var (quantity, raw) = (tag.Signal.Quantity, tag.ToRaw(value));
        if (!quantity.IsSetpoint() && Plant.Faults.Faults.Any(fault => fault.Kind.IsOfReading() && fault.Strikes(tag.Signal)))
        {
            return new Variant(BuiltInType.Double, raw);
        }

        return quantity.IsFlag() && tag.ToRaw(0) is 0 or 1 && tag.ToRaw(1) is 0 or 1 ? new Variant(BuiltInType.Boolean, raw != 0)
            : quantity.IsPosition() && double.IsInteger(tag.ToRaw(0)) && double.IsInteger(tag.ToRaw(1))
                ? new Variant(BuiltInType.Int32, (int)raw)
            : new Variant(BuiltInType.Double, raw);
    }

    /// <summary>Devices whose heartbeat has been still for the setpoints' lifetime go to the site's safe state by themselves.</summary>
    private void FallBackWhereSilent()
    {
        foreach (
            var (server, _) in _beats.Where(beat => _clock.GetElapsedTime(beat.Value) > _site.SetpointLifetime && _beats.TryRemove(beat))
        )
        {
            var tags = _setpoints.Where(each => each.Key.Server == server).ToList();
            _site.Safeguards.SafeState.Where(safe => tags.Exists(each => each.Key.Signal == safe.Signal)).ToList().ForEach(Plant.Command);
            var values = Plant.Values();
            _servers[server].Update(tags.Select(each => (each.Value, Raw(each.Key, values[each.Key.Signal]))));
            Fallbacks++;
        }
    }

    private Variant Count() => new(BuiltInType.Int32, _steps);

    private void Obey(Tag tag, Variant raw)
    {
        Interlocked.Increment(ref _setpointsWritten);
        var setpoint = new Setpoint(tag.Signal, tag.FromRaw(raw.AsNumber().GetValueOrDefault()));
        Obeying?.Invoke(setpoint, _fences[tag.Server].Leadership);
        if (Plant.Conditions.Of(FaultKind.ReadBack, tag.Signal.Asset) is { } lag)
        {
            _ = ShowLateAsync(tag, raw, TimeSpan.FromSeconds(lag.Size));
        }
        else
        {
            _lagging.TryRemove(tag, out _);
        }

        Plant.Command(setpoint);
    }

    /// <summary>In real time, as the wait of whoever reads it back is.</summary>
    private async Task ShowLateAsync(Tag tag, Variant raw, TimeSpan lag)
    {
        var (server, node) = (_servers[tag.Server], _setpoints[tag]);
        server.Update([(node, _lagging.GetOrAdd(tag, _ => Raw(tag, Plant.Values()[tag.Signal])))]);
        await Task.Delay(lag);
        if (_lagging.ContainsKey(tag))
        {
            _lagging[tag] = raw;
            server.Update([(node, raw)]);
        }
    }
}
