using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace GridOps.Files.Tables;

/// <summary>The first sheet of an xlsx or xls workbook that has a table.</summary>
internal static class Workbook
{
    private const int MaxSheets = 100;
    private const int MaxRows = 1 << 20;

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static bool IsOne(byte[] head) => head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>Null where no sheet has a header.</summary>
    public static OpenTable? Open(Document document, byte[] bytes, long maxUnpackedBytes, Func<IReadOnlyList<string[]>, int?> findHeader)
    {
        var path = document.Path;
        if (bytes[0] == 'P')
        {
            RequireWorkbook(path, bytes, maxUnpackedBytes);
        }

        var reader = Guarded(path, () => ExcelReaderFactory.CreateReader(new MemoryStream(bytes)));
        var earlier = new List<string[]>();
        for (var sheet = 0; sheet < MaxSheets; sheet++)
        {
            var head = RowsOf(path, reader, 0).Take(TableFile.MaxTitleLines).ToList();
            var texts = head.ConvertAll(row => Array.ConvertAll(row.Cells, ValueRows.TextOf));
            if (findHeader(texts) is { } index)
            {
                if (sheet < reader.ResultsCount - 1)
                {
                    document.Warn($"only the sheet {Spelling.Quote(reader.Name)} is read. Save any later one as a file of its own");
                }

                var rows = head.Skip(index + 1).Concat(RowsOf(path, reader, head.Count));
                return new OpenTable(path, texts[..index], index + 1, texts[index], new ValueRows(rows.GetEnumerator()))
                {
                    Format = "workbook",
                    EarlierSheets = earlier,
                };
            }

            earlier.AddRange(texts);
            if (!Guarded(path, reader.NextResult))
            {
                break;
            }
        }

        return null;
    }

    private static IEnumerable<(int Line, object?[] Cells)> RowsOf(string path, IExcelDataReader reader, int rowsBefore)
    {
        for (var line = rowsBefore + 1; Guarded(path, () => NextRow(reader)) is { } cells; line++)
        {
            yield return line <= MaxRows
                ? (line, cells)
                : throw new BadInputException(path, null, "it has more rows than a sheet can hold");
        }
    }

    private static object?[]? NextRow(IExcelDataReader reader) =>
        reader.Read() ? [.. Enumerable.Range(0, Math.Min(reader.FieldCount, RowSource.MaxColumns)).Select(reader.GetValue)] : null;

    private static void RequireWorkbook(string path, byte[] bytes, long maxUnpackedBytes)
    {
        var entries = Guarded(path, () =>
        {
            using var archive = new ZipArchive(new MemoryStream(bytes));
            return archive.Entries.Select(entry => (entry.FullName, entry.Length)).ToList();
        });
        if (!entries.Exists(entry => entry.FullName.StartsWith("xl/", StringComparison.OrdinalIgnoreCase)))
        {
            var isOpenDocument = entries.Exists(entry => entry.FullName == "content.xml");
            var cause = isOpenDocument ? "it is an OpenDocument file. Save it as xlsx or CSV" : "it is a zip archive. Unpack it";
            throw new BadInputException(path, null, cause);
        }

        TextFile.RequireSize(path, entries.Sum(entry => Math.Clamp(entry.Length, 0, maxUnpackedBytes + 1)), maxUnpackedBytes);
    }

    /// <summary>A damaged workbook makes the library throw almost anything.</summary>
    private static T Guarded<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw new BadInputException(path, null, "it is a workbook that is damaged or has a password. Save it again, as xlsx or CSV");
        }
    }
}
