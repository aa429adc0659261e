using System.Xml.Linq;
using GridOps.Domain.Studies;
using static GridOps.Files.Reports.Svg;

namespace GridOps.Files.Reports;

/// <summary>The zones, their areas and their resources, with north up. What a selection takes is filled in.</summary>
internal static class AreaMap
{
    private const double Width = 480,
        MaxHeight = 420,
        Margin = 4;

    public static XElement Draw(string caption, VirtualPlantStudy study, VirtualPlantResult result)
    {
        var (all, taken) = (
            study.Zones.Select(zone => zone.Bounds).ToList(),
            result.Front.ElementAtOrDefault(result.Chosen)?.Choices.ToHashSet() ?? []
        );
        var (westKm, northKm) = (all.Min(each => each.WestKm), all.Max(each => each.NorthKm));
        var (wideKm, highKm) = (all.Max(each => each.EastKm) - westKm, northKm - all.Min(each => each.SouthKm));
        var (scale, used) = (
            Math.Min((Width - (2 * Margin)) / wideKm, MaxHeight / highKm),
            taken.Select(choice => choice.Area).ToHashSet()
        );
        var radius = Math.Clamp(scale * Math.Sqrt(wideKm * highKm / study.Resources.Count) / 10, 1, 5);
        var labelled = result.Areas.Where(area =>
            Math.Min(area.Bounds.EastKm - area.Bounds.WestKm, area.Bounds.NorthKm - area.Bounds.SouthKm) * scale > 30
        );
        IEnumerable<XElement> shapes =
        [
            .. result.Areas.Select(area => Box(area.Bounds, used.Contains(area.Number) ? "#dcecf7" : "#f6f7f9", "#c3ccd6", 1)),
            .. study.Zones.Select(zone => Box(zone.Bounds, "none", Ink, 1.5)),
            .. labelled.Select(area => Text(X(area.Bounds.WestKm) + 4, Y(area.Bounds.NorthKm) + 14, Invariant($"{area.Number}"), "start")),
            .. study
                .Zones.Where(zone => (zone.Bounds.EastKm - zone.Bounds.WestKm) * scale > 7 * (zone.Name.Length + 1))
                .Select(zone => Text(X(zone.Bounds.EastKm) - 4, Y(zone.Bounds.SouthKm) - 5, zone.Name, "end")),
            .. result.Areas.SelectMany(
                area => area.Resources,
                (area, resource) =>
                    Shape(
                            "circle",
                            ("cx", X(resource.XKm)),
                            ("cy", Y(resource.YKm)),
                            ("r", radius),
                            ("stroke", ColourOf(resource.Kind)),
                            ("stroke-width", radius / 3),
                            ("fill", taken.Contains(new Choice(area.Number, resource.Group)) ? ColourOf(resource.Kind) : "#fff")
                        )
                        .With(new XElement("title", Page.Plain(resource.Name)))
            ),
            Text(Margin, (highKm * scale) + Margin + 16, Invariant($"{wideKm:0.##} km by {highKm:0.##} km"), "start"),
        ];
        var kinds = study
            .Resources.Select(resource => resource.Kind)
            .Distinct()
            .Order()
            .Select(kind => ("●", ColourOf(kind), NameOf(kind)));
        return Figure(caption, Width, (highKm * scale) + 24, shapes, kinds.Append(("○", Grey, "Not taken")));

        double X(double km) => Margin + ((km - westKm) * scale);

        double Y(double km) => Margin + ((northKm - km) * scale);

        XElement Box(Rectangle bounds, string fill, string stroke, double line) =>
            Shape(
                "rect",
                ("x", X(bounds.WestKm)),
                ("y", Y(bounds.NorthKm)),
                ("width", (bounds.EastKm - bounds.WestKm) * scale),
                ("height", (bounds.NorthKm - bounds.SouthKm) * scale),
                ("fill", fill),
                ("stroke", stroke),
                ("stroke-width", line)
            );
    }

    public static string ColourOf(ResourceKind kind) => ((string[])[Yellow, Blue, Purple, Green])[(int)kind];

    public static string NameOf(ResourceKind kind) => ((string[])["PV", "Wind", "EV charging", "Demand response"])[(int)kind];
}
