using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Modbus;
using GridOps.OpcUa;
using GridOps.Simulation;
using GridOps.Simulation.Faults;

namespace GridOps.SimulatedPlant;

/// <summary>A simulated plant behind one server for each of the site's but its gateways, with the site's own tags and scaling.</summary>
public sealed class PlantServers : IAsyncDisposable
{
    private readonly Site _site;
    private readonly TimeProvider _clock;
    private readonly Dictionary<string, UaServer> _servers;
    private readonly Dictionary<string, ModbusServer> _modbus;
    private readonly Dictionary<string, FormDevices> _forms = [];
    private readonly List<(IPointBank Bank, Point Point)> _counters = [];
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
        var opcUa = site.Servers.Where(server => server is { Modbus: null, IsGateway: false }).ToList();
        _servers = opcUa.ToDictionary(server => server.Name, server => new UaServer(portOf(server), clock));
        _modbus = site
            .Servers.Where(server => server.Modbus is not null)
            .ToDictionary(server => server.Name, server => new ModbusServer(portOf(server)));
        _fences = opcUa.ToDictionary(server => server.Name, server => new FenceKeeper(server, _servers[server.Name], clock));
        var values = plant.Readings();
        var shared = site
            .Tags.Where(tag => tag.Form is not null)
            .SelectMany(tag => tag.Shape.Read, (tag, slot) => (tag.Server, slot.Point.Node))
            .ToHashSet();
        var plain = site
            .Tags.Where(tag => tag.Form is null && _servers.ContainsKey(tag.Server) && !shared.Contains((tag.Server, tag.Node)))
            .ToList();
        foreach (var server in site.Servers.Where(each => !each.IsGateway))
        {
            AddForms(server, [.. site.Tags.Where(tag => tag.Server == server.Name).Except(plain)], values);
        }

        foreach (var tag in plain)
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

        foreach (var server in opcUa.Where(each => each.HeartbeatNode is not null))
        {
            _servers[server.Name]
                .AddVariable(ExpandedNodeId.Parse(server.HeartbeatNode!), "gridops", "heartbeat", Count(), _ =>
                    _beats[server.Name] = clock.GetTimestamp()
                );
        }

        _watchdogs.AddRange(
            site.Watchdogs.Where(each => _servers.ContainsKey(each.Server)).Select(each =>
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
                .. _site.Servers.Select(server => server.IsGateway ? server : StandInFor(server)),
            ],
        };

    /// <exception cref="System.Net.Sockets.SocketException">A port is taken.</exception>
    public void Start()
    {
        _servers.Values.ToList().ForEach(server => server.Start());
        _modbus.Values.ToList().ForEach(server => server.Start());
    }

    /// <summary>Brings the plant up to the clock, and its tags up to the plant.</summary>
    public void Advance()
    {
        FallBackWhereSilent();
        Plant.AdvanceTo(_clock.GetUtcNow());
        var (readings, lost) = (Plant.Readings(), Plant.TakeLostSetpoints());
        _steps++;
        _counters.ForEach(each => each.Bank.Set(each.Point, _steps % (ModbusAddress.Of(each.Point).IsBit ? 2 : ushort.MaxValue)));
        foreach (var devices in _forms.Values)
        {
            devices.ShowReadings(readings);
            devices.ShowSetpoints(signal => lost.Contains(signal) ? 0 : null);
        }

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

        foreach (var server in _modbus.Values)
        {
            await server.DisposeAsync();
        }
    }

    private FieldServer StandInFor(FieldServer server) =>
        new(server.Name, new FieldEndpoint(server.Modbus is null ? _servers[server.Name].Url : _modbus[server.Name].Url))
        {
            SecurityPolicy = server.Modbus is null ? SecurityPolicy.None.Name : null,
            Modbus = server.Modbus,
            PublishInterval = server.PublishInterval,
            ReadBackTime = server.ReadBackTime,
            HeartbeatNode = server.HeartbeatNode,
            LeadershipNode = server.LeadershipNode,
            ExpiryNode = server.ExpiryNode,
        };

    /// <summary>All of a Modbus server, and those tags of an OPC UA server that are more than one node with its value.</summary>
    private void AddForms(FieldServer server, List<Tag> tags, Dictionary<Signal, double?> values)
    {
        if (server.Modbus is null && tags.Count == 0)
        {
            return;
        }

        IPointBank bank = server.Modbus is { } terms ? new ModbusBank(_modbus[server.Name], terms) : new UaBank(_servers[server.Name]);
        if (server.Modbus is not null)
        {
            _counters.AddRange(_site.Watchdogs.Where(each => each.Server == server.Name).Select(each => (bank, each.Point)));
            _counters.Where(each => each.Bank == bank).ToList().ForEach(each => bank.Add(each.Point, default, PointUse.Read));
            server.OwnPoints.ToList().ForEach(each => bank.Add(each.Point, default, PointUse.Written));
        }

        // A setpoint that is written again and again is its own heartbeat.
        var renewing = tags.Where(tag => tag.Form?.RewriteEvery is not null)
            .SelectMany(tag => tag.Shape.Steps, (_, step) => step.Target.Point)
            .ToHashSet();
        bank.Written += point =>
        {
            if (point.Node == server.HeartbeatNode || renewing.Contains(point))
            {
                _beats[server.Name] = _clock.GetTimestamp();
            }
        };
        _forms[server.Name] = new FormDevices(bank, tags, Command);
        _forms[server.Name].ShowReadings(values);
        _forms[server.Name].ShowSetpoints(signal => values[signal]);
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
            var signals = _site.Tags.Where(tag => tag.Server == server).Select(tag => tag.Signal).ToHashSet();
            _site.Safeguards.SafeState.Where(safe => signals.Contains(safe.Signal)).ToList().ForEach(Plant.Command);
            var values = Plant.Values();
            var tags = _setpoints.Where(each => each.Key.Server == server);
            _servers.GetValueOrDefault(server)?.Update(tags.Select(each => (each.Value, Raw(each.Key, values[each.Key.Signal]))));
            _forms.GetValueOrDefault(server)?.ShowSetpoints(signal => values[signal]);
            Fallbacks++;
        }
    }

    private Variant Count() => new(BuiltInType.Int32, _steps);

    private void Obey(Tag tag, Variant raw)
    {
        if (Plant.Conditions.Of(FaultKind.ReadBack, tag.Signal.Asset) is { } lag)
        {
            _ = ShowLateAsync(tag, raw, TimeSpan.FromSeconds(lag.Size));
        }
        else
        {
            _lagging.TryRemove(tag, out _);
        }

        Command(tag, tag.FromRaw(raw.AsNumber().GetValueOrDefault()));
    }

    private void Command(Tag tag, double value)
    {
        var setpoint = new Setpoint(tag.Signal, value);
        Interlocked.Increment(ref _setpointsWritten);
        Obeying?.Invoke(setpoint, _fences.GetValueOrDefault(tag.Server)?.Leadership ?? 0);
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
