using GridOps.Domain.Time;

namespace GridOps.Files.Csv;

/// <summary>A CSV of a time column and columns of numbers. An empty cell is a gap in its series.</summary>
internal static class SeriesFile
{
    private static readonly string[] TimeColumns = ["time", "timestamp", "datetime", "date_time"];

    /// <summary>Returns those of the known columns that the file has. Others are ignored, unless they look like a slip for one it lacks.</summary>
    /// <param name="document">The file.</param>
    /// <param name="zone">For times with no offset.</param>
    /// <param name="known">Each column that means something, with its valid values.</param>
    /// <param name="needs">Groups of columns, from each of which the file must have at least one.</param>
    public static Dictionary<string, TimeSeries> Read(
        Document document,
        TimeZoneInfo zone,
        IReadOnlyDictionary<string, Bounds> known,
        params IReadOnlyList<string>[] needs
    )
    {
        var table = CsvTable.Read(document, holdsNames: false, [.. TimeColumns, "date"]);
        var dateColumn = table.IndexOf("date");
        var timeColumn = TimeColumns.Select(table.IndexOf).Max() is >= 0 and var index ? index : dateColumn;
        if (timeColumn < 0)
        {
            throw new BadInputException(document.Path, table.HeaderLine, "the header has no column named time");
        }

        var columns = table.Find(known.Keys);
        foreach (var other in table.Columns.Where((_, at) => at != timeColumn && columns.Values.All(column => column.Index != at)))
        {
            var slip = known.Keys.Except(columns.Keys).FirstOrDefault(name => Spelling.IsSlipFor(other, CsvTable.KeyOf(name)));
            table.Refuse(slip is not null, table.HeaderLine, other, $"is not a known column. Did you mean {slip}?");
        }

        var times = CsvTimes.Read(table, timeColumn, dateColumn, zone);
        var rows = table
            .Rows.Zip(times)
            .Where(each => each.Second is not null)
            .Select(each => (Row: each.First, Time: each.Second!.Value))
            .OrderBy(each => each.Time)
            .ToList();
        foreach (var (first, second) in rows.Zip(rows.Skip(1)).Where(pair => pair.First.Time == pair.Second.Time))
        {
            table.Refuse(true, second.Row.Line, table.Columns[timeColumn], Invariant($"the same instant is on line {first.Row.Line}"));
        }

        var numbers = new CsvNumbers(table, columns.Values);
        var series = columns.ToDictionary(
            column => column.Key,
            column => new TimeSeries([
                .. rows.SelectMany(each =>
                    numbers.At(each.Row, column.Value, known[column.Key]) is { } value ? new[] { new TimePoint(each.Time, value) } : []
                ),
            ])
        );
        foreach (var group in needs.Where(group => !group.Any(columns.ContainsKey)))
        {
            table.Refuse(true, table.HeaderLine, null, $"it needs a column named {string.Join(" or ", group)}");
        }

        BadInputException.ThrowIfAny(table.Errors);
        return series;
    }
}
