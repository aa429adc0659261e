using System.IO.Compression;

namespace GridOps.Files.Tables;

/// <summary>
/// Opens a table as people save it: delimited text, packed with gzip or not, or a workbook, with a title above the header.
/// </summary>
/// <param name="document">The file.</param>
/// <param name="findHeader">Given the first rows, the index of the header; null where they have none.</param>
internal sealed class TableFile(Document document, Func<IReadOnlyList<string[]>, int?> findHeader)
{
    public const int MaxTitleLines = 60;

    private const int MaxWorkbookBytes = 128 << 20;
    private const string Delimiters = ",;\t|";

    /// <summary>Of the text, once it is unpacked.</summary>
    public long MaxBytes { get; init; } = TextFile.MaxBytes;

    /// <summary>Whether text that is not ASCII means something, so that its code page must be clear.</summary>
    public bool HoldsNames { get; init; }

    /// <summary>Makes a table of a text that is not delimited, such as JSON; null for a text that it does not know.</summary>
    public Func<string, OpenTable?> FromOtherText { get; init; } = _ => null;

    /// <summary>Null where it has no header.</summary>
    /// <exception cref="BadInputException">It cannot be read, or is in a format that is known and not read.</exception>
    public OpenTable? Open()
    {
        var file = document.Open(MaxBytes);
        var bytes = Peek(file);
        try
        {
            var table = Open(bytes);
            if (table is not null && !bytes.IsAllInHead && file.CanSeek && table.Rows is CsvRows)
            {
                return table with { ShareRead = () => (double)file.Position / file.Length };
            }

            if (table?.Rows is not CsvRows || bytes.IsAllInHead)
            {
                bytes.Dispose();
            }

            return table;
        }
        catch
        {
            bytes.Dispose();
            throw;
        }
    }

    /// <summary>A spreadsheet that is set to another separator takes each line for one cell, and saves it in quotes.</summary>
    private static string Unwrapped(string text)
    {
        var lines = text.Split('\n');
        var isWrapped = lines
            .Where(line => line != "")
            .Take(MaxTitleLines)
            .All(line =>
                line is ['"', .., '"'] && CsvRows.CellsOf(line, ',') is [var only] && only.AsSpan().ContainsAny(Delimiters.AsSpan())
            );
        return isWrapped
            ? string.Join('\n', lines.Select(line => line is ['"', .. var inner, '"'] ? inner.Replace("\"\"", "\"") : line))
            : text;
    }

    private PeekedStream Peek(Stream file)
    {
        var bytes = new PeekedStream(document.Path, file, MaxBytes);
        try
        {
            return bytes.Head is [0x1F, 0x8B, ..]
                ? new PeekedStream(document.Path, new GZipStream(bytes, CompressionMode.Decompress), MaxBytes)
                : bytes;
        }
        catch
        {
            bytes.Dispose();
            throw;
        }
    }

    private OpenTable? Open(PeekedStream bytes)
    {
        if (Workbook.IsOne(bytes.Head))
        {
            using var limited = new PeekedStream(document.Path, bytes, MaxWorkbookBytes);
            return Workbook.Open(document, limited.ReadAll(), Math.Min(MaxBytes, 1 << 30), findHeader);
        }

        // A long file is judged by its beginning, less the last character, which may be cut in two.
        var head = TextFile.Decode(document.Path, bytes.IsAllInHead ? bytes.Head : TextFile.WholeCharacters(bytes.Head), HoldsNames);
        if (head.AsSpan().TrimStart() is ['{' or '<', ..])
        {
            using var limited = new PeekedStream(document.Path, bytes, TextFile.MaxBytes);
            var whole = TextFile.Decode(document.Path, limited.ReadAll(), HoldsNames);
            return FromOtherText(whole) ?? throw OtherFormats.Refusal(document.Path, whole, "it is JSON or XML, and not a table");
        }

        head = bytes.IsAllInHead ? Unwrapped(head) : head;
        var lines = head.Split('\n', MaxTitleLines + 1).Take(MaxTitleLines).ToList();
        var found = Delimiters
            .Select(delimiter => (Delimiter: delimiter, Rows: lines.ConvertAll(line => CsvRows.CellsOf(line, delimiter))))
            .Select(each => (each.Delimiter, each.Rows, Index: findHeader(each.Rows)))
            .Where(each => each.Index is not null)
            .OrderBy(each => each.Index)
            .FirstOrDefault();
        OtherFormats.RefuseKnown(document.Path, head);
        if (found.Index is not { } index)
        {
            return null;
        }

        TextReader text = bytes.IsAllInHead
            ? new StringReader(head)
            : new StreamReader(bytes, TextFile.EncodingOf(TextFile.WholeCharacters(bytes.Head)), bufferSize: 1 << 16);
        for (var line = 0; line <= index; line++)
        {
            text.ReadLine();
        }

        var rows = new CsvRows(document.Path, text, found.Delimiter, index + 1);
        return new OpenTable(document.Path, found.Rows[..index], index + 1, found.Rows[index], rows) { Delimiter = found.Delimiter };
    }
}
