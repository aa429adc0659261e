using System.Globalization;
using System.Text.RegularExpressions;

namespace GridOps.Files.Tables;

/// <summary>A cell's number, as far as the cell alone tells.</summary>
/// <param name="Value">With any one separator taken as the decimal mark. NaN where the cell holds no number.</param>
/// <param name="Unclear">The separator of a cell such as 1,234, which may also mark thousands.</param>
internal readonly record struct CellNumber(double Value, char? Unclear = null);

/// <summary>Reads a table's numbers with the one decimal mark that its cells show it to use.</summary>
/// <param name="table">For its faults.</param>
/// <param name="givenMark">The decimal mark, where the user has said it.</param>
internal sealed partial class Numbers(OpenTable table, char? givenMark = null)
{
    private readonly Shown _points = new();
    private readonly Shown _commas = new();
    private readonly Shown _unclear = new();

    /// <summary>How a user would say that the mark is a comma; null where there is no way.</summary>
    public string? WayToSay { get; init; }

    /// <summary>Null where no cell has shown one.</summary>
    private char? Mark => givenMark ?? (_points.Count + _commas.Count == 0 ? null : _points.Count >= _commas.Count ? '.' : ',');

    /// <summary>Whether a cell holds nothing, or words such as NaN and Bad Input, and not a number that is badly written.</summary>
    public static bool IsGap(ReadOnlySpan<char> cell) =>
        !cell.ContainsAnyInRange('0', '9')
        || cell is ['#', .., '!']
        || ((cell[0] is '[' or '#' || char.IsLetter(cell[0])) && Words().IsMatch(cell));

    /// <summary>A number that is badly written is noted as a fault.</summary>
    public CellNumber Read(ReadOnlySpan<char> cell, int line, string column)
    {
        var number = cell.ContainsAnyExceptInRange(',', '9') ? ReadOdd(cell.ToString(), line, column) : ReadPlain(cell, line, column);
        if (number is null && !IsGap(cell))
        {
            table.Refuse(line, column, $"{Spelling.Quote(cell.ToString())} is not a number");
        }

        return number ?? new CellNumber(double.NaN);
    }

    /// <summary>After the last cell: notes those whose mark is not that of the others, or cannot be told.</summary>
    public void RequireOneMark()
    {
        foreach (var (line, column, cell) in (Mark == '.' ? _commas : _points).First)
        {
            table.Refuse(line, column, $"{Spelling.Quote(cell)} is not a number with the decimal mark '{Mark}' of the other cells");
        }

        foreach (var (line, column, cell) in Mark is null ? _unclear.First : [])
        {
            var advice = WayToSay is null ? "" : $". Or name the decimal mark, point or comma, as with {WayToSay}";
            var cause = $"{Spelling.Quote(cell)} may have decimals or thousands. Write it with no separator, or a fourth decimal";
            table.Refuse(line, column, cause + advice);
        }
    }

    /// <summary>After the last cell.</summary>
    public double ValueOf(CellNumber number) =>
        number.Unclear is { } separator && separator != (Mark ?? separator) ? Math.Round(1000 * number.Value) : number.Value;

    /// <summary>For a cell with one separator, three places from its end. It is the commonest case, and too slow as a pattern.</summary>
    private static bool MayBeGrouped(ReadOnlySpan<char> cell) =>
        cell is [>= '1' and <= '9', _, _, _, _, ..]
        && cell.Length <= 7
        && !cell[..^4].ContainsAnyExceptInRange('0', '9')
        && !cell[^3..].ContainsAnyExceptInRange('0', '9');

    private static double? Parse(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number : null;

    [GeneratedRegex(@"\A[-+]?[1-9][0-9]{0,2}(?<separator>[.,])[0-9]{3}(\k<separator>[0-9]{3})*\z")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"(?<=[0-9])[ '\u00A0\u202F\u2019](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex SpacedGroups();

    [GeneratedRegex(@"\p{L}{4}")]
    private static partial Regex Words();

    private CellNumber? ReadOdd(string cell, int line, string column) =>
        ReadPlain(SpacedGroups().Replace(cell.Replace('\u2212', '-'), ""), line, column);

    private CellNumber? ReadPlain(ReadOnlySpan<char> cell, int line, string column)
    {
        var last = cell.LastIndexOfAny('.', ',');
        if (last < 0)
        {
            return Parse(cell) is { } whole ? new CellNumber(whole) : null;
        }

        var mark = cell[last];
        var hasGroups = cell[..last].ContainsAny('.', ',');
        if (cell.Length - last == 4 && (hasGroups ? Grouped().IsMatch(cell) : MayBeGrouped(cell.TrimStart("-+"))))
        {
            return hasGroups ? ReadGrouped(cell, mark, line, column) : ReadUnclear(cell, mark, line, column);
        }

        if (hasGroups && (!Grouped().IsMatch(cell[..last]) || cell[..last].Contains(mark)))
        {
            return null;
        }

        var plain = hasGroups || mark == ',' ? cell.ToString().Replace(mark == '.' ? "," : ".", "").Replace(',', '.') : cell;
        if (Parse(plain) is not { } number)
        {
            return null;
        }

        (mark == '.' ? _points : _commas).Add(line, column, cell);
        return new CellNumber(number);
    }

    /// <summary>In 1,234,567 the separator can only be that of thousands, so the decimal mark is the other.</summary>
    private CellNumber? ReadGrouped(ReadOnlySpan<char> cell, char separator, int line, string column)
    {
        (separator == '.' ? _commas : _points).Add(line, column, cell);
        return Parse(cell.ToString().Replace($"{separator}", "")) is { } number ? new CellNumber(number) : null;
    }

    private CellNumber? ReadUnclear(ReadOnlySpan<char> cell, char separator, int line, string column)
    {
        // With nothing else to go by, a point between commas or tabs is a decimal point.
        if (separator == ',' || table.Delimiter == ';')
        {
            _unclear.Add(line, column, cell);
        }

        return Parse(separator == '.' ? cell : cell.ToString().Replace(',', '.')) is { } number ? new CellNumber(number, separator) : null;
    }

    /// <summary>How many cells have shown something, and the first of them.</summary>
    private sealed class Shown
    {
        private const int Kept = 10;

        public long Count { get; private set; }

        public List<(int Line, string Column, string Cell)> First { get; } = [];

        public void Add(int line, string column, ReadOnlySpan<char> cell)
        {
            Count++;
            if (First.Count < Kept)
            {
                First.Add((line, column, cell.ToString()));
            }
        }
    }
}
