using System.Text.RegularExpressions;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>The units that a table gives apart from its names: below the header, above it, or in a column.</summary>
internal sealed partial class StatedUnits
{
    private readonly string[] _byColumn;
    private readonly string _general;

    /// <param name="table">It stands at its first row of values.</param>
    /// <param name="below">The row of units below the header; null for none.</param>
    /// <param name="inColumn">What a column of units holds in that row.</param>
    public StatedUnits(OpenTable table, string[]? below, string inColumn)
    {
        var above = table.Title is [.., var last] && IsRow(last) && last.Length >= table.Header.Length ? last : null;
        _byColumn = below ?? above ?? [];
        var inTitle = table.Title.Select(row => Label().Match(string.Join(' ', row).Trim()).Groups["unit"].Value);
        _general = inTitle.Prepend(inColumn).FirstOrDefault(cell => Of(cell) is { Unit: not null }) ?? "";
    }

    /// <summary>Whether a row holds units, and no values.</summary>
    public static bool IsRow(string[] cells) =>
        cells.Any(cell => Of(cell) is { Words: "", Unit: not null })
        && cells.All(cell => Of(cell)?.Unit is not null || !cell.Any(char.IsAsciiDigit));

    /// <summary>Null for a cell that gives none. Of several in one bracket, the first counts.</summary>
    public static ColumnName? Of(string cell) =>
        cell.Trim('-', ' ') == "" ? null : ColumnName.Of(Listed().Match(cell) is { Success: true } list ? list.Groups["unit"].Value : cell);

    /// <summary>Empty for none. One that is given for the whole table is not that of a column of another quantity.</summary>
    public string CellFor(int index, ColumnName name) =>
        _byColumn.ElementAtOrDefault(index) ?? (name.Unit is null || name.Unit.IsLike(Of(_general)?.Unit) ? _general : "");

    [GeneratedRegex(@"\A#?\s*(units?|einheit)\s*[:=]?\s*(?<unit>.{1,30})\z", RegexOptions.IgnoreCase)]
    private static partial Regex Label();

    [GeneratedRegex(@"\((?<unit>[^(),]{1,30}),[^()]*\)\z")]
    private static partial Regex Listed();
}
