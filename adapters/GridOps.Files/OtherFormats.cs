using System.Text.RegularExpressions;

namespace GridOps.Files;

/// <summary>Formats of the trade that GridOps knows by sight and does not read, so that a refusal can name them.</summary>
internal static class OtherFormats
{
    private const int Looked = 4000;
    private const string ToMatpower = "Convert it to a MATPOWER case";
    private const string ToCsv = "Export it as CSV";

    private static readonly (string Name, string Pattern, string Advice)[] Texts =
    [
        (
            "a PSS/E RAW file",
            @"\A(@!.*\n)*\s*[01]\s*,\s*[0-9.]+\s*(,\s*(2[3-9]|3[0-9])\s*[,/\n]|/ *PSS)",
            $"{ToMatpower}, with MATPOWER's psse2mpc"
        ),
        ("pandapower JSON", @"\A\s*\{[\s\S]*""pandapower", $"{ToMatpower}, with pandapower's to_mpc and MATPOWER's savecase"),
        ("a UnitCommitment.jl case", @"\A\s*\{[\s\S]*""Parameters""\s*:\s*\{", "Write it as a GridOps case or in the JSON of PGLib-UC"),
        ("a PowerModels case", @"\A\s*\{[\s\S]*""(per_unit|source_type)""\s*:", ToMatpower),
        ("a CIM or CGMES model", @"\A\s*<[\s\S]*<rdf:RDF", ToMatpower),
        ("a Green Button file", @"\A\s*<[\s\S]*naesb\.org/espi", ToCsv),
        ("PVGIS's JSON", @"\A\s*\{\s*""inputs""\s*:\s*\{\s*""location""", "Download the CSV"),
        ("a web page", @"(?i)\A\s*<(!doctype html|html)", "The download may have failed, or need a sign-in"),
        ("an OpenDSS script", @"(?im)^\s*new\s+(object=)?circuit\.", ToMatpower),
        ("a PowerFactory DGS file", @"(?m)^\$\$General;", ToMatpower),
        ("a UCTE-DEF file", @"\A##C 20", ToMatpower),
        ("in the IEEE Common Data Format", @"(?m)^BUS DATA FOLLOWS", $"{ToMatpower}, with MATPOWER's cdf2mpc"),
        ("an EnergyPlus weather file (EPW)", @"\ALOCATION,.*\nDESIGN CONDITIONS,", "Use the CSV of PVGIS or PVWatts"),
        ("a TMY3 weather file", @"\A.*\nDate \(MM/DD/YYYY\),Time \(HH:MM\),ETR", "Use the CSV of PVGIS or PVWatts"),
        ("a NEM12 meter file", @"\A100,NEM1[23],", "Export it with one row for each interval"),
        (
            "a table with a row for each day and a column for each time",
            @"(?im)^""?(date|day|datum)""?([,;\t]""?[0-2]?[0-9]:[0-5][0-9][-:0-9 ]*""?){12}",
            "Export it with one row for each interval"
        ),
        ("an EDIFACT message, such as MSCONS", @"\AUN[AB][:+]", ToCsv),
    ];

    private static readonly (string Name, byte[] Magic, string Advice)[] Binaries =
    [
        ("a Parquet file", [.. "PAR1"u8], ToCsv),
        ("an Arrow file", [.. "ARROW1"u8], ToCsv),
        ("an HDF5 or NetCDF file", [0x89, .. "HDF"u8], ToCsv),
        ("a NetCDF file", [.. "CDF"u8, 1], ToCsv),
        ("a GRIB file", [.. "GRIB"u8, 0], ToCsv),
        ("a SQLite database", [.. "SQLite format 3"u8], ToCsv),
        ("a MATLAB MAT-file", [.. "MATLAB "u8, (byte)'5'], "Save a case with MATPOWER's savecase, and a series as CSV"),
        ("a PDF document", [.. "%PDF-"u8], ToCsv),
        ("a workbook or a zip archive", [.. "PK"u8, 3, 4], "Only tables may be workbooks, and an archive must be unpacked"),
        ("packed with gzip", [0x1F, 0x8B], "Only tables may be, so unpack it"),
        ("packed with bzip2", [.. "BZh9"u8], "Unpack it"),
        ("packed with xz", [0xFD, .. "7zXZ"u8], "Unpack it"),
        ("packed with Zstandard", [0x28, 0xB5, 0x2F, 0xFD], "Unpack it"),
        ("a 7-Zip archive", [.. "7z"u8, 0xBC, 0xAF], "Unpack it"),
    ];

    public static void RefuseKnown(string path, byte[] bytes)
    {
        foreach (var (name, _, advice) in Binaries.Where(format => bytes.AsSpan().StartsWith(format.Magic)))
        {
            throw new BadInputException(path, null, Cause(name, advice));
        }
    }

    public static void RefuseKnown(string path, string text)
    {
        if (CauseOf(text) is { } cause)
        {
            throw new BadInputException(path, null, cause);
        }
    }

    /// <summary>By the name of its format where that is known, and otherwise with the given cause.</summary>
    public static BadInputException Refusal(string path, string text, string otherwise) => new(path, null, CauseOf(text) ?? otherwise);

    private static string? CauseOf(string text)
    {
        var head = text[..Math.Min(text.Length, Looked)];
        return Texts
            .Where(format => Regex.IsMatch(head, format.Pattern))
            .Select(format => Cause(format.Name, format.Advice))
            .FirstOrDefault();
    }

    private static string Cause(string name, string advice) => $"it is {name}, which GridOps does not read here. {advice}";
}
