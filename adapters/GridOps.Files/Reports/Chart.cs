using System.Xml.Linq;
using static GridOps.Files.Reports.Svg;

namespace GridOps.Files.Reports;

/// <summary>Lines and dots on two linear axes, as SVG.</summary>
internal sealed class Chart(string caption, string xTitle, double width = 330)
{
    private const double Height = 230,
        Left = 52,
        Right = 16,
        Top = 10,
        Bottom = 38;

    private readonly List<(string Name, string Colour, double Radius, bool IsDashed, List<(double X, double Y)> Points)> _series = [];
    private bool _isDaily;

    /// <summary>Values that each hold for an equal part of a day.</summary>
    public Chart Daily(string name, string colour, IEnumerable<double> values, bool isDashed = false)
    {
        var (all, hours) = (values.ToList(), 24.0 / values.Count());
        _isDaily = true;
        return Add(name, colour, 0, isDashed, all.Select((value, step) => ((step + 0.5) * hours, value)));
    }

    public Chart Line(string name, string colour, IEnumerable<(double X, double Y)> points, bool isDashed = false) =>
        Add(name, colour, 0, isDashed, points);

    public Chart Dots(string name, string colour, double radius, IEnumerable<(double X, double Y)> points) =>
        Add(name, colour, radius, false, points);

    public XElement Draw()
    {
        var points = _series.SelectMany(series => series.Points).DefaultIfEmpty().ToList();
        var (xs, ys) = (_isDaily ? [0, 6, 12, 18, 24] : Ticks(points.Select(point => point.X)), Ticks(points.Select(point => point.Y)));
        IEnumerable<XElement> shapes =
        [
            .. ys.Select(y => Shape("line", ("x1", Left), ("x2", width - Right), ("y1", Y(y)), ("y2", Y(y)), ("stroke", "#e3e8ee"))),
            .. ys.Select(y => Text(Left - 6, Y(y) + 4, Label(y), "end")),
            .. xs.Select(x => Text(X(x), Height - Bottom + 16, Label(x))),
            Text((Left + width - Right) / 2, Height - 4, xTitle),
            .. _series.SelectMany(series =>
                series.Radius > 0
                    ? series.Points.Select(point =>
                        Shape(
                            "circle",
                            ("cx", X(point.X)),
                            ("cy", Y(point.Y)),
                            ("r", series.Radius),
                            ("fill", series.Colour),
                            ("fill-opacity", 0.8)
                        )
                    )
                    :
                    [
                        Shape(
                            "polyline",
                            ("points", string.Join(' ', series.Points.Select(point => Invariant($"{X(point.X):0.#},{Y(point.Y):0.#}")))),
                            ("fill", "none"),
                            ("stroke", series.Colour),
                            ("stroke-width", 2),
                            ("stroke-dasharray", series.IsDashed ? "5 4" : "none")
                        ),
                    ]
            ),
        ];
        return Figure(
            caption,
            width,
            Height,
            shapes,
            _series.Select(series =>
                (
                    series.Radius > 0 ? "●"
                    : series.IsDashed ? "- -"
                    : "━",
                    series.Colour,
                    series.Name
                )
            )
        );

        double X(double x) => double.Lerp(Left, width - Right, (x - xs[0]) / (xs[^1] - xs[0]));

        double Y(double y) => double.Lerp(Height - Bottom, Top, (y - ys[0]) / (ys[^1] - ys[0]));
    }

    private static string Label(double value) =>
        Math.Abs(value) >= 1e6 ? Invariant($"{value / 1e6:0.###}M")
        : Math.Abs(value) >= 1e4 ? Invariant($"{value / 1e3:0.##}k")
        : Invariant($"{Math.Round(value, 6) + 0.0:0.####}");

    /// <summary>Round values that enclose the data.</summary>
    private static double[] Ticks(IEnumerable<double> values)
    {
        var (least, most) = (values.Min(), values.Max());
        var rough = Math.Max(most - least, Math.Max(1e-3, 1e-3 * Math.Abs(most))) / 5;
        var decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        var step = decade * ((int[])[1, 2, 5, 10]).First(multiple => multiple * decade >= rough * (1 - 1e-9));
        var first = Math.Floor((least / step) + 1e-9);
        return
        [
            .. Enumerable
                .Range(0, 1 + Math.Max(1, (int)(Math.Ceiling((most / step) - 1e-9) - first)))
                .Select(index => (first + index) * step),
        ];
    }

    private Chart Add(string name, string colour, double radius, bool isDashed, IEnumerable<(double X, double Y)> points)
    {
        _series.Add((name, colour, radius, isDashed, [.. points.Where(point => double.IsFinite(point.Y))]));
        return this;
    }
}
