namespace GridOps.Solvers.Separable;

/// <summary>A straight line from <paramref name="Low"/>, where it has <paramref name="Start"/>, to <paramref name="High"/>.</summary>
internal readonly record struct Segment(double Low, double High, double Start, double Slope)
{
    public double End => At(High);

    public double At(double x) => Start + (Slope * (x - Low));

    public Segment Between(double low, double high) => new(low, high, At(low), Slope);
}

/// <summary>Piecewise-linear functions, as segments in rising order that do not overlap. There may be gaps and jumps between them.</summary>
internal static class Polyline
{
    /// <summary>Ends this close together are one point.</summary>
    public const double Touch = 1e-10;

    /// <summary>The least value within a tolerance of a point; infinite where there is none.</summary>
    public static double At(List<Segment> line, double x, double tolerance)
    {
        var least = double.PositiveInfinity;
        for (var index = FirstReaching(line, x - tolerance); index < line.Count && line[index].Low <= x + tolerance; index++)
        {
            least = Math.Min(least, line[index].At(Math.Clamp(x, line[index].Low, line[index].High)));
        }

        return least;
    }

    /// <summary>The least sum of the two at each total of their arguments: their infimal convolution.</summary>
    public static List<Segment> Convolve(List<Segment> first, List<Segment> second)
    {
        var others = ConvexChains(second);
        return Envelope([.. ConvexChains(first).SelectMany(chain => others.Select(other => ConvolveConvex(chain, other)))]);
    }

    /// <summary>Of two convex lines, whose segments follow in the order of their slopes.</summary>
    public static List<Segment> ConvolveConvex(List<Segment> first, List<Segment> second)
    {
        var (sum, x, y) = (new List<Segment>(first.Count + second.Count), first[0].Low + second[0].Low, first[0].Start + second[0].Start);
        for (var (i, j) = (0, 0); i + j < first.Count + second.Count;)
        {
            var next = j == second.Count || (i < first.Count && first[i].Slope <= second[j].Slope) ? first[i++] : second[j++];
            Append(sum, new Segment(x, x + (next.High - next.Low), y, next.Slope));
            (x, y) = (x + (next.High - next.Low), y + (next.End - next.Start));
        }

        return sum;
    }

    /// <summary>The greatest convex function below a line, across its gaps too.</summary>
    public static List<Segment> ConvexHull(List<Segment> line)
    {
        var hull = new List<(double X, double Y)>();
        foreach (var (x, y) in line.SelectMany(segment => new[] { (segment.Low, segment.Start), (segment.High, segment.End) }))
        {
            var least = y;
            if (hull.Count > 0 && x - hull[^1].X <= Touch)
            {
                least = Math.Min(y, hull[^1].Y);
                hull.RemoveAt(hull.Count - 1);
            }

            while (hull is [.., var a, var b] && (b.Y - a.Y) * (x - a.X) >= (least - a.Y) * (b.X - a.X))
            {
                hull.RemoveAt(hull.Count - 1);
            }

            hull.Add((x, least));
        }

        return [.. hull.Zip(hull.Skip(1), (from, to) => new Segment(from.X, to.X, from.Y, (to.Y - from.Y) / (to.X - from.X)))];
    }

    /// <summary>The least value of a segment at x plus a convex line at total − x; infinite where they have no such x in common.</summary>
    public static double LeastWith(in Segment segment, List<Segment> convex, double total)
    {
        var (least, most) = (Math.Max(convex[0].Low, total - segment.High), Math.Min(convex[^1].High, total - segment.Low));
        if (least > most + Touch)
        {
            return double.PositiveInfinity;
        }

        var (low, high) = (0, convex.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = convex[middle].Slope < segment.Slope ? (middle + 1, high) : (low, middle);
        }

        var rest = Math.Min(most, Math.Max(least, low < convex.Count ? convex[low].Low : most));
        return segment.At(total - rest) + convex[Math.Min(FirstReaching(convex, rest), convex.Count - 1)].At(rest);
    }

    private static int FirstReaching(List<Segment> line, double x)
    {
        var (low, high) = (0, line.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = line[middle].High < x ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private static bool Joins(in Segment before, in Segment after) =>
        Math.Abs(after.Low - before.High) <= Touch && Math.Abs(after.Start - before.End) <= 1e-9;

    private static void Append(List<Segment> line, in Segment segment)
    {
        if (line.Count > 0 && line[^1].Slope == segment.Slope && Joins(line[^1], segment))
        {
            line[^1] = line[^1] with { High = segment.High };
        }
        else if (segment.High > segment.Low)
        {
            line.Add(segment);
        }
    }

    private static List<List<Segment>> ConvexChains(List<Segment> line)
    {
        var chains = new List<List<Segment>>();
        foreach (var segment in line)
        {
            if (chains is not [.., [.., var last]] || segment.Slope < last.Slope || !Joins(last, segment))
            {
                chains.Add([]);
            }

            chains[^1].Add(segment);
        }

        return chains;
    }

    private static List<Segment> Envelope(ReadOnlySpan<List<Segment>> lines) =>
        lines switch
        {
            [] => [],
            [var only] => only,
            _ => Lower(Envelope(lines[..(lines.Length / 2)]), Envelope(lines[(lines.Length / 2)..])),
        };

    private static List<Segment> Lower(List<Segment> first, List<Segment> second)
    {
        var (lower, x, beyond) = (
            new List<Segment>(),
            double.NegativeInfinity,
            new Segment(double.PositiveInfinity, double.PositiveInfinity, 0, 0)
        );
        for (var (i, j) = (0, 0); i < first.Count || j < second.Count;)
        {
            var (a, b) = (i < first.Count ? first[i] : beyond, j < second.Count ? second[j] : beyond);
            x = Math.Max(x, Math.Min(a.Low, b.Low));
            var until = Math.Min(a.Low > x ? a.Low : a.High, b.Low > x ? b.Low : b.High);
            if (a.Low > x || b.Low > x)
            {
                Append(lower, (a.Low > x ? b : a).Between(x, until));
            }
            else
            {
                // Lines that all but coincide, as those of like functions do, must not be cut up by rounding.
                var (before, after) = (a.At(x) - b.At(x), a.At(until) - b.At(until));
                var crosses = Math.Min(before, after) < -1e-10 && Math.Max(before, after) > 1e-10;
                var crossing = crosses ? double.Lerp(x, until, before / (before - after)) : until;
                Append(lower, ((crosses ? before < 0 : before + after <= 2e-10) ? a : b).Between(x, crossing));
                Append(lower, (after < 0 ? a : b).Between(crossing, until));
            }

            x = Math.Max(x, until);
            (i, j) = (i < first.Count && a.High <= x ? i + 1 : i, j < second.Count && b.High <= x ? j + 1 : j);
        }

        return lower;
    }
}
