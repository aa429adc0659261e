using System.Xml.Linq;

namespace GridOps.Files.Reports;

/// <summary>What charts and maps are drawn with.</summary>
internal static class Svg
{
    /// <summary>Of the palette of Okabe and Ito, which holds up for the colour-blind.</summary>
    public const string Grey = "#8592a0",
        Blue = "#0072b2",
        Red = "#d55e00",
        Green = "#009e73",
        Yellow = "#e69f00",
        Purple = "#cc79a7",
        Ink = "#1d2733";

    public static XElement Shape(string name, params (string Name, object Value)[] attributes) =>
        new(name, attributes.Select(each => new XAttribute(each.Name, each.Value is double number ? Math.Round(number, 2) : each.Value)));

    public static XElement Text(double x, double y, string text, string anchor = "middle") =>
        Shape("text", ("x", x), ("y", y), ("text-anchor", anchor)).With(Page.Plain(text));

    public static XElement With(this XElement element, params object?[] content)
    {
        element.Add(content);
        return element;
    }

    public static XElement Figure(
        string caption,
        double width,
        double height,
        IEnumerable<XElement> shapes,
        IEnumerable<(string Mark, string Colour, string Name)> legend
    ) =>
        new(
            "figure",
            new XElement("figcaption", Page.Plain(caption)),
            Shape("svg", ("viewBox", Invariant($"0 0 {width:0} {height:0}")), ("role", "img"), ("aria-label", Page.Plain(caption)))
                .With(shapes),
            new XElement(
                "div",
                Page.Class("legend"),
                "",
                legend.Select(each => new XElement(
                    "span",
                    new XElement("b", new XAttribute("style", $"color:{each.Colour}"), each.Mark),
                    Page.Plain(each.Name)
                ))
            )
        );
}
