using System.Numerics;
using GridOps.Planning.PowerFlow;
using GridOps.Solvers.LeastSquares;

namespace GridOps.Planning.VoltVar;

/// <summary>
/// Volt/VAR as least squares, in MW: the losses are a sum of squared currents, and each limit is a hinge. Every evaluation is a
/// full AC power flow.
/// </summary>
internal sealed class VoltVarModel(Circuit circuit, IReadOnlyList<Control> controls)
{
    /// <summary>A current this share above its rating weighs as much as a voltage 0.01 p.u. outside its limits.</summary>
    public const double LoadingPerVoltage = 0.1;

    private readonly (Complex[] Live, Complex[] Without)[] _settings = Array.ConvertAll(
        new[] { circuit.InjectionsPu, circuit.ShuntsPu, circuit.FromGains, circuit.ToGains, circuit.HeldVoltagesPu },
        live => (live, live.ToArray())
    );

    private readonly int[] _rated =
    [
        .. Enumerable.Range(0, circuit.Branches.Length).Where(branch => circuit.Branches[branch].RatingMva is not null),
    ];
    private readonly double[] _values = new double[controls.Count];

    public Circuit Circuit => circuit;

    public IReadOnlyList<Control> Controls => controls;

    /// <summary>The setting last applied.</summary>
    public IReadOnlyList<double> Values => _values;

    public int LimitCount => (2 * circuit.Buses.Length) + _rated.Length;

    /// <summary>Sets the controls and solves. False where the power flow has no solution.</summary>
    public bool Apply(ReadOnlySpan<double> setting)
    {
        Set(setting);
        return circuit.Solve();
    }

    public void Set(ReadOnlySpan<double> setting)
    {
        setting.CopyTo(_values);
        Array.ForEach(_settings, each => each.Without.CopyTo(each.Live, 0));
        for (var index = 0; index < _values.Length; index++)
        {
            controls[index].Apply(_values[index]);
        }
    }

    /// <summary>By how much each limit is exceeded, in p.u. of voltage: each bus's lower and upper, then each rated branch's current.</summary>
    public void Excesses(Span<double> excessesPu)
    {
        var buses = circuit.Buses;
        for (var node = 0; node < buses.Length; node++)
        {
            var vmPu = Math.Sqrt(Circuit.NormSquared(circuit.VoltagesPu[node]));
            (excessesPu[2 * node], excessesPu[(2 * node) + 1]) = (buses[node].MinVoltagePu - vmPu, vmPu - buses[node].MaxVoltagePu);
        }

        for (var index = 0; index < _rated.Length; index++)
        {
            var loading = circuit.StateOf(_rated[index]).CurrentPu * circuit.Network.BaseMva / circuit.Branches[_rated[index]].RatingMva;
            excessesPu[(2 * buses.Length) + index] = (loading.GetValueOrDefault() - 1) * 0.01 / LoadingPerVoltage;
        }
    }

    /// <param name="lossWeight">1 for the losses themselves.</param>
    /// <param name="limitWeight">In MW per p.u.² beyond the margin.</param>
    /// <param name="marginPu">How far inside the limits their hinges begin.</param>
    /// <param name="squares">Further terms, read once the flow is solved.</param>
    /// <param name="hinges">Further limits.</param>
    public GaussNewton Search(double lossWeight, double limitWeight, double marginPu, Func<double>[] squares, Func<double>[] hinges)
    {
        var roots = Array.ConvertAll(circuit.Branches, branch =>
            Math.Sqrt(lossWeight * Math.Max(0, branch.ResistancePu) * circuit.Network.BaseMva)
        );
        var (count, limitRoot) = ((2 * roots.Length) + squares.Length, Math.Sqrt(limitWeight));
        return new GaussNewton([.. controls.Select(control => control.Range)], count, hinges.Length + LimitCount, (setting, residuals) =>
        {
            if (!Apply(setting))
            {
                return false;
            }

            for (var branch = 0; branch < roots.Length; branch++)
            {
                var current = circuit.SeriesCurrentPu(branch);
                (residuals[2 * branch], residuals[(2 * branch) + 1]) = (roots[branch] * current.Real, roots[branch] * current.Imaginary);
            }

            for (var index = 0; index < squares.Length + hinges.Length; index++)
            {
                residuals[(2 * roots.Length) + index] = index < squares.Length ? squares[index]() : hinges[index - squares.Length]();
            }

            var limits = residuals[^LimitCount..];
            Excesses(limits);
            foreach (ref var excess in limits)
            {
                excess = limitRoot * (excess + marginPu);
            }

            return true;
        });
    }
}
