using System.Text.Json;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>The JSON of Open-Meteo's forecast and archive APIs, as the table that its CSV would be.</summary>
internal static class OpenMeteoAnswer
{
    private const string Offset = "utc_offset_seconds";

    /// <summary>Null for a text that is not such an answer.</summary>
    public static OpenTable? TableOf(string path, string text)
    {
        if (!text.AsSpan().TrimStart().StartsWith('{'))
        {
            return null;
        }

        try
        {
            using var json = JsonDocument.Parse(text.Replace('\u00A0', ' '));
            return TableOf(path, json.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new BadInputException(path, (int?)(error as JsonException)?.LineNumber + 1, "its JSON is damaged or cut short");
        }
    }

    private static OpenTable? TableOf(string path, JsonElement root)
    {
        if (root.TryGetProperty("error", out _) && root.TryGetProperty("reason", out var reason))
        {
            throw new BadInputException(path, null, $"Open-Meteo has refused the request: {Spelling.Quote($"{reason}")}");
        }

        if (!root.TryGetProperty(Offset, out var offset))
        {
            return null;
        }

        var block = root.TryGetProperty("hourly", out _) ? "hourly" : "minutely_15";
        if (
            !root.TryGetProperty(block, out var series)
            || !root.TryGetProperty($"{block}_units", out var units)
            || !series.TryGetProperty("time", out var times)
        )
        {
            throw new BadInputException(path, null, "it has no hourly or minutely_15 series with times and units");
        }

        var columns = series.EnumerateObject().Where(each => each.Name != "time").Take(RowSource.MaxColumns - 1).ToList();
        if (columns.Exists(column => column.Value.GetArrayLength() != times.GetArrayLength()) || offset.ValueKind != JsonValueKind.Number)
        {
            throw new BadInputException(path, null, $"its series are not all of one length, or its {Offset} is not a number");
        }

        string[] header =
        [
            "time",
            .. columns.Select(each => $"{each.Name} ({(units.TryGetProperty(each.Name, out var unit) ? unit : "")})"),
        ];
        var cells = columns
            .Select(each => each.Value)
            .Prepend(times)
            .Select(list => list.EnumerateArray().Select(CellOf).ToList())
            .ToList();
        var rows = Enumerable
            .Range(0, times.GetArrayLength())
            .Select(index => (index + 1, cells.Select(column => column[index]).ToArray()));
        return new OpenTable(
            path,
            [
                [Offset],
                [$"{offset}"],
            ],
            1,
            header,
            new ValueRows(rows.GetEnumerator())
        )
        {
            Format = "JSON",
        };
    }

    private static object? CellOf(JsonElement cell) =>
        cell.ValueKind == JsonValueKind.Number && cell.TryGetDouble(out var number) ? number : $"{cell}";
}
