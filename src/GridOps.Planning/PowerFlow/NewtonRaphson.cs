using System.Numerics;
using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Ordering;
using CSparse.Storage;
using GridOps.Domain.Networks;

namespace GridOps.Planning.PowerFlow;

/// <summary>
/// AC power flow on any network, in polar coordinates (Tinney and Hart 1967). The Jacobian's pattern and its elimination order are
/// found once, and serve every solve.
/// </summary>
internal sealed class NewtonRaphson
{
    private const double TolerancePu = 1e-10;
    private const int MaxIterations = 30;

    /// <summary>The diagonal is kept as the pivot unless it is below this share of its column, which keeps the fill of the order.</summary>
    private const double PivotShare = 1e-3;

    private readonly Circuit _circuit;

    /// <summary>By node, the row of its active power and column of its angle; then those of its reactive power and magnitude. Or -1.</summary>
    private readonly int[] _angleOf;
    private readonly int[] _magnitudeOf;

    /// <summary>The admittance matrix: each node's own entry, then two for each branch.</summary>
    private readonly (int Row, int Column)[] _entries;
    private readonly Complex[] _admittances;

    /// <summary>For each entry, where its four derivatives go among the Jacobian's values. Or -1.</summary>
    private readonly int[] _places;
    private readonly CompressedColumnStorage<double> _jacobian;
    private readonly int[] _order;
    private readonly Complex[] _powersPu;
    private readonly double[] _magnitudes;
    private readonly double[] _mismatches;
    private readonly double[] _step;

    public NewtonRaphson(Circuit circuit)
    {
        var (count, kinds) = (0, circuit.Kinds);
        (_circuit, _angleOf, _magnitudeOf) = (circuit, new int[kinds.Length], new int[kinds.Length]);
        for (var node = 0; node < kinds.Length; node++)
        {
            (_angleOf[node], _magnitudeOf[node]) = (
                kinds[node] == BusKind.Reference ? -1 : count++,
                kinds[node] == BusKind.Load ? count++ : -1
            );
        }

        _entries =
        [
            .. kinds.Select((_, node) => (node, node)),
            .. circuit.From.Zip(circuit.To).SelectMany(ends => new[] { ends, (ends.Second, ends.First) }),
        ];
        (int Row, int Column)[] cells =
        [
            .. _entries.SelectMany(entry =>
                new[]
                {
                    (_angleOf[entry.Row], _angleOf[entry.Column]),
                    (_magnitudeOf[entry.Row], _angleOf[entry.Column]),
                    (_angleOf[entry.Row], _magnitudeOf[entry.Column]),
                    (_magnitudeOf[entry.Row], _magnitudeOf[entry.Column]),
                }
            ),
        ];
        var pattern = new CoordinateStorage<double>(count, count, cells.Length + 1);
        Array.ForEach(Array.FindAll(cells, cell => cell is ( >= 0, >= 0)), cell => pattern.At(cell.Row, cell.Column, 1));
        _jacobian = SparseMatrix.OfIndexed(pattern);
        _places = Array.ConvertAll(cells, cell =>
            cell is ( >= 0, >= 0) ? Array.IndexOf(_jacobian.RowIndices, cell.Row, _jacobian.ColumnPointers[cell.Column]) : -1
        );
        _order = count > 0 ? AMD.Generate(_jacobian, ColumnOrdering.MinimumDegreeAtPlusA) : [];
        (_admittances, _powersPu, _magnitudes) = (new Complex[_entries.Length], new Complex[kinds.Length], new double[kinds.Length]);
        (_mismatches, _step) = (new double[count], new double[count]);
    }

    /// <summary>After a failure: the node that was furthest from balance when the method came closest, and by how much.</summary>
    public (int Node, double MismatchPu) Worst { get; private set; }

    public bool Solve()
    {
        var (voltages, largestStep) = (_circuit.VoltagesPu, double.PositiveInfinity);
        Prepare();
        Worst = (0, double.PositiveInfinity);
        for (var iteration = 0; iteration <= MaxIterations; iteration++)
        {
            // Across a tiny impedance, rounding keeps the mismatch up after the voltages have settled.
            var worst = Mismatch();
            if (worst.MismatchPu < TolerancePu || (largestStep < 1e-11 && worst.MismatchPu < 1e-6))
            {
                return true;
            }

            Worst = worst.MismatchPu < Worst.MismatchPu ? worst : Worst;
            if (!(worst.MismatchPu < 1e12) || !TryStep())
            {
                return false;
            }

            largestStep = _step.Max(Math.Abs);
            for (var node = 0; node < voltages.Length; node++)
            {
                var (sine, cosine) = _angleOf[node] < 0 ? (0, 1) : Math.SinCos(-_step[_angleOf[node]]);
                voltages[node] *=
                    new Complex(cosine, sine) * (_magnitudeOf[node] < 0 ? 1 : 1 - (_step[_magnitudeOf[node]] / _magnitudes[node]));
            }
        }

        return false;
    }

