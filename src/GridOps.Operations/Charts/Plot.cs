using System.Xml.Linq;

namespace GridOps.Operations.Charts;

/// <summary>The edges of a plot within its picture.</summary>
internal readonly record struct Frame(double Left, double Top, double Right, double Bottom);

/// <summary>
/// Two axes in a frame, as SVG, for the page and for reports. Style sheets give the colours. It builds a tree, so that no text can become
/// markup.
/// </summary>
internal sealed record Plot(Frame Frame, Axis Across, Axis Up)
{
    public double X(double value) => Math.Round(double.Lerp(Frame.Left, Frame.Right, Math.Clamp(Across.Share(value), 0, 1)), 1);

    public double Y(double value) => Math.Round(double.Lerp(Frame.Bottom, Frame.Top, Up.Share(value)), 1);

    /// <summary>As a polyline or a polygon takes them.</summary>
    public string Points(IEnumerable<(double X, double Y)> points) =>
        string.Join(' ', points.Select(point => Invariant($"{X(point.X)},{Y(point.Y)}")));

    /// <summary>The paper, with a line and a label for each tick.</summary>
    public XElement Grid(IEnumerable<Tick> across, IEnumerable<Tick> up)
    {
        var (left, top, right, bottom) = Frame;
        var grid = new XElement("g", Shape("rect", "paper", ("x", left), ("y", top), ("width", right - left), ("height", bottom - top)));
        foreach (var (value, label) in up)
        {
            grid.Add(Shape("line", "grid", ("x1", left), ("x2", right), ("y1", Y(value)), ("y2", Y(value))));
            grid.Add(Label("end", left - 6, Y(value) + 4, label));
        }

        foreach (var (value, label) in across)
        {
            grid.Add(Shape("line", "grid", ("x1", X(value)), ("x2", X(value)), ("y1", top), ("y2", bottom)));
            grid.Add(Label("middle", X(value), bottom + 16, label));
        }

        return grid;
    }

    private static XElement Label(string style, double x, double y, string text)
    {
        var label = Shape("text", style, ("x", x), ("y", y));
        label.Value = text;
        return label;
    }

    private static XElement Shape(string name, string style, params (string Name, double Value)[] attributes) =>
        new(name, new XAttribute("class", style), attributes.Select(each => new XAttribute(each.Name, Math.Round(each.Value, 1))));
}
