using GridOps.Domain.Assets;

namespace GridOps.Planning;

internal readonly record struct CostSegment(double WidthMw, double PricePerMwh);

/// <summary>A unit's cost as straight segments above its minimum output, never above the true curve.</summary>
internal sealed record CostSegments(double CostAtMinimumPerHour, IReadOnlyList<CostSegment> Segments)
{
    /// <summary>The most that tangents may lie below a quadratic curve, as a share of its cost at full output.</summary>
    private const double TangentError = 0.001;

    private const int MaxTangents = 16;

    public static CostSegments Of(ThermalUnit unit) => unit.Cost switch
    {
        QuadraticCost curve => Tangents(curve, unit.MinPowerMw, unit.MaxPowerMw),
        PiecewiseCost curve => Chords(curve, unit.MinPowerMw, unit.MaxPowerMw),
        _ => throw new NotSupportedException($"{unit.Name} has a cost curve with no linear form."),
    };

    private static CostSegments Chords(PiecewiseCost curve, double minMw, double maxMw)
    {
        double[] corners = [minMw, .. curve.Points.Select(point => point.PowerMw).Where(mw => minMw < mw && mw < maxMw), maxMw];
        var segments = corners.Zip(corners.Skip(1))
            .Where(ends => ends.Second > ends.First)
            .Select(ends => new CostSegment(
                ends.Second - ends.First, (curve.PerHourAt(ends.Second) - curve.PerHourAt(ends.First)) / (ends.Second - ends.First)));
        return new CostSegments(curve.PerHourAt(minMw), [.. segments]);
    }

    /// <summary>The tangent at the middle of a segment of width w lies c·w²/4 below the curve at both of its ends.</summary>
    private static CostSegments Tangents(QuadraticCost curve, double minMw, double maxMw)
    {
        var allowedError = Math.Max(TangentError * Math.Abs(curve.PerHourAt(maxMw)), double.Epsilon);
        var needed = Math.Ceiling((maxMw - minMw) * Math.Sqrt(curve.QuadraticPerMw2h / (4 * allowedError)));
        var count = maxMw > minMw ? (int)Math.Clamp(needed, 1, MaxTangents) : 0;
        var width = count > 0 ? (maxMw - minMw) / count : 0;
        var segments = Enumerable.Range(0, count)
            .Select(index => new CostSegment(width, curve.LinearPerMwh + (2 * curve.QuadraticPerMw2h * (minMw + ((index + 0.5) * width)))));
        return new CostSegments(curve.PerHourAt(minMw) - (curve.QuadraticPerMw2h * width * width / 4), [.. segments]);
    }
}
