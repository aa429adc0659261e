using GridOps.Domain.Time;

namespace GridOps.Dashboard.Charts;

/// <summary>The coordinates of a chart over time. All have the same width and margins, so that those of one span line up.</summary>
public sealed class TimePlot
{
    public const int Width = 1240;
    public const int Left = 110;
    public const int Right = Width - 10;
    public const int Top = 8;

    private readonly Period _span;
    private readonly double _min;
    private readonly double _max;

    /// <param name="span">Across.</param>
    /// <param name="bottom">Of the plot, which has its times below it.</param>
    /// <param name="values">Up. It takes in all of them, and 0.</param>
    public TimePlot(Period span, int bottom, IEnumerable<double> values)
    {
        var all = values.Where(double.IsFinite).Append(0).ToList();
        var rough = Math.Max(all.Max() - all.Min(), 1e-3) / Math.Max(2, bottom / 45);
        var power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        var step =
            power
            * (
                rough > 5 * power ? 10
                : rough > 2 * power ? 5
                : rough > power ? 2
                : 1
            );
        var (first, last) = ((int)Math.Floor((all.Min() / step) + 1e-6), Math.Max(1, (int)Math.Ceiling((all.Max() / step) - 1e-6)));
        (_span, Bottom, _min, _max) = (span, bottom, first * step, last * step);
        Levels = [.. Enumerable.Range(first, last - first + 1).Select(index => index * step)];
    }

    public int Bottom { get; }

    public IReadOnlyList<double> Levels { get; }

    /// <summary>Every second hour of the wall clock.</summary>
    public IEnumerable<DateTimeOffset> Hours(TimeZoneInfo zone) =>
        Enumerable
            .Range(1, (int)(_span.Duration / Period.QuarterHour))
            .Select(quarter => Period.QuarterHourAround(_span.Start).Start + (quarter * Period.QuarterHour))
            .Where(instant => zone.WallClock(instant) is { Minute: 0 } wall && wall.Hour % 2 == 0 && X(instant) < Right - 15);

    public bool Shows(DateTimeOffset instant) => _span.Contains(instant);

    public double X(DateTimeOffset instant) =>
        Math.Round(Left + ((Right - Left) * Math.Clamp((instant - _span.Start) / _span.Duration, 0, 1)), 1);

    public double Y(double value) => Math.Round(Bottom - ((Bottom - Top) * (value - _min) / (_max - _min)), 1);

    public string Line(IEnumerable<TimePoint> points) =>
        string.Join(
            ' ',
            points
                .Where(point => Shows(point.Time) || point.Time == _span.End)
                .Select(point => Invariant($"{X(point.Time)},{Y(point.Value)}"))
        );

    /// <summary>One level for each period.</summary>
    public string Steps(IEnumerable<Period> periods, IEnumerable<double> values) => Line(Corners(periods, values));

    public string Band(IReadOnlyList<Period> periods, IEnumerable<double> low, IEnumerable<double> high) =>
        Line(Corners(periods, high).Concat(Corners(periods, low).Reverse()));

    private static IEnumerable<TimePoint> Corners(IEnumerable<Period> periods, IEnumerable<double> values) =>
        periods.Zip(values).SelectMany(each => new TimePoint[] { new(each.First.Start, each.Second), new(each.First.End, each.Second) });
}
