namespace GridOps.Domain.Time;

public readonly record struct TimePoint(DateTimeOffset Time, double Value);

/// <summary>Values at strictly rising instants. The last value lasts as long as the step before it.</summary>
public sealed record TimeSeries(IReadOnlyList<TimePoint> Points)
{
    public static TimeSeries Empty { get; } = new([]);

    /// <summary>When the last value runs out. An empty series has no end.</summary>
    public DateTimeOffset End => Points[^1].Time + (Points.Count > 1 ? Points[^1].Time - Points[^2].Time : Period.QuarterHour);

    /// <summary>The straight line between the two nearest points; null outside the series.</summary>
    public double? InterpolatedAt(DateTimeOffset instant)
    {
        if (IndexAt(instant) is not { } index)
        {
            return null;
        }

        if (index == Points.Count - 1)
        {
            return Points[index].Value;
        }

        var (left, right) = (Points[index], Points[index + 1]);
        return double.Lerp(left.Value, right.Value, (instant - left.Time) / (right.Time - left.Time));
    }

    /// <summary>The latest value at or before an instant; null outside the series.</summary>
    public double? HeldAt(DateTimeOffset instant) => IndexAt(instant) is { } index ? Points[index].Value : null;

    /// <summary>The points from <paramref name="from"/> to <paramref name="to"/>, both included.</summary>
    public TimeSeries Between(DateTimeOffset from, DateTimeOffset to)
    {
        var first = CountUpTo(from.AddTicks(-1));
        return new TimeSeries([.. Points.Skip(first).Take(CountUpTo(to) - first)]);
    }

    public TimeSeries Scaled(double factor) => new([.. Points.Select(point => point with { Value = point.Value * factor })]);

    private int? IndexAt(DateTimeOffset instant)
    {
        var count = CountUpTo(instant);
        return count > 0 && instant < End ? count - 1 : null;
    }

    private int CountUpTo(DateTimeOffset instant)
    {
        var (low, high) = (0, Points.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = Points[middle].Time <= instant ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
