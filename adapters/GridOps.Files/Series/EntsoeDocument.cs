using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>Day-ahead prices as ENTSO-E's web API gives them: a Publication_MarketDocument of IEC 62325-451-3.</summary>
internal static class EntsoeDocument
{
    private const int MaxPoints = 500_000;
    private const int MaxDepth = 16;

    /// <summary>Null for a text that is not one of ENTSO-E's documents.</summary>
    public static OpenTable? TableOf(string path, string text)
    {
        if (!text.AsSpan().TrimStart().StartsWith('<') || !text.Contains("_MarketDocument", StringComparison.Ordinal))
        {
            return null;
        }

        var root = Parse(path, text);
        if (root.Name.LocalName == "Acknowledgement_MarketDocument")
        {
            var reason = Children(root, "Reason").Select(each => Text(each, "text")).FirstOrDefault() ?? "";
            throw new BadInputException(path, null, $"ENTSO-E has no prices for the request: {Spelling.Quote(reason)}");
        }

        if (root.Name.LocalName != "Publication_MarketDocument" || Text(root, "type") is not (null or "A44"))
        {
            throw new BadInputException(
                path,
                null,
                "it is a document of ENTSO-E that is not of day-ahead prices (A44). Export those data as CSV"
            );
        }

        // Some zones also list an intraday auction, or a second day-ahead one.
        var series = Children(root, "TimeSeries")
            .Where(each => Text(each, "contract_MarketAgreement.type") is null or "A01")
            .Where(each => Text(each, "classificationSequence_AttributeInstanceComponent.position") is null or "1")
            .ToList();
        var units = series
            .Select(each => $"{Text(each, "currency_Unit.name")}/{Text(each, "price_Measure_Unit.name") ?? "MWH"}")
            .Distinct()
            .ToList();
        if (units.Count != 1)
        {
            throw new BadInputException(
                path,
                null,
                units.Count == 0 ? "it has no day-ahead prices" : "its prices are in more than one unit"
            );
        }

        var rows = series.SelectMany(
            each => Children(each, "Period"),
            (each, period) => RowsOf(path, period, Text(each, "curveType") == "A03")
        );
        var all = rows.SelectMany(each => each).Take(MaxPoints + 1).ToList();
        return all.Count <= MaxPoints
            ? new OpenTable(path, [], 1, ["start", "end", $"price [{units[0]}]"], new ValueRows(all.GetEnumerator()))
            {
                Format = "ENTSO-E XML",
            }
            : throw new BadInputException(path, null, Invariant($"it has more than {MaxPoints} prices"));
    }

    private static XElement Parse(string path, string text)
    {
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };
        try
        {
            // Building a deep tree takes time that grows with the square of its depth.
            using var probe = XmlReader.Create(new StringReader(text.Trim()), settings);
            while (probe.Read())
            {
                if (probe.Depth > MaxDepth)
                {
                    throw new BadInputException(path, null, Invariant($"it has more than {MaxDepth} levels of nesting"));
                }
            }

            using var reader = XmlReader.Create(new StringReader(text.Trim()), settings);
            return XElement.Load(reader, LoadOptions.SetLineInfo);
        }
        catch (XmlException error)
        {
            throw new BadInputException(path, error.LineNumber > 0 ? error.LineNumber : null, "its XML is damaged or cut short");
        }
    }

    /// <summary>In a curve of variable blocks, a price that is the same as the one before is left out.</summary>
    private static IEnumerable<(int Line, object?[] Cells)> RowsOf(string path, XElement period, bool isInBlocks)
    {
        var interval = Children(period, "timeInterval").FirstOrDefault();
        var minutes = Text(period, "resolution") switch { "PT5M" => 5, "PT15M" => 15, "PT30M" => 30, "PT60M" or "PT1H" => 60, _ => 0 };
        if (minutes == 0 || TimeOf(interval, "start") is not { } start || TimeOf(interval, "end") is not { } end)
        {
            throw new BadInputException(path, LineOf(period), "a Period needs a timeInterval, and a resolution from PT5M to PT60M");
        }

        var (step, prices) = (TimeSpan.FromMinutes(minutes), new Dictionary<int, (int Line, double Price)>());
        foreach (var point in Children(period, "Point"))
        {
            if (
                !int.TryParse(Text(point, "position"), CultureInfo.InvariantCulture, out var position)
                || position < 1
                || position > (end - start) / step
                || !double.TryParse(Text(point, "price.amount"), NumberStyles.Float, CultureInfo.InvariantCulture, out var price)
                || !prices.TryAdd(position, (LineOf(point), price))
            )
            {
                throw new BadInputException(
                    path,
                    LineOf(point),
                    "a Point needs a price.amount, and a position of its own within its Period"
                );
            }
        }

        var last = (Line: LineOf(period), Price: double.NaN);
        for (var position = 1; start + (position * step) <= end; position++)
        {
            last = prices.TryGetValue(position, out var given) ? given : last with { Price = isInBlocks ? last.Price : double.NaN };
            var from = start + ((position - 1) * step);
            yield return (last.Line, [Invariant($"{from:s}Z"), Invariant($"{from + step:s}Z"), last.Price]);
        }
    }

    private static DateTime? TimeOf(XElement? parent, string name) =>
        parent is not null && ClockReading.Parse(Text(parent, name) ?? "", isDayFirst: true) is { } time
            ? time.WallClock - (time.Offset ?? TimeSpan.Zero)
            : null;

    private static IEnumerable<XElement> Children(XElement parent, string name) =>
        parent.Elements().Where(each => each.Name.LocalName == name);

    private static string? Text(XElement parent, string name) => Children(parent, name).FirstOrDefault()?.Value.Trim();

    private static int LineOf(IXmlLineInfo element) => element.LineNumber;
}
