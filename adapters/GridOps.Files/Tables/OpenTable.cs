namespace GridOps.Files.Tables;

/// <summary>A table that is open, and stands before the first row below its header.</summary>
/// <param name="Path">For messages.</param>
/// <param name="Title">The rows above the header.</param>
/// <param name="HeaderLine">From 1.</param>
/// <param name="Header">The columns' names as they are written.</param>
/// <param name="Rows">Those below it.</param>
internal sealed record OpenTable(string Path, IReadOnlyList<string[]> Title, int HeaderLine, string[] Header, RowSource Rows) : IDisposable
{
    private static readonly string[] Totals = ["total", "totals", "sum", "grand total", "summe", "gesamt"];
    private static readonly char[] WordBreaks = [' ', '\u00A0', '\t', '-', '_', '"', '#', '(', ')', '[', ']', '.', ':'];

    /// <summary>Without the empty cells at its end.</summary>
    public string[] Header { get; } = Header[..(Array.FindLastIndex(Header, cell => cell != "") + 1)];

    /// <summary>How many of the header's last cells are remarks, for which the rows need have no cells.</summary>
    public int Remarks { get; set; }

    /// <summary>The first rows of the sheets before its own, which may be notes on it.</summary>
    public IReadOnlyList<string[]> EarlierSheets { get; init; } = [];

    public string Format { get; init; } = "CSV";

    public char Delimiter { get; init; } = ',';

    /// <summary>How much of the file has been read, from 0 to 1.</summary>
    public Func<double> ShareRead { get; init; } = () => 0;

    public Faults Errors { get; } = [];

    /// <summary>Whether the present row has a word such as Total in its first cell that is not empty.</summary>
    public bool IsAtTotals => Totals.Contains(Rows.Cells().First(cell => cell != "").TrimEnd(':'), StringComparer.OrdinalIgnoreCase);

    /// <summary>How a column's name is compared: in lower case, with underscores between its words.</summary>
    public static string KeyOf(string name) =>
        string.Join('_', name.ToLowerInvariant().Split(WordBreaks, StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Moves to the next row that is not empty, a comment, or the header once more.</summary>
    public bool Read()
    {
        while (Rows.Read())
        {
            if (Rows.IsEmptyFrom(0) || Rows[0].StartsWith('#'))
            {
                continue;
            }

            if (!Rows[0].SequenceEqual(Header[0]) || !Rows.Cells().Take(Header.Length).SequenceEqual(Header))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the present row has a cell for every column, and no more. One that has not is noted as a fault.</summary>
    public bool RequireWidth()
    {
        if (Rows.Count >= Header.Length - Remarks && Rows.IsEmptyFrom(Header.Length))
        {
            return true;
        }

        var advice = Delimiter == ',' && Rows.Count > Header.Length ? ". Decimal commas need semicolons between the cells" : "";
        Refuse(Rows.Line, null, Invariant($"the row has {Rows.Count} cells, and the header {Header.Length}{advice}"));
        return false;
    }

    public void Refuse(int line, string? column, string cause) =>
        Errors.Add(new InputError(Path, line, column is null ? null : Spelling.Quote(column)[1..^1], cause.TrimEnd()));

    public void Dispose() => Rows.Dispose();
}
