namespace GridOps.Solvers.Separable;

/// <summary>
/// Splits a total among piecewise-linear functions at the least sum, exactly, whether or not they are convex. It is a dynamic
/// program over the partial totals, so functions that are alike cost nothing extra. A partial total is dropped when even the
/// convex hulls of the rest cannot finish it below a ceiling, which rises from the hulls' own bound until something is left.
/// </summary>
internal sealed class Allocation
{
    private const double Tolerance = 1e-8;

    private readonly List<Segment>[] _lines;
    private readonly double _total;

    /// <summary>By function, the convolution of the hulls of those after it.</summary>
    private readonly List<Segment>[] _rests;
    private readonly double[] _floors;
    private readonly double _price;

    public Allocation(List<Segment>[] lines, double total)
    {
        (_lines, _total, _rests) = (lines, total, new List<Segment>[lines.Length]);
        List<Segment> all = [new(-Tolerance / 2, Tolerance / 2, 0, 0)];
        for (var index = lines.Length - 1; index >= 0; index--)
        {
            _rests[index] = all;
            all = Polyline.ConvolveConvex(all, Polyline.ConvexHull(lines[index]));
        }

        HullBound = Polyline.At(all, total, Tolerance);
        _price = all.Find(segment => segment.High >= total - Tolerance).Slope;
        _floors = Array.ConvertAll(lines, line => line.Min(ReducedCost));
    }

    /// <summary>Infinite where the total is out of reach.</summary>
    public double HullBound { get; }

    /// <summary>Null where no split comes below the cutoff.</summary>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public (double[] Shares, double Sum)? Solve(double cutoff, CancellationToken cancellation)
    {
        cutoff = Math.Min(cutoff, 1 + _lines.Sum(line => line.Max(segment => Math.Max(segment.Start, segment.End))));
        for (var (margin, ceiling) = (1e-5 * (1 + Math.Abs(HullBound)), HullBound); ceiling < cutoff; margin *= 3)
        {
            ceiling = Math.Min(cutoff, HullBound + margin);
            if (Below(ceiling, cancellation) is { } found)
            {
                return found;
            }
        }

        return null;
    }

    private double ReducedCost(Segment segment) => Math.Min(segment.Start - (_price * segment.Low), segment.End - (_price * segment.High));

    private (double[] Shares, double Sum)? Below(double ceiling, CancellationToken cancellation)
    {
        // At the hulls' price, each function's excess over its own least adds to the bound, so none may exceed the room above it.
        var room = ceiling - (_floors.Sum() + (_price * _total)) + 1e-7;
        List<Segment>[] lines = [.. _lines.Select((line, index) => line.FindAll(segment => ReducedCost(segment) - _floors[index] <= room))];
        var partials = new List<Segment>[lines.Length];
        for (var index = 0; index < lines.Length; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            var rest = _rests[index];
            partials[index] = (index == 0 ? lines[0] : Polyline.Convolve(partials[index - 1], lines[index])).FindAll(segment =>
                Polyline.LeastWith(segment, rest, _total) <= ceiling
            );
        }

        var (sum, shares, left) = (Polyline.At(partials[^1], _total, Tolerance), new double[lines.Length], _total);
        if (sum > ceiling)
        {
            return null;
        }

        // The best split between two polylines has one of them at a corner.
        for (var index = lines.Length - 1; index > 0; index--)
        {
            var (own, before, remaining) = (lines[index], partials[index - 1], left);
            left -= shares[index] = own.SelectMany(segment => new[] { segment.Low, segment.High })
                .Concat(before.SelectMany(segment => new[] { remaining - segment.Low, remaining - segment.High }))
                .MinBy(share => Polyline.At(own, share, 2 * Tolerance) + Polyline.At(before, remaining - share, 2 * Tolerance));
        }

        shares[0] = left;
        return (shares, sum);
    }
}