    private void Prepare()
    {
        var (circuit, nodes) = (_circuit, _circuit.Kinds.Length);
        circuit.ShuntsPu.CopyTo(_admittances, 0);
        for (var branch = 0; branch < circuit.Branches.Length; branch++)
        {
            var (line, from, to) = (circuit.Branches[branch], circuit.FromGains[branch], circuit.ToGains[branch]);
            var series = Complex.Reciprocal(new Complex(line.ResistancePu, line.ReactancePu));
            _admittances[circuit.From[branch]] += (series + new Complex(0, line.ChargingPu / 2)) * Circuit.NormSquared(from);
            _admittances[circuit.To[branch]] += (series + new Complex(0, line.ChargingPu / 2)) * Circuit.NormSquared(to);
            _admittances[nodes + (2 * branch)] = -series * Complex.Conjugate(from) * to;
            _admittances[nodes + (2 * branch) + 1] = -series * Complex.Conjugate(to) * from;
        }

        for (var node = 0; node < nodes; node++)
        {
            var (held, now) = (circuit.HeldVoltagesPu[node], circuit.VoltagesPu[node]);
            circuit.VoltagesPu[node] =
                _angleOf[node] < 0 ? held
                : _magnitudeOf[node] < 0 ? now * (held.Magnitude / now.Magnitude)
                : now;
        }
    }

    /// <summary>The power that one entry of the admittance matrix takes from its row's node.</summary>
    private Complex Term(int entry) =>
        _circuit.VoltagesPu[_entries[entry].Row] * Complex.Conjugate(_admittances[entry] * _circuit.VoltagesPu[_entries[entry].Column]);

    private (int Node, double MismatchPu) Mismatch()
    {
        Array.Clear(_powersPu);
        for (var entry = 0; entry < _entries.Length; entry++)
        {
            _powersPu[_entries[entry].Row] += Term(entry);
        }

        var worst = (Node: 0, MismatchPu: 0.0);
        for (var node = 0; node < _powersPu.Length; node++)
        {
            var mismatch = _powersPu[node] - _circuit.InjectionsPu[node];
            var size = Math.Max(
                _angleOf[node] < 0 ? 0 : Math.Abs(_mismatches[_angleOf[node]] = mismatch.Real),
                _magnitudeOf[node] < 0 ? 0 : Math.Abs(_mismatches[_magnitudeOf[node]] = mismatch.Imaginary)
            );
            worst = size > worst.MismatchPu || double.IsNaN(size) ? (node, size) : worst;
            _magnitudes[node] = Math.Sqrt(Circuit.NormSquared(_circuit.VoltagesPu[node]));
        }

        return worst;
    }

    /// <summary>False where the Jacobian is singular.</summary>
    private bool TryStep()
    {
        var values = _jacobian.Values;
        Array.Clear(values);
        for (var entry = 0; entry < _entries.Length; entry++)
        {
            // A node's own angle and magnitude also turn and scale all the power that leaves it.
            var (term, own) = (Term(entry), entry < _powersPu.Length ? _powersPu[entry] : 0);
            var (byAngle, byMagnitude) = (Complex.ImaginaryOne * (own - term), (own + term) * (1 / _magnitudes[_entries[entry].Column]));
            ReadOnlySpan<double> derivatives = [byAngle.Real, byAngle.Imaginary, byMagnitude.Real, byMagnitude.Imaginary];
            for (var part = 0; part < 4; part++)
            {
                if (_places[(4 * entry) + part] is var place and >= 0)
                {
                    values[place] += derivatives[part];
                }
            }
        }

        try
        {
            SparseLU.Create(_jacobian, _order, PivotShare).Solve(_mismatches, _step);
            return true;
        }
        catch (Exception error) when (error.GetType() == typeof(Exception))
        {
            // This is how CSparse reports that it found no pivot.
            return false;
        }
    }
}
