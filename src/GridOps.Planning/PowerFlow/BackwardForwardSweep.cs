using System.Numerics;

namespace GridOps.Planning.PowerFlow;

/// <summary>
/// AC power flow on a tree by current summation (Shirmohammadi et al. 1988). Set the inputs, by node and per unit, and solve.
/// A solve allocates nothing and starts from the last one's voltages.
/// </summary>
internal sealed class BackwardForwardSweep(RadialTree tree, double rootVoltagePu)
{
    private const double TolerancePu = 1e-9;
    private const int MaxIterations = 200;

    /// <summary>The current that each node and all beyond it draw through the impedance that feeds it.</summary>
    private readonly Complex[] _currents = new Complex[tree.Count];

    public Complex[] InjectionsPu { get; } = new Complex[tree.Count];

    public double[] SusceptancesPu { get; } = new double[tree.Count];

    /// <summary>An ideal transformer at the parent's end of each node's branch: line voltage over the parent's.</summary>
    public double[] ParentEndRatios { get; } = [.. Enumerable.Repeat(1.0, tree.Count)];

    /// <summary>The same at the node's own end: line voltage over the node's.</summary>
    public double[] NodeEndRatios { get; } = [.. Enumerable.Repeat(1.0, tree.Count)];

    public Complex[] VoltagesPu { get; } = [.. Enumerable.Repeat(new Complex(rootVoltagePu, 0), tree.Count)];

    /// <summary>What the root must supply on top of its own injection.</summary>
    public Complex SlackPu => VoltagesPu[0] * Complex.Conjugate(_currents[0]);

    public double LossPu { get; private set; }

    /// <summary>False where the sweep does not converge, which on a feeder means that it cannot carry the load.</summary>
    public bool Solve()
    {
        for (var iteration = 0; iteration < MaxIterations; iteration++)
        {
            SumCurrents();
            if (DropVoltages() < TolerancePu * TolerancePu)
            {
                return true;
            }
        }

        Array.Fill(VoltagesPu, new Complex(rootVoltagePu, 0));
        return false;
    }

    private static double NormSquared(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    private void SumCurrents()
    {
        for (var node = 0; node < _currents.Length; node++)
        {
            var voltage = VoltagesPu[node];
            var admittance = (Complex.Conjugate(InjectionsPu[node]) * (-1 / NormSquared(voltage))) + new Complex(0, SusceptancesPu[node]);
            _currents[node] = admittance * voltage;
        }

        for (var node = _currents.Length - 1; node > 0; node--)
        {
            _currents[node] *= 1 / NodeEndRatios[node];
            _currents[tree.Parents[node]] += _currents[node] * ParentEndRatios[node];
        }
    }

    /// <summary>Returns the square of the largest change, or NaN.</summary>
    private double DropVoltages()
    {
        var (largestChange, loss) = (0.0, 0.0);
        for (var node = 1; node < _currents.Length; node++)
        {
            var drop = tree.ImpedancesPu[node] * _currents[node];
            var voltage = ((VoltagesPu[tree.Parents[node]] * ParentEndRatios[node]) - drop) * (1 / NodeEndRatios[node]);
            largestChange = Math.Max(largestChange, NormSquared(voltage - VoltagesPu[node]));
            loss += tree.ImpedancesPu[node].Real * NormSquared(_currents[node]);
            VoltagesPu[node] = voltage;
        }

        LossPu = loss;
        return largestChange;
    }
}
