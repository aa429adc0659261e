using System.Xml.Linq;
using GridOps.Operations.Charts;
using static GridOps.Files.Reports.Svg;

namespace GridOps.Files.Reports;

/// <summary>A figure of a report: lines and dots on a plot, with a caption and a legend.</summary>
internal sealed class Chart(string caption, string xTitle, double width = 330)
{
    private const double Height = 230;

    private static readonly Axis Day = new(0, 24) { Levels = [0, 6, 12, 18, 24] };

    private readonly List<Series> _series = [];
    private bool _isDaily;

    /// <summary>Values that each hold for an equal part of a day.</summary>
    public Chart Daily(string name, string colour, IEnumerable<double> values, bool isDashed = false)
    {
        var all = values.ToList();
        _isDaily = true;
        return Line(name, colour, all.Select((value, step) => ((step + 0.5) * 24 / all.Count, value)), isDashed);
    }

    public Chart Line(string name, string colour, IEnumerable<(double X, double Y)> points, bool isDashed = false) =>
        Add(name, colour, 0, isDashed, points);

    public Chart Dots(string name, string colour, double radius, IEnumerable<(double X, double Y)> points) =>
        Add(name, colour, radius, isDashed: false, points);

    public XElement Draw()
    {
        var points = _series.SelectMany(series => series.Points).ToList();
        var plot = new Plot(
            new Frame(Left: 52, Top: 10, Right: width - 16, Bottom: Height - 38),
            _isDaily ? Day : Axis.Around(points.Select(point => point.X), 5),
            Axis.Around(points.Select(point => point.Y), 5)
        );
        IEnumerable<XElement> shapes =
        [
            plot.Grid(plot.Across.Levels.Select(TickAt), plot.Up.Levels.Select(TickAt)),
            Text((plot.Frame.Left + plot.Frame.Right) / 2, Height - 4, xTitle),
            .. _series.SelectMany(series => series.Radius > 0 ? DotsOf(series, plot) : [LineOf(series, plot)]),
        ];
        return Figure(caption, width, Height, shapes, _series.Select(series => (series.Mark, series.Colour, series.Name)));
    }

    private static IEnumerable<XElement> DotsOf(Series series, Plot plot) =>
        from point in series.Points
        select Shape("circle", ("cx", plot.X(point.X)), ("cy", plot.Y(point.Y)), ("r", series.Radius), ("fill", series.Colour));

    private static XElement LineOf(Series series, Plot plot) =>
        Shape("polyline", ("points", plot.Points(series.Points)), ("stroke", series.Colour), ("class", series.IsDashed ? "dashed" : ""));

    private static Tick TickAt(double value) =>
        new(
            value,
            Math.Abs(value) >= 1e6 ? Invariant($"{value / 1e6:0.###}M")
                : Math.Abs(value) >= 1e4 ? Invariant($"{value / 1e3:0.##}k")
                : Invariant($"{Math.Round(value, 6) + 0.0:0.####}")
        );

    private Chart Add(string name, string colour, double radius, bool isDashed, IEnumerable<(double X, double Y)> points)
    {
        _series.Add(new Series(name, colour, radius, isDashed, [.. points.Where(point => double.IsFinite(point.Y))]));
        return this;
    }

    /// <summary>One with a radius is drawn as dots.</summary>
    private sealed record Series(string Name, string Colour, double Radius, bool IsDashed, List<(double X, double Y)> Points)
    {
        public string Mark => Radius > 0 ? "●" : IsDashed ? "- -" : "━";
    }
}
