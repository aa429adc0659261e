using System.Globalization;
using System.Text.RegularExpressions;

namespace GridOps.Files.Csv;

/// <summary>Reads a table's numbers with the one decimal mark that its cells show it to use.</summary>
internal sealed partial class CsvNumbers
{
    private readonly CsvTable _table;
    private readonly char? _mark;

    public CsvNumbers(CsvTable table, IReadOnlyCollection<CsvColumn> columns)
    {
        _table = table;
        var shown = table
            .Rows.SelectMany(row => columns.Select(column => MarkShownBy(Tidy(row.Cells[column.Index]))))
            .OfType<char>()
            .CountBy(mark => mark);
        _mark = shown.OrderByDescending(count => count.Value).Select(count => (char?)count.Key).FirstOrDefault();
    }

    /// <summary>Null for an empty cell, and for a faulty one, which is noted.</summary>
    public double? At(CsvRow row, CsvColumn column, Bounds bounds)
    {
        var (cell, name) = (Tidy(row.Cells[column.Index]), _table.Columns[column.Index]);
        if (cell == "")
        {
            return null;
        }

        // With nothing else to go by, a point between commas or tabs is a decimal point. Any other 1,234 could be either.
        var mark = _mark ?? (cell.Contains(',') || (cell.Contains('.') && _table.Delimiter == ';') ? null : '.');
        var number = mark is null ? null : Parse(cell, mark.Value) * column.Factor;
        if (number is { } value && bounds.Holds(value))
        {
            return value;
        }

        var quoted = Spelling.Quote(row.Cells[column.Index]);
        _table.Refuse(
            true,
            row.Line,
            name,
            number is not null ? $"must be {bounds.Wording}, not {quoted}{Kilowatts.Hint(name, number.Value, bounds)}"
                : mark is null && Grouped().IsMatch(cell)
                    ? $"{quoted} may have decimals or thousands. Write it with no separator, or a fourth decimal"
                : $"{quoted} is not a number{(MarkShownBy(cell) is { } own && own != mark ? $" with the decimal mark '{mark}' of the other cells" : "")}"
        );
        return null;
    }

    private static string Tidy(string cell) => SpacedGroups().Replace(cell.Replace('\u2212', '-'), "");

    private static char? MarkShownBy(string cell)
    {
        var last = cell.LastIndexOfAny(['.', ',']);
        if (last < 0 || Parse(cell, cell[last]) is null)
        {
            return last >= 0 && Grouped().IsMatch(cell) ? (cell[last] == '.' ? ',' : '.') : null;
        }

        return Grouped().IsMatch(cell) ? null : cell[last];
    }

    private static double? Parse(string cell, char mark)
    {
        var (separator, whole) = (mark == '.' ? ',' : '.', cell.Split(mark)[0]);
        var plain = (Grouped().IsMatch(whole) ? whole.Replace($"{separator}", "") : whole) + cell[whole.Length..];
        return
            !plain.Contains(separator)
            && double.TryParse(plain.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
            ? number
            : null;
    }

    [GeneratedRegex(@"\A[-+]?[1-9][0-9]{0,2}(?<separator>[.,])[0-9]{3}(\k<separator>[0-9]{3})*\z")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"(?<=[0-9])[ '\u00A0\u202F\u2019](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex SpacedGroups();
}
