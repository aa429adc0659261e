using System.Text.Json.Serialization;

namespace GridOps.Domain.Time;

public readonly record struct TimePoint(DateTimeOffset Time, double Value);

/// <summary>Values at strictly rising instants. The last value lasts as long as the step before it.</summary>
public sealed record TimeSeries(IReadOnlyList<TimePoint> Points)
{
    public static TimeSeries Empty { get; } = new([]);

    /// <summary>When the last value runs out. An empty series has no end.</summary>
    public DateTimeOffset End => Until ?? Points[^1].Time + (Points.Count > 1 ? Points[^1].Time - Points[^2].Time : Period.QuarterHour);

    /// <summary>Each value is the mean of an interval that begins at its time, and holds through it.</summary>
    [JsonInclude]
    internal bool IsHeld { get; init; }

    /// <summary>In order, the stretches between two points for which its source has no value. Each ends at a point.</summary>
    [JsonInclude]
    internal IReadOnlyList<Period> Gaps { get; init; } = [];

    /// <summary>Its end, where the source shows that.</summary>
    [JsonInclude]
    internal DateTimeOffset? Until { get; init; }

    /// <summary>From the first point to the end. An empty series has none.</summary>
    internal Period Span => new(Points[0].Time, End - Points[0].Time);

    /// <summary>The straight line between the two nearest points, or the mean of the interval; null outside the series.</summary>
    public double? InterpolatedAt(DateTimeOffset instant)
    {
        if (IndexAt(instant) is not { } index)
        {
            return null;
        }

        var left = Points[index];
        var from = IsHeld ? GapAt(instant)?.Start : left.Time;
        if (index == Points.Count - 1 || from is not { } start)
        {
            return left.Value;
        }

        var right = Points[index + 1];
        return double.Lerp(left.Value, right.Value, (instant - start) / (right.Time - start));
    }

    /// <summary>The latest value at or before an instant; null outside the series, and in a gap.</summary>
    public double? HeldAt(DateTimeOffset instant) => IndexAt(instant) is { } index && GapAt(instant) is null ? Points[index].Value : null;

    /// <summary>The points from <paramref name="from"/> to <paramref name="to"/>, both included.</summary>
    public TimeSeries Between(DateTimeOffset from, DateTimeOffset to)
    {
        var first = CountUpTo(from.AddTicks(-1));
        var count = CountUpTo(to) - first;
        if (count <= 0)
        {
            return Empty;
        }

        var last = first + count - 1;
        return new TimeSeries([.. Points.Skip(first).Take(count)])
        {
            IsHeld = IsHeld,
            Gaps = Gaps.Count == 0 ? [] : [.. Gaps.Where(gap => gap.Start > Points[first].Time && gap.End <= Points[last].Time)],
            Until = Until is null ? null : IntervalOf(last).End,
        };
    }

    public TimeSeries Scaled(double factor) => Select(value => value * factor);

    /// <summary>Of intervals in order, none of which overlaps the next.</summary>
    internal static TimeSeries Held(IEnumerable<(Period Period, double Value)> intervals)
    {
        var points = new List<TimePoint>(intervals.TryGetNonEnumeratedCount(out var count) ? count : 0);
        var gaps = new List<Period>();
        DateTimeOffset? end = null;
        foreach (var (period, value) in intervals)
        {
            if (end is { } before && before < period.Start)
            {
                gaps.Add(new Period(before, period.Start - before));
            }

            points.Add(new TimePoint(period.Start, value));
            end = period.End;
        }

        return new TimeSeries(points) { IsHeld = true, Gaps = gaps, Until = end };
    }

    /// <summary>Each value, with the time until the next one or a gap.</summary>
    internal IEnumerable<(Period Period, double Value)> Intervals() => Points.Select((point, index) => (IntervalOf(index), point.Value));

    /// <summary>Like <see cref="InterpolatedAt"/>, and null in a gap that is too long to draw a line across.</summary>
    internal double? KnownAt(DateTimeOffset instant, TimeSpan longestGap) =>
        GapAt(instant)?.Duration > longestGap ? null : InterpolatedAt(instant);

    /// <summary>
    /// The value with which a step that ends at an instant has run. A held value is still that of the interval which ends there, unless
    /// the step has no length.
    /// </summary>
    internal double? InStep(DateTimeOffset end, TimeSpan step) =>
        (IsHeld && step > TimeSpan.Zero ? InterpolatedAt(end.AddTicks(-1)) : null) ?? InterpolatedAt(end);

    internal TimeSeries Select(Func<double, double> change) =>
        this with { Points = [.. Points.Select(point => point with { Value = change(point.Value) })] };

    internal TimeSeries Shifted(TimeSpan shift) =>
        this with
        {
            Points = [.. Points.Select(point => point with { Time = point.Time + shift })],
            Gaps = [.. Gaps.Select(gap => gap with { Start = gap.Start + shift })],
            Until = Until + shift,
        };

    private Period IntervalOf(int index)
    {
        var start = Points[index].Time;
        if (index == Points.Count - 1)
        {
            return new Period(start, End - start);
        }

        var next = Points[index + 1].Time;
        return new Period(start, (Gaps.Count == 0 ? next : GapAt(next.AddTicks(-1))?.Start ?? next) - start);
    }

    private Period? GapAt(DateTimeOffset instant)
    {
        var (low, high) = (0, Gaps.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = Gaps[middle].End <= instant ? (middle + 1, high) : (low, middle);
        }

        return low < Gaps.Count && Gaps[low].Contains(instant) ? Gaps[low] : null;
    }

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
