using System.IO.Compression;
using System.Security;
using System.Text;

namespace GridOps.Tests.Support;

/// <summary>Tables as bytes, in the containers that they come in.</summary>
internal static class Sheets
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    /// <summary>A workbook by ECMA-376, whose cells are text, numbers, dates, and times of day.</summary>
    public static byte[] Xlsx(params IEnumerable<object?[]>[] sheets)
    {
        var numbers = Enumerable.Range(1, sheets.Length).ToList();
        var names = string.Concat(numbers.Select(each => Invariant($"<sheet name='Sheet{each}' sheetId='{each}' r:id='s{each}'/>")));
        var links = numbers.Select(each =>
            Invariant($"<Relationship Id='s{each}' Type='{Relation}/worksheet' Target='worksheets/sheet{each}.xml'/>")
        );
        var parts = new Dictionary<string, string>
        {
            ["xl/workbook.xml"] = $"<workbook xmlns='{Main}' xmlns:r='{Relation}'><sheets>{names}</sheets></workbook>",
            ["xl/_rels/workbook.xml.rels"] =
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"{string.Concat(links)}<Relationship Id='t' Type='{Relation}/styles' Target='styles.xml'/></Relationships>",
            ["xl/styles.xml"] =
                $"<styleSheet xmlns='{Main}'><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='20'/></cellXfs></styleSheet>",
        };
        foreach (var (index, rows) in sheets.Index())
        {
            var data = rows.Select((row, at) => Invariant($"<row r='{at + 1}'>{string.Concat(row.Select(CellOf))}</row>"));
            parts[Invariant($"xl/worksheets/sheet{index + 1}.xml")] =
                $"<worksheet xmlns='{Main}'><sheetData>{string.Concat(data)}</sheetData></worksheet>";
        }

        return Zip(parts);
    }

    public static byte[] Zip(Dictionary<string, string> parts)
    {
        var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in parts)
            {
                using var entry = archive.CreateEntry(name).Open();
                entry.Write(Encoding.UTF8.GetBytes(text));
            }
        }

        return bytes.ToArray();
    }

    private static string CellOf(object? cell) =>
        cell switch
        {
            null => "<c/>",
            string text => $"<c t='inlineStr'><is><t>{SecurityElement.Escape(text)}</t></is></c>",
            DateTime time => Invariant($"<c s='1'><v>{time.ToOADate():R}</v></c>"),
            TimeSpan time => Invariant($"<c s='2'><v>{time.TotalDays:R}</v></c>"),
            _ => Invariant($"<c><v>{cell}</v></c>"),
        };
}
