namespace GridOps.Solvers.Separable;

/// <summary>Straight lines below a curve that touch it at some knots: tangents where it is convex, and chords where it is concave.</summary>
internal sealed class Underestimate(Curve curve)
{
    /// <summary>A piece that is a single point gets this width on both sides.</summary>
    private const double PointWidth = 1e-9;

    private const int Chords = 16;

    private readonly SortedSet<double> _knots = [];

    /// <summary>False where there is a knot there already.</summary>
    public bool Touch(double x) => _knots.GetViewBetween(x - 1e-7, x + 1e-7).Count == 0 && _knots.Add(x);

    /// <summary>Of the curve between two bounds, as a function of its argument times a weight above zero.</summary>
    public List<Segment> Segments(double low, double high, double weight)
    {
        var (segments, pieces) = (new List<Segment>(), curve.Within(low, high).Pieces);
        foreach (var piece in pieces)
        {
            if (piece.High - piece.Low < PointWidth)
            {
                var isCovered =
                    pieces.Any(other =>
                        other.High - other.Low >= PointWidth && other.Low - 1e-8 <= piece.Low && piece.Low <= other.High + 1e-8
                    ) || (segments.Count > 0 && segments[^1].High > piece.Low - PointWidth);
                segments.AddRange(
                    isCovered ? [] : [new Segment(piece.Low - PointWidth, piece.Low + PointWidth, piece.Value(piece.Low), 0)]
                );
                continue;
            }

            var count = piece.IsConvex ? 1 : Chords;
            double[] knots =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(index => double.Lerp(piece.Low, piece.High, (double)index / count))
                    .Union(_knots.GetViewBetween(piece.Low, piece.High))
                    .Append(piece.High)
                    .Order(),
            ];
            foreach (var (from, to) in knots.Zip(knots.Skip(1)).Where(ends => ends.Second > ends.First))
            {
                Cover(segments, piece, from, to);
            }
        }

        return segments.ConvertAll(each => new Segment(weight * each.Low, weight * each.High, each.Start, each.Slope / weight));
    }

    private static void Cover(List<Segment> segments, Piece piece, double from, double to)
    {
        var (start, first, last) = (piece.Value(from), piece.Slope(from), piece.Slope(to));
        var chord = Math.Clamp((piece.Value(to) - start) / (to - from), Math.Min(first, last), Math.Max(first, last));

        // Tangents that differ this little would lie below the chord by less than rounding does.
        if (!piece.IsConvex || (last - first) * (to - from) < 1e-9)
        {
            segments.Add(new Segment(from, to, start, chord));
            return;
        }

        var corner = double.Lerp(from, to, (last - chord) / (last - first));
        segments.AddRange(
            new Segment[] { new(from, corner, start, first), new(corner, to, start + (first * (corner - from)), last) }.Where(segment =>
                segment.High > segment.Low
            )
        );
    }
}
