using System.Numerics;
using static GridOps.Planning.PowerFlow.Circuit;

namespace GridOps.Planning.PowerFlow;

/// <summary>AC power flow on a tree by current summation (Shirmohammadi et al. 1988). A solve allocates nothing.</summary>
internal sealed class BackwardForwardSweep(Circuit circuit, RadialTree tree, double tolerancePu = 1e-11)
{
    public const int MaxIterations = 200;

    /// <summary>By node: what it draws, and then, for its feed, the current in the line.</summary>
    private readonly Complex[] _currents = new Complex[circuit.Buses.Length];
    private readonly Complex[] _admittances = new Complex[circuit.Buses.Length];

    /// <summary>By feed: the impedance, the gain from the parent to the line, and that from the line to the node.</summary>
    private readonly (Complex Impedance, Complex In, Complex Out, bool IsPlain)[] _lines = new (Complex, Complex, Complex, bool)[
        tree.Feeds.Length
    ];

    /// <summary>False where the sweep does not converge, which on a feeder means that it cannot carry the load.</summary>
    public bool Solve()
    {
        Prepare();
        for (var iteration = 0; iteration < MaxIterations; iteration++)
        {
            SumCurrents();
            if (DropVoltages() < tolerancePu * tolerancePu)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A line's charging, seen through its transformers, is a shunt at each of its buses.</summary>
    private void Prepare()
    {
        circuit.ShuntsPu.CopyTo(_admittances, 0);
        for (var index = 0; index < _lines.Length; index++)
        {
            var ((node, parent, branch, isReversed), line) = (tree.Feeds[index], circuit.Branches[tree.Feeds[index].Branch]);
            var (near, far) = isReversed
                ? (circuit.ToGains[branch], circuit.FromGains[branch])
                : (circuit.FromGains[branch], circuit.ToGains[branch]);
            _lines[index] = (
                new Complex(line.ResistancePu, line.ReactancePu),
                near,
                Complex.Conjugate(far) * (1 / NormSquared(far)),
                near == 1 && far == 1
            );
            _admittances[parent] += new Complex(0, line.ChargingPu / 2 * NormSquared(near));
            _admittances[node] += new Complex(0, line.ChargingPu / 2 * NormSquared(far));
        }

        foreach (var root in tree.Roots)
        {
            circuit.VoltagesPu[root] = circuit.HeldVoltagesPu[root];
        }
    }

    private void SumCurrents()
    {
        var (voltages, injections, feeds) = (circuit.VoltagesPu, circuit.InjectionsPu, tree.Feeds);
        for (var node = 0; node < _currents.Length; node++)
        {
            _currents[node] =
                (_admittances[node] - (Complex.Conjugate(injections[node]) * (1 / NormSquared(voltages[node])))) * voltages[node];
        }

        for (var index = feeds.Length - 1; index >= 0; index--)
        {
            ref readonly var line = ref _lines[index];
            ref var current = ref _currents[feeds[index].Node];
            current = line.IsPlain ? current : current * Complex.Conjugate(line.Out);
            _currents[feeds[index].Parent] += line.IsPlain ? current : current * Complex.Conjugate(line.In);
        }
    }

    /// <summary>Returns the square of the largest change, or NaN.</summary>
    private double DropVoltages()
    {
        var (voltages, feeds, largestChange) = (circuit.VoltagesPu, tree.Feeds, 0.0);
        for (var index = 0; index < feeds.Length; index++)
        {
            ref readonly var line = ref _lines[index];
            var (node, parent, _, _) = feeds[index];
            var drop = line.Impedance * _currents[node];
            var voltage = line.IsPlain ? voltages[parent] - drop : ((voltages[parent] * line.In) - drop) * line.Out;
            largestChange = Math.Max(largestChange, NormSquared(voltage - voltages[node]));
            voltages[node] = voltage;
        }

        return largestChange;
    }
}
