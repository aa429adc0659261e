using System.Text;
using CsvHelper;

namespace GridOps.Files.Tables;

/// <summary>The rows of delimited text, from the line at which a reader stands.</summary>
internal sealed class CsvRows(string path, TextReader text, char delimiter, int linesBefore) : RowSource
{
    private const int MaxRowBytes = 1 << 20;

    private readonly CsvReader _reader = CsvReader.Create(
        text,
        new CsvReaderOptions
        {
            Separator = delimiter,
            HasHeader = false,
            TrimWhitespace = true,
            TrackLineNumbers = true,
            MaxRecordSize = MaxRowBytes,
            MalformedData = CsvMalformedDataHandling.Throw,
        },
        leaveOpen: false
    );

    private char[] _cell = new char[256];

    public override int Line => linesBefore + (int)_reader.LineNumber;

    public override int Count => _reader.FieldCount;

    public override ReadOnlySpan<char> this[int index]
    {
        get
        {
            var bytes = _reader.GetSpan(index);
            if (bytes.Length > _cell.Length)
            {
                _cell = new char[bytes.Length];
            }

            return _cell.AsSpan(0, Encoding.UTF8.GetChars(bytes, _cell)).Trim();
        }
    }

    /// <summary>For one line by itself, whose quotes may not be in order.</summary>
    public static string[] CellsOf(string line, char delimiter)
    {
        try
        {
            using var rows = new CsvRows("", new StringReader(line), delimiter, 0);
            return rows.Read() ? rows.Cells() : [];
        }
        catch (BadInputException)
        {
            return line.Split(delimiter, MaxColumns, StringSplitOptions.TrimEntries);
        }
    }

    public override bool Read()
    {
        try
        {
            if (!_reader.Read())
            {
                return false;
            }
        }
        catch (CsvFormatException error)
        {
            var cause = "a quotation mark is out of place or not closed, or the row is longer than 1 MB";
            throw new BadInputException(path, linesBefore + (int)error.LineNumber, cause);
        }

        return Count <= MaxColumns ? true : throw new BadInputException(path, Line, Invariant($"it has more than {MaxColumns} columns"));
    }

    public override void Dispose() => _reader.Dispose();
}
