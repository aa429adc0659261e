using CsvHelper;

namespace GridOps.Files.Csv;

internal sealed record CsvRow(int Line, string[] Cells);

/// <summary>A column of numbers, and what turns them into our units.</summary>
internal sealed record CsvColumn(int Index, double Factor);

/// <summary>A CSV file as people save it: any usual separator, any header case, a title above the header, empty rows.</summary>
internal sealed class CsvTable
{
    private const int MaxTitleLines = 30;
    private const int MaxColumns = 1000;
    private const int MaxCells = 10_000_000;
    private const string Delimiters = ",;\t|";

    private static readonly HashSet<string> Totals = new(["total", "totals", "sum", "grand total"], StringComparer.OrdinalIgnoreCase);

    private readonly string[] _header;

    private CsvTable(string path, char delimiter, CsvRow header, List<CsvRow> rows) =>
        (Path, Delimiter, HeaderLine, _header, Rows) = (path, delimiter, header.Line, Array.ConvertAll(header.Cells, KeyOf), rows);

    public string Path { get; }

    public char Delimiter { get; }

    public int HeaderLine { get; }

    public IReadOnlyList<string> Columns => _header;

    /// <summary>Each has a cell for every column.</summary>
    public IReadOnlyList<CsvRow> Rows { get; }

    public Faults Errors { get; } = [];

    /// <summary>The header is the first line that names one of <paramref name="keyColumns"/> and something else.</summary>
    public static CsvTable Read(Document document, bool holdsNames, params string[] keyColumns)
    {
        var (path, lines) = (document.Path, document.Text(holdsNames: holdsNames).Split('\n', MaxTitleLines + 1));
        foreach (var (index, line) in lines.Take(MaxTitleLines).Index())
        {
            foreach (
                var delimiter in Delimiters.Where(each => IsHeader([.. line.Split(each, MaxColumns + 1).Take(MaxColumns).Select(KeyOf)]))
            )
            {
                return Of(path, delimiter, Parse(path, string.Join('\n', lines.Skip(index)), delimiter, index));
            }
        }

        throw new BadInputException(
            path,
            null,
            $"it has no header with the column {keyColumns[0]} and at least one other, separated by commas, semicolons or tabs"
        );

        bool IsHeader(string[] names) => names.Count(name => name != "") > 1 && names.Any(keyColumns.Contains);
    }

    /// <summary>How a column's name is compared: in lower case, with underscores between its words.</summary>
    public static string KeyOf(string name) =>
        string.Join(
            '_',
            name.ToLowerInvariant()
                .Split([' ', '\u00A0', '\t', '-', '_', '"', '#', '(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries)
        );

    /// <summary>-1 where there is no such column.</summary>
    public int IndexOf(string column)
    {
        var key = KeyOf(column);
        Refuse(Array.IndexOf(_header, key) != Array.LastIndexOf(_header, key), HeaderLine, column, "the column is there twice");
        return Array.IndexOf(_header, key);
    }

    /// <summary>Those of some columns of numbers that it has. One may be in kW or kWh where its name says so.</summary>
    public Dictionary<string, CsvColumn> Find(IEnumerable<string> names)
    {
        var found = new Dictionary<string, CsvColumn>();
        foreach (var name in names)
        {
            var (own, (twin, factor)) = (IndexOf(name), Kilowatts.Twin(name) ?? (name, 1));
            Refuse(own >= 0 && IndexOf(twin) is >= 0 and var other && other != own, HeaderLine, name, $"the column is there as {twin} too");
            if (Math.Max(own, IndexOf(twin)) >= 0)
            {
                found[name] = own >= 0 ? new CsvColumn(own, 1) : new CsvColumn(IndexOf(twin), factor);
            }
        }

        return found;
    }

    public void Refuse(bool isWrong, int line, string? column, string cause) =>
        Errors.AddRange(isWrong ? [new InputError(Path, line, column, cause.TrimEnd())] : []);

    private static CsvTable Of(string path, char delimiter, List<CsvRow> all)
    {
        var width = Array.FindLastIndex(all[0].Cells, cell => cell != "") + 1;
        var rows = all.Skip(1)
            .Where(row => row.Cells.Any(cell => cell != "") && !row.Cells[0].StartsWith('#') && !row.Cells.SequenceEqual(all[0].Cells))
            .ToLookup(row => row.Cells.Length >= width && row.Cells.Skip(width).All(cell => cell == ""));
        var table = new CsvTable(path, delimiter, all[0] with { Cells = all[0].Cells[..width] }, [.. rows[true]]);
        foreach (var row in rows[false])
        {
            var advice = delimiter == ',' && row.Cells.Length > width ? ". Decimal commas need semicolons between the cells" : "";
            table.Refuse(true, row.Line, null, Invariant($"the row has {row.Cells.Length} cells, and the header {width}{advice}"));
        }

        // Units in a row of their own could be other than those in the names, and would not be heeded.
        if (
            table.Rows is [var first, _, ..]
            && !first.Cells.Any(cell => cell.Any(char.IsAsciiDigit) && !cell.Any(char.IsLetter))
            && !first.Cells[0].Any(char.IsAsciiDigit)
        )
        {
            throw new BadInputException(path, first.Line, "this looks like a row of units. Take it out: the columns' names give the units");
        }

        if (table.Rows.FirstOrDefault(row => Totals.Contains(row.Cells.First(cell => cell != "").TrimEnd(':'))) is { } totals)
        {
            throw new BadInputException(path, totals.Line, "this looks like a row of totals. Take it out");
        }

        table.Refuse(rows.Count == 0, table.HeaderLine, null, "there are no rows below the header");
        return table;
    }

    private static List<CsvRow> Parse(string path, string text, char delimiter, int linesBefore)
    {
        var rows = new List<CsvRow>();
        using var reader = CsvReader.FromText(
            text,
            new CsvReaderOptions
            {
                Separator = delimiter,
                HasHeader = false,
                TrimWhitespace = true,
                TrackLineNumbers = true,
                MalformedData = CsvMalformedDataHandling.Throw,
            }
        );
        try
        {
            for (var count = 0; reader.Read();)
            {
                if (reader.FieldCount > MaxColumns || (count += reader.FieldCount) > MaxCells)
                {
                    var cause = Invariant($"it has more than {MaxColumns} columns or {MaxCells} cells");
                    throw new BadInputException(path, linesBefore + (int)reader.LineNumber, cause);
                }

                string[] cells = [.. Enumerable.Range(0, reader.FieldCount).Select(index => reader.GetString(index).Trim())];
                rows.Add(new CsvRow(linesBefore + (int)reader.LineNumber, cells));
            }
        }
        catch (CsvFormatException error)
        {
            throw new BadInputException(path, linesBefore + (int)error.LineNumber, "a quotation mark is out of place or not closed");
        }

        return rows;
    }
}
