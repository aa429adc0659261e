namespace GridOps.Planning.Commitment.Lagrangian;

/// <summary>A convex piecewise-linear function of output, in buffers that are used again and again.</summary>
internal sealed class ConvexCurve(int capacity)
{
    private const double Tolerance = 1e-9;

    /// <summary>Piece i runs from corner i to corner i + 1.</summary>
    private readonly double[] _corners = new double[capacity + 1];
    private readonly double[] _slopes = new double[capacity];
    private int _pieces;

    /// <summary>At the first corner. Infinite where no output is possible.</summary>
    public double Value { get; set; }

    public double First => _corners[0];

    public void SetPoint(double x, double value) => (_corners[0], _pieces, Value) = (x, 0, value);

    public void SetFlat(double to, double value) =>
        (_corners[0], _corners[1], _slopes[0], _pieces, Value) = (0, to, 0, to > Tolerance ? 1 : 0, value);

    /// <summary>Where it is least, and its value there.</summary>
    public (double X, double Value) Minimum()
    {
        var (value, piece) = (Value, 0);
        for (; piece < _pieces && _slopes[piece] < 0; piece++)
        {
            value += _slopes[piece] * (_corners[piece + 1] - _corners[piece]);
        }

        return (_corners[piece], value);
    }

    /// <summary>Whether the two differ by no more than a constant.</summary>
    public bool HasShapeOf(ConvexCurve other)
    {
        var isSame = _pieces == other._pieces && Math.Abs(First - other.First) <= Tolerance;
        for (var piece = 0; isSame && piece < _pieces; piece++)
        {
            isSame =
                Math.Abs(_corners[piece + 1] - other._corners[piece + 1]) <= Tolerance
                && Math.Abs(_slopes[piece] - other._slopes[piece]) <= Tolerance;
        }

        return isSame;
    }

    /// <summary>Becomes <paramref name="source"/> less a reward of <paramref name="price"/> × min(ceiling, x + up).</summary>
    public void SetRewarded(ConvexCurve source, double price, double up, double ceiling)
    {
        var kink = price > 0 ? ceiling - up : double.NegativeInfinity;
        SetPoint(source.First, source.Value - (price * Math.Min(ceiling, source.First + up)));
        for (var piece = 0; piece < source._pieces; piece++)
        {
            var end = source._corners[piece + 1];
            Extend(Math.Min(end, kink), source._slopes[piece] - price);
            Extend(end, source._slopes[piece]);
        }
    }

    /// <summary>
    /// Becomes the least of <paramref name="source"/> within a ramp of x, from 0 to <paramref name="most"/>: its falling side moves
    /// left, its rising side right, and the gap between them is flat.
    /// </summary>
    public void SetRamped(ConvexCurve source, double up, double down, double most)
    {
        var (x, value, piece) = (source.First - down, source.Value, 0);
        if (x > most + Tolerance)
        {
            SetPoint(most, double.PositiveInfinity);
            return;
        }

        SetPoint(Math.Clamp(x, 0, most), value);
        for (; piece < source._pieces && source._slopes[piece] < 0; piece++)
        {
            var end = source._corners[piece + 1] - down;
            Value += x < 0 ? source._slopes[piece] * (Math.Min(end, 0) - x) : 0;
            Extend(Math.Min(x = end, most), source._slopes[piece]);
        }

        Extend(Math.Min(source._corners[piece] + up, most), 0);
        for (; piece < source._pieces; piece++)
        {
            Extend(Math.Min(source._corners[piece + 1] + up, most), source._slopes[piece]);
        }
    }

    /// <summary>Becomes <paramref name="source"/> plus a cost curve from 0, plus a constant, plus a tilt of all its slopes.</summary>
    public void SetSum(ConvexCurve source, ReadOnlySpan<double> ends, ReadOnlySpan<double> slopes, double constant, double tilt)
    {
        var (segment, from) = (0, 0.0);
        for (; segment < ends.Length && from < source.First; from = ends[segment++])
        {
            constant += slopes[segment] * (Math.Min(ends[segment], source.First) - from);
        }

        SetPoint(source.First, source.Value + constant + (tilt * source.First));
        segment = Math.Max(0, segment - 1);
        for (var piece = 0; piece < source._pieces && segment < ends.Length;)
        {
            var end = source._corners[piece + 1];
            Extend(Math.Min(end, ends[segment]), source._slopes[piece] + slopes[segment] + tilt);
            (piece, segment) = end < ends[segment] ? (piece + 1, segment) : (piece, segment + 1);
        }
    }

    /// <summary>Adds a piece up to a corner, if that is beyond the last one.</summary>
    private void Extend(double corner, double slope)
    {
        if (corner > _corners[_pieces] + Tolerance)
        {
            _slopes[_pieces] = slope;
            _corners[++_pieces] = corner;
        }
    }
}
