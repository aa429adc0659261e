namespace GridOps.Solvers.Separable;

/// <param name="Point">The best found; null where there is none.</param>
/// <param name="Value">Its sum.</param>
/// <param name="LowerBound">Infinite where it is proved that there is no point.</param>
/// <param name="Evaluations">How many points were costed on the true curves.</param>
public sealed record SeparableResult(double[]? Point, double Value, double LowerBound, int Evaluations);

/// <summary>
/// The global minimum of a sum of curves under one balance. Straight lines below the curves give an <see cref="Allocation"/>, whose
/// optimum is a bound, and they are made to touch at its points until the bound meets the best sum. A quadratic balance is
/// replaced by its tangent plane, with a slack for the difference, and the box is split until that slack no longer matters.
/// </summary>
public sealed class SeparableSolver
{
    /// <summary>After this many rounds in a box of a quadratic balance, splitting it does more good.</summary>
    private const int RoundsInBox = 3;

    private readonly IReadOnlyList<Curve> _curves;
    private readonly Balance _balance;
    private readonly bool _isConvex;
    private readonly Underestimate[] _estimates;
    private readonly PriorityQueue<Box, double> _boxes = new();
    private double[]? _best;
    private double _bestValue = double.PositiveInfinity;
    private int _evaluations;

    private SeparableSolver(IReadOnlyList<Curve> curves, Balance balance)
    {
        (_curves, _balance, _isConvex) = (curves, balance, balance.IsConvex());
        var shared = curves.Distinct().ToDictionary(curve => curve, curve => new Underestimate(curve));
        _estimates = [.. curves.Select(curve => shared[curve])];
    }

    /// <summary>On cancellation it returns the best so far, with the bound so far. Curves that are alike should be one object.</summary>
    public static SeparableResult Minimise(IReadOnlyList<Curve> curves, Balance balance, double gap, CancellationToken cancellation) =>
        new SeparableSolver(curves, balance).Run(gap, cancellation);

    /// <summary>The totals that the curves can make, as ranges in rising order.</summary>
    public static IReadOnlyList<(double Low, double High)> Totals(IEnumerable<Curve> curves)
    {
        List<(double Low, double High)> totals = [(0, 0)];
        foreach (var curve in curves)
        {
            var sums = totals
                .SelectMany(total => curve.Pieces.Select(piece => (Low: total.Low + piece.Low, High: total.High + piece.High)))
                .Order()
                .ToList();
            totals = [sums[0]];
            foreach (var (low, high) in sums)
            {
                totals.AddRange(low > totals[^1].High + 1e-9 ? [(low, high)] : []);
                totals[^1] = (totals[^1].Low, Math.Max(totals[^1].High, high));
            }
        }

        return totals;
    }

    private SeparableResult Run(double gap, CancellationToken cancellation)
    {
        double[] low = [.. _curves.Select(curve => curve.Low)],
            high = [.. _curves.Select(curve => curve.High)];
        var first = Offer(low.Zip(high, (least, most) => (least + most) / 2)) ?? low;
        var (root, closed) = (new Box(low, high, first), double.PositiveInfinity);
        _boxes.Enqueue(root, Relax(root).Allocation.HullBound);
        while (_boxes.TryDequeue(out var box, out var bound))
        {
            var cutoff = _best is null ? _bestValue : _bestValue - (gap * Math.Max(1, Math.Abs(_bestValue)));
            try
            {
                closed = Math.Min(closed, bound >= cutoff ? bound : Explore(box, bound, cutoff, cancellation));
            }
            catch (OperationCanceledException)
            {
                closed = Math.Min(closed, bound);
                break;
            }
        }

        return new SeparableResult(_best, _bestValue, Math.Min(closed, _bestValue), _evaluations);
    }

