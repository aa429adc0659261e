namespace GridOps.Files.Series;

/// <summary>Finds the header of a file of series among the lines of its title.</summary>
internal static class SeriesHeader
{
    /// <summary>
    /// The first row of names that has a column of times. Failing that, the last row of names above the first that begins with a date.
    /// </summary>
    public static int? Find(IReadOnlyList<string[]> rows, SeriesOptions options)
    {
        var names = rows.Index().Where(each => IsOfNames(each.Item)).ToList();
        var firstDated = rows.Index().FirstOrDefault(each => each.Item is [var first, _, ..] && StampText.IsDate(first), (-1, [])).Index;
        var timed = names.Where(each => Renamed(each.Item, options) is { IsEnough: true }).Select(each => (int?)each.Index).ToList();

        // A title may have a line such as "Period, January". The header is the one with as many cells as the rows below it.
        return timed.Find(index => FitsRowsBelow(rows, index!.Value))
            ?? timed.FirstOrDefault()
            ?? names
                .Where(each => each.Index < firstDated && !StatedUnits.IsRow(each.Item))
                .Select(each => (int?)each.Index)
                .LastOrDefault();
    }

    /// <summary>Where no name is one for times, they are in the first column.</summary>
    public static TimeColumns TimesOf(string[] header, SeriesOptions options) =>
        Renamed(header, options) is { IsEnough: true } named ? named : TimeColumns.InFirstColumn(header[0]);

    private static TimeColumns Renamed(string[] row, SeriesOptions options) => new([.. row.Select(name => Naming.Renamed(name, options))]);

    private static bool IsOfNames(string[] row) =>
        row.Skip(1).Any(cell => cell != "")
        && row.Any(cell => cell.Any(char.IsLetter))
        && !row.Any(cell => StampText.IsDate(cell) || StampText.IsTimeOfDay(cell));

    private static bool FitsRowsBelow(IReadOnlyList<string[]> rows, int index) =>
        rows.Skip(index + 1)
            .Where(row => row.Any(cell => cell != ""))
            .Take(2)
            .All(row => row.Length >= rows[index].Count(cell => cell != "") && !(IsOfNames(row) && new TimeColumns(row).IsEnough));
}
