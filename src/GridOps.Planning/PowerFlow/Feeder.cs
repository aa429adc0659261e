using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.VoltVar;

namespace GridOps.Planning.PowerFlow;

/// <summary>A site at an operating point, as a power flow case. The site is one that is energised throughout.</summary>
public static class Feeder
{
    /// <summary>Null where the power flow has no solution.</summary>
    public static AcSolution? Solve(Site site, OperatingPoint point)
    {
        var circuit = Positioned(site, point, CaseOf(site, point));
        return circuit.Solve() ? SolutionOf(circuit, site, point) : null;
    }

    /// <summary>The same with the flow in each branch.</summary>
    public static PowerFlowResult Report(Site site, OperatingPoint point)
    {
        var source = CaseOf(site, point);
        var circuit = Positioned(site, point, source);
        return circuit.Solve()
            ? PowerFlowSolver.Report(circuit, source) with
            {
                IsSwept = circuit.Tree is not null,
            }
            : new PowerFlowResult { Fault = "The power flow of the measured state does not converge." };
    }

    /// <summary>The study of the point's active powers, with every reactive source but the leader as a control.</summary>
    public static VoltVarStudy StudyOf(Site site, OperatingPoint point)
    {
        var (injections, sources) = (point.Injections.ToDictionary(), new List<ReactiveSource>());
        foreach (var source in site.Assets.Where(asset => asset.Name != point.Leader && asset.HasReactiveControl(site.Network)))
        {
            if (injections.Remove(source.Name, out var power))
            {
                var (minMvar, maxMvar) = ReactiveRange.Of(source, power.Mw);
                sources.Add(
                    new()
                    {
                        Name = source.Name,
                        Bus = source.Bus,
                        PowerMw = power.Mw,
                        MinMvar = minMvar,
                        MaxMvar = maxMvar,
                    }
                );
            }
        }

        return new VoltVarStudy(CaseOf(site, point with { Injections = injections }), sources, [.. site.SteppedDevices]);
    }

    /// <summary>With every injection but the leader's as demand of its bus. Taps and capacitors are not in it.</summary>
    internal static PowerFlowCase CaseOf(Site site, OperatingPoint point)
    {
        var (demand, leaderBus) = (site.Network.Buses.ToDictionary(bus => bus.Id, _ => default(Power)), BusOfLeader(site, point));
        foreach (var asset in site.Assets.Where(asset => asset.Name != point.Leader))
        {
            var (injection, before) = (point.Injections.GetValueOrDefault(asset.Name), demand[asset.Bus]);
            demand[asset.Bus] = new Power(before.Mw - injection.Mw, before.Mvar - injection.Mvar);
        }

        return new PowerFlowCase(
            site.Network,
            [.. site.Network.Buses.Select(bus => new BusCondition(bus.Id == leaderBus ? BusKind.Reference : BusKind.Load, demand[bus.Id]))],
            [new Generator(leaderBus, default, site.Network.ReferenceVoltagePu)]
        );
    }

    internal static int BusOfLeader(Site site, OperatingPoint point) => site.LeadOrder.First(source => source.Name == point.Leader).Bus;

    /// <summary>Of a circuit that is solved at the point.</summary>
    internal static AcSolution SolutionOf(Circuit circuit, Site site, OperatingPoint point)
    {
        var leader = circuit.InMva(circuit.SlackPu(circuit.NodeOf(BusOfLeader(site, point))));
        BusVoltage[] voltages =
        [
            .. circuit.Buses.Zip(circuit.VoltagesPu, (bus, voltage) =>
                new BusVoltage(bus.Id, voltage.Magnitude, double.RadiansToDegrees(voltage.Phase))
            ),
        ];
        var violated = circuit.Buses.Where((bus, node) => bus.IsViolatedBy(voltages[node].VmPu)).Select(bus => bus.Id);
        return new AcSolution(
            point with
            {
                Injections = new Dictionary<string, Power>(point.Injections) { [point.Leader] = leader },
            },
            voltages,
            circuit.LossMw + circuit.Buses.Zip(voltages, (bus, voltage) => bus.ShuntMw * voltage.VmPu * voltage.VmPu).Sum(),
            [.. violated]
        )
        {
            OverloadedBranches =
            [
                .. circuit.Branches.Where(
                    (line, branch) => line.RatingMva is { } mva && circuit.StateOf(branch).CurrentPu * site.Network.BaseMva > 1.01 * mva
                ),
            ],
        };
    }

    private static Circuit Positioned(Site site, OperatingPoint point, PowerFlowCase source)
    {
        var circuit = new Circuit(source);
        foreach (var device in site.SteppedDevices)
        {
            Control.Of(device, circuit).Apply(point.Positions[device.Name]);
        }

        return circuit;
    }
}
