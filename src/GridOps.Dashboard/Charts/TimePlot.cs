using GridOps.Domain.Time;
using GridOps.Operations.Charts;

namespace GridOps.Dashboard.Charts;

/// <summary>A plot over time. All have the same width and margins, so that those of one span line up.</summary>
public sealed class TimePlot
{
    public const int Width = 1240;
    public const int Left = 110;
    public const int Right = Width - 10;
    public const int Top = 8;

    /// <param name="span">Across.</param>
    /// <param name="bottom">Of the plot, which has its times below it.</param>
    /// <param name="values">Up. It takes in all of them, and 0.</param>
    public TimePlot(Period span, int bottom, IEnumerable<double> values)
        : this(span, bottom, Axis.Around(values.Append(0), Math.Max(2, bottom / 45))) { }

    internal TimePlot(Period span, int bottom, Axis up)
    {
        Span = span;
        Bottom = bottom;
        Plot = new Plot(new Frame(Left, Top, Right, bottom), Axis.Over(span), up);
    }

    public int Bottom { get; }

    public IReadOnlyList<double> Levels => Plot.Up.Levels;

    internal Period Span { get; }

    internal Plot Plot { get; }

    /// <summary>Round times of the wall clock: on a plot of about a day, every second hour.</summary>
    public IEnumerable<DateTimeOffset> Hours(TimeZoneInfo zone) =>
        Times(zone).Select(tick => DateTimeOffset.UnixEpoch.AddSeconds(tick.Value));

    public bool Shows(DateTimeOffset instant) => Span.Contains(instant);

    public double X(DateTimeOffset instant) => Plot.X(Axis.SecondsOf(instant));

    public double Y(double value) => Plot.Y(value);

    public string Line(IEnumerable<TimePoint> points) =>
        Plot.Points(
            points.Where(point => Shows(point.Time) || point.Time == Span.End).Select(point => (Axis.SecondsOf(point.Time), point.Value))
        );

    /// <summary>One level for each period.</summary>
    public string Steps(IEnumerable<Period> periods, IEnumerable<double> values) => Line(Corners(periods, values));

    public string Band(IReadOnlyList<Period> periods, IEnumerable<double> low, IEnumerable<double> high) =>
        Line(Corners(periods, high).Concat(Corners(periods, low).Reverse()));

    internal IEnumerable<Tick> Times(TimeZoneInfo zone) =>
        Axis.Times(Span, zone, most: 15).Where(tick => Plot.X(tick.Value) + (4 * tick.Label.Length) < Width);

    private static IEnumerable<TimePoint> Corners(IEnumerable<Period> periods, IEnumerable<double> values) =>
        periods.Zip(values, TimePoint[] (period, value) => [new(period.Start, value), new(period.End, value)]).SelectMany(ends => ends);
}
