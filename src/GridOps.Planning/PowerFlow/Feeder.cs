using System.Numerics;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Sites;

namespace GridOps.Planning.PowerFlow;

/// <summary>A site's network with its assets in place, held at one operating point that can be adjusted and solved again.</summary>
public sealed class Feeder
{
    private readonly Network _network;
    private readonly RadialTree _tree;
    private readonly BackwardForwardSweep _sweep;
    private readonly string _leader;
    private readonly Dictionary<string, int> _nodeOfAsset;
    private readonly Dictionary<string, Power> _injections;
    private readonly Dictionary<string, int> _positions = [];
    private readonly int[] _nodeOfBus;

    internal Feeder(Site site, OperatingPoint point)
    {
        (_network, _leader) = (site.Network, point.Leader);
        _tree = new RadialTree(_network, site.LeadOrder.First(source => source.Name == _leader).Bus);
        _sweep = new BackwardForwardSweep(_tree, _network.ReferenceVoltagePu);
        _nodeOfAsset = site.Assets.ToDictionary(asset => asset.Name, asset => _tree.NodeOf(asset.Bus));
        _nodeOfBus = [.. _network.Buses.Select(bus => _tree.NodeOf(bus.Id))];
        _injections = point.Injections.Where(injection => injection.Key != _leader).ToDictionary();
        foreach (var (asset, power) in _injections)
        {
            _sweep.InjectionsPu[_nodeOfAsset[asset]] += new Complex(power.Mw, power.Mvar) / _network.BaseMva;
        }

        foreach (var device in site.SteppedDevices)
        {
            SetPosition(device, point.Positions[device.Name]);
        }
    }

    internal double LossMw => _sweep.LossPu * _network.BaseMva;

    internal Power LeaderPower => new(_sweep.SlackPu.Real * _network.BaseMva, _sweep.SlackPu.Imaginary * _network.BaseMva);

    /// <summary>The AC power flow of an operating point; null where it has no solution.</summary>
    public static AcSolution? Solve(Site site, OperatingPoint point) => new Feeder(site, point).Solution();

    internal bool Solve() => _sweep.Solve();

    /// <summary>By index into the network's buses.</summary>
    internal double VoltagePu(int busIndex)
    {
        var voltage = _sweep.VoltagesPu[_nodeOfBus[busIndex]];
        return Math.Sqrt((voltage.Real * voltage.Real) + (voltage.Imaginary * voltage.Imaginary));
    }

    internal double ReactiveMvar(string asset) => _injections[asset].Mvar;

    internal int Position(SteppedDevice device) => _positions[device.Name];

    internal void SetReactive(string asset, double mvar)
    {
        var power = _injections[asset];
        _sweep.InjectionsPu[_nodeOfAsset[asset]] += new Complex(0, (mvar - power.Mvar) / _network.BaseMva);
        _injections[asset] = power with { Mvar = mvar };
    }

    internal void SetPosition(SteppedDevice device, int position)
    {
        var node = _nodeOfAsset[device.Name];
        switch (device)
        {
            case CapacitorBank bank:
                _sweep.SusceptancesPu[node] += (position - _positions.GetValueOrDefault(bank.Name)) * bank.StepMvar / _network.BaseMva;
                break;
            case TapChanger tap when _tree.Parents[_tree.NodeOf(tap.ToBus)] == node:
                _sweep.ParentEndRatios[_tree.NodeOf(tap.ToBus)] = 1 + (position * tap.StepPu);
                break;
            case TapChanger tap:
                _sweep.NodeEndRatios[node] = 1 + (position * tap.StepPu);
                break;
        }

        _positions[device.Name] = position;
    }

    internal AcSolution? Solution()
    {
        if (!Solve())
        {
            return null;
        }

        BusVoltage[] voltages = [.. _network.Buses.Select((bus, index) =>
            new BusVoltage(bus.Id, VoltagePu(index), double.RadiansToDegrees(_sweep.VoltagesPu[_nodeOfBus[index]].Phase)))];
        var point = new OperatingPoint(_leader, new Dictionary<string, Power>(_injections) { [_leader] = LeaderPower }, _positions.ToDictionary());
        var violated = _network.Buses.Where((bus, index) => bus.IsViolatedBy(voltages[index].VmPu)).Select(bus => bus.Id);
        return new AcSolution(point, voltages, LossMw, [.. violated]);
    }
}
