using GridOps.Domain.Assets;

namespace GridOps.Planning;

internal readonly record struct CostSegment(double WidthMw, double PricePerMwh);

/// <summary>A unit's cost as straight segments above its minimum output, never above the true curve.</summary>
internal sealed record CostSegments(double CostAtMinimumPerHour, IReadOnlyList<CostSegment> Segments)
{
    private const int MaxTangents = 16;

    /// <param name="unit">With a quadratic or a piecewise cost.</param>
    /// <param name="error">The most that tangents may lie below a quadratic curve, as a share of its cost at full output.</param>
    /// <param name="exactAtMw">Further outputs at which to touch such a curve.</param>
    public static CostSegments Of(ThermalUnit unit, double error = 0.001, IEnumerable<double>? exactAtMw = null) =>
        unit.Cost switch
        {
            QuadraticCost curve => Tangents(curve, unit.MinPowerMw, unit.MaxPowerMw, error, exactAtMw ?? []),
            PiecewiseCost curve => Chords(curve, unit.MinPowerMw, unit.MaxPowerMw),
            _ => throw new NotSupportedException($"{unit.Name} has a cost curve with no linear form."),
        };

    public double PerHourAt(double aboveMinimumMw)
    {
        var cost = CostAtMinimumPerHour;
        foreach (var (widthMw, pricePerMwh) in Segments)
        {
            cost += pricePerMwh * Math.Clamp(aboveMinimumMw, 0, widthMw);
            aboveMinimumMw -= widthMw;
        }

        return cost;
    }

    private static CostSegments Chords(PiecewiseCost curve, double minMw, double maxMw)
    {
        double[] corners = [minMw, .. curve.Points.Select(point => point.PowerMw).Where(mw => minMw < mw && mw < maxMw), maxMw];
        var segments = corners
            .Zip(corners.Skip(1), (low, high) => (Low: low, High: high))
            .Where(ends => ends.High > ends.Low)
            .Select(ends => new CostSegment(
                ends.High - ends.Low,
                (curve.PerHourAt(ends.High) - curve.PerHourAt(ends.Low)) / (ends.High - ends.Low)
            ));
        return new CostSegments(curve.PerHourAt(minMw), [.. segments]);
    }

    /// <summary>Two tangents of a parabola meet half way between their points. At a distance d, a tangent lies c·d² below it.</summary>
    private static CostSegments Tangents(QuadraticCost curve, double minMw, double maxMw, double error, IEnumerable<double> exactAtMw)
    {
        if (maxMw <= minMw)
        {
            return new CostSegments(curve.PerHourAt(minMw), []);
        }

        var allowed = Math.Max(error * Math.Abs(curve.PerHourAt(maxMw)), double.Epsilon);
        var count = (int)Math.Clamp(Math.Ceiling((maxMw - minMw) * Math.Sqrt(curve.QuadraticPerMw2h / (4 * allowed))), 1, MaxTangents);
        double[] points =
        [
            .. Enumerable.Range(0, count).Select(index => double.Lerp(minMw, maxMw, (index + 0.5) / count)).Union(exactAtMw).Order(),
        ];
        double[] corners = [minMw, .. points.Zip(points.Skip(1), (low, high) => (low + high) / 2), maxMw];
        var segments = points.Select(
            (mw, index) => new CostSegment(corners[index + 1] - corners[index], curve.LinearPerMwh + (2 * curve.QuadraticPerMw2h * mw))
        );
        return new CostSegments(curve.PerHourAt(minMw) - (curve.QuadraticPerMw2h * Math.Pow(points[0] - minMw, 2)), [.. segments]);
    }
}
