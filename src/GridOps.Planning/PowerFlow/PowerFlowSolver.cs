using System.Numerics;
using GridOps.Domain.Networks;

namespace GridOps.Planning.PowerFlow;

/// <summary>The AC power flow of a case.</summary>
public static class PowerFlowSolver
{
    private const int MaxNamed = 10;

    /// <param name="source">The case.</param>
    /// <param name="enforcesReactiveLimits">A regulated bus at a limit then gives up its voltage. A reference never does.</param>
    public static PowerFlowResult Solve(PowerFlowCase source, bool enforcesReactiveLimits = false)
    {
        var circuit = new Circuit(source);
        if (FaultOf(circuit.Supply) is { } unfed)
        {
            return new PowerFlowResult { Fault = unfed };
        }

        var isSwept = circuit.Tree is not null && circuit.Solve();
        var isSolved = isSwept || SolveFromAnyStart(circuit);
        var limited = new List<int>();
        while (isSolved && enforcesReactiveLimits && ReleaseAtLimits(circuit, source) is [_, ..] released)
        {
            limited.AddRange(released);
            isSolved = circuit.Newton.Solve();
        }

        if (!isSolved)
        {
            var (node, mismatchPu) = circuit.Newton.Worst;
            return new PowerFlowResult
            {
                Fault =
                    Invariant(
                        $"The power flow does not converge. At its closest, bus {circuit.Buses[node].Id} was furthest from balance, by "
                    ) + Invariant($"{mismatchPu * source.Network.BaseMva:0.###} MVA. The network may be unable to carry the load there."),
            };
        }

        return Report(circuit, source) with
        {
            IsSwept = isSwept,
            LimitedBuses = [.. limited.Order()],
        };
    }

    internal static string? FaultOf(Supply supply) =>
        supply.Unfed.Count > 0
            ? string.Join(
                ' ',
                supply.Unfed.Take(MaxNamed).Select(island => $"No running generator holds the voltage of the island of {Named(island)}.")
            )
        : supply.Energised.Length == 0 ? "No running generator holds the voltage of any bus."
        : null;

    /// <summary>Of a circuit that is solved. An isolated bus keeps the voltage of the file, as in MATPOWER, and a dead one has none.</summary>
    internal static PowerFlowResult Report(Circuit circuit, PowerFlowCase source)
    {
        var (network, states) = (source.Network, circuit.Branches.Select((_, branch) => circuit.StateOf(branch)).ToList());
        var netPu = circuit
            .VoltagesPu.Zip(circuit.ShuntsPu, (voltage, shunt) => Complex.Conjugate(shunt) * Circuit.NormSquared(voltage))
            .ToArray();
        var flows = network
            .Branches.Select(branch => new BranchFlow(branch.FromBus, branch.ToBus, false, default, default, null, 0))
            .ToArray();
        foreach (var (branch, state) in states.Index())
        {
            netPu[circuit.From[branch]] += state.FromPu;
            netPu[circuit.To[branch]] += state.ToPu;
            var line = circuit.Branches[branch];
            flows[circuit.BranchIndexes[branch]] = new BranchFlow(
                line.FromBus,
                line.ToBus,
                true,
                circuit.InMva(state.FromPu),
                circuit.InMva(state.ToPu),
                state.CurrentPu * network.BaseMva / line.RatingMva,
                state.StabilityIndex
            );
        }

        var buses = network.Buses.Zip(source.Conditions, (bus, condition) => circuit.Has(bus.Id) && circuit.NodeOf(bus.Id) is var node
                ? new BusFlow(
                    bus.Id,
                    true,
                    circuit.VoltagesPu[node].Magnitude,
                    double.RadiansToDegrees(circuit.VoltagesPu[node].Phase),
                    circuit.InMva(netPu[node])
                )
            : condition.Kind == BusKind.Isolated ? new BusFlow(bus.Id, false, condition.VmPu, condition.VaDeg, default)
            : new BusFlow(bus.Id, false, 0, 0, default));
        return new PowerFlowResult
        {
            Buses = [.. buses],
            Branches = flows,
            LossMw = circuit.LossMw,
            PromotedBuses = circuit.Supply.Promoted,
        };
    }

    private static string Named(List<int> buses) =>
        $"bus{(buses.Count > 1 ? "es" : "")} {string.Join(", ", buses.Take(MaxNamed))}{(buses.Count > MaxNamed ? Invariant($" and {buses.Count - MaxNamed} more") : "")}";

    /// <summary>From the voltages of the file and, since those may be stale, then from a flat start.</summary>
    private static bool SolveFromAnyStart(Circuit circuit)
    {
        if (circuit.Newton.Solve())
        {
            return true;
        }

        var reference = circuit.HeldVoltagesPu[Array.IndexOf(circuit.Kinds, BusKind.Reference)];
        Array.Fill(circuit.VoltagesPu, reference / reference.Magnitude);
        return circuit.Newton.Solve();
    }

    /// <summary>All that are beyond a limit at once, and for good, as MATPOWER does. Returns their ids.</summary>
    private static List<int> ReleaseAtLimits(Circuit circuit, PowerFlowCase source)
    {
        var (released, flows) = (new List<int>(), Report(circuit, source).Buses.Zip(source.Conditions).ToDictionary(each => each.First.Id));
        foreach (
            var bus in source
                .Generators.Where(generator => generator.InService && circuit.Has(generator.Bus))
                .GroupBy(generator => generator.Bus)
        )
        {
            var (flow, condition) = flows[bus.Key];
            var givenMvar = flow.Net.Mvar + condition.Demand.Mvar;
            var allowedMvar = Math.Min(
                Math.Max(givenMvar, bus.Sum(generator => generator.MinReactiveMvar)),
                bus.Sum(generator => generator.MaxReactiveMvar)
            );
            if (circuit.Kinds[circuit.NodeOf(bus.Key)] == BusKind.Regulated && Math.Abs(allowedMvar - givenMvar) > 5e-6)
            {
                circuit.Release(circuit.NodeOf(bus.Key), (allowedMvar - condition.Demand.Mvar) / source.Network.BaseMva);
                released.Add(bus.Key);
            }
        }

        return released;
    }
}