    /// <summary>Returns the bound of a box that is finished with, and infinity for one that goes back in the queue.</summary>
    private double Explore(Box box, double bound, double cutoff, CancellationToken cancellation)
    {
        var (allocation, weights) = Relax(box);
        if (allocation.Solve(cutoff, cancellation) is not var (shares, sum))
        {
            return Math.Max(cutoff, allocation.HullBound);
        }

        double[] point = [.. weights.Select((weight, index) => Math.Clamp(shares[index] / weight, box.Low[index], box.High[index]))];
        var (hasLearnt, polished) = (Touch(point), Offer(point));
        hasLearnt |= polished is not null && Touch(polished);
        var next = box with
        {
            Centre = [.. (polished ?? point).Select((x, index) => Math.Clamp(x, box.Low[index], box.High[index]))],
            Rounds = box.Rounds + 1,
        };
        var parts = _balance.Quadratic is null || (hasLearnt && next.Rounds < RoundsInBox) ? [] : Split(next, point, box.Centre);
        _boxes.EnqueueRange(parts.Length == 0 && hasLearnt ? [next] : parts, Math.Max(bound, sum));
        return parts.Length > 0 || hasLearnt ? double.PositiveInfinity : Math.Max(bound, sum);
    }

    private bool Touch(double[] point) => _estimates.Zip(point, (estimate, x) => estimate.Touch(x)).ToList().Contains(true);

    private double[]? Offer(IEnumerable<double> start)
    {
        var point = new PairwiseDescent(_curves, _balance).From(start);
        var value = point?.Zip(_curves, (x, curve) => curve.Value(x)).Sum() ?? double.PositiveInfinity;
        (_best, _bestValue, _evaluations) = value < _bestValue ? (point, value, _evaluations + 1) : (_best, _bestValue, _evaluations + 1);
        return point;
    }

    /// <summary>With d the step from the centre, the excess there plus w·d equals d·Qd, which the slack stands for.</summary>
    private (Allocation Allocation, double[] Weights) Relax(Box box)
    {
        double[] weights = [.. box.Centre.Select((_, index) => _balance.Weight(box.Centre, index))];
        var lines = _estimates.Select((estimate, index) => estimate.Segments(box.Low[index], box.High[index], weights[index])).ToList();
        if (_balance.Quadratic is { } q)
        {
            var reach = box.Centre.Select((x, index) => Math.Max(x - box.Low[index], box.High[index] - x)).ToList();
            var most = 1e-9 + q.Select((row, i) => reach[i] * row.Select((entry, j) => Math.Abs(entry) * reach[j]).Sum()).Sum();
            lines.Add([new Segment(-most, _isConvex ? 0 : most, 0, 0)]);
        }

        return (
            new Allocation([.. lines], weights.Zip(box.Centre, (weight, x) => weight * x).Sum() - _balance.Excess(box.Centre)),
            weights
        );
    }

    /// <summary>Where the plane is furthest off at the relaxed point or, if the slack is being misused, where the box is widest.</summary>
    private Box[] Split(Box box, double[] point, double[] centre)
    {
        var sizes = Array.ConvertAll(_balance.Quadratic ?? [], row => row.Sum(Math.Abs));
        var indexes = Enumerable.Range(0, point.Length).ToList();
        var isShort = _isConvex && _balance.Excess(point) < -1e-7;
        var chosen = indexes.MaxBy(index =>
            sizes[index] * Math.Pow(isShort ? point[index] - centre[index] : box.High[index] - box.Low[index], 2)
        );
        var cut = isShort ? (point[chosen] + centre[chosen]) / 2 : (box.Low[chosen] + box.High[chosen]) / 2;
        var curves = new[] { _curves[chosen].Within(box.Low[chosen], cut), _curves[chosen].Within(cut, box.High[chosen]) };
        var parts =
            from curve in curves
            where curve.Pieces.Count > 0 && box.High[chosen] - box.Low[chosen] > 1e-6
            let near = curve.Low <= point[chosen] && point[chosen] <= curve.High ? point : centre
            select new Box(With(box.Low, curve.Low), With(box.High, curve.High), With(near, curve.Nearest(near[chosen])));
        return [.. parts];

        double[] With(double[] values, double value) => [.. values[..chosen], value, .. values[(chosen + 1)..]];
    }

    private sealed record Box(double[] Low, double[] High, double[] Centre, int Rounds = 0);
}
