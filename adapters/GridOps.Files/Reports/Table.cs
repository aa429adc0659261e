using System.Globalization;

namespace GridOps.Files.Reports;

/// <summary>A table of a report. A cell is text, a number, or null for nothing.</summary>
internal sealed record Table(IReadOnlyList<string> Headings, IEnumerable<object?[]> Rows)
{
    /// <summary>Numbers keep their digits. Text that a spreadsheet would take for a formula gets an apostrophe before it.</summary>
    public static string ToCsv(IEnumerable<object?[]> rows) =>
        string.Concat(
            rows.Select(row =>
                string.Join(
                    ',',
                    row.Select(cell =>
                        cell switch
                        {
                            string text => Quoted(
                                text.TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..] ? $"'{text}" : text
                            ),
                            double number => double.IsFinite(number) ? (number + 0.0).ToString("G12", CultureInfo.InvariantCulture) : "",
                            _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
                        }
                    )
                ) + "\r\n"
            )
        );

    public string ToCsv() => ToCsv(Rows.Prepend([.. Headings]));

    private static string Quoted(string text) => text.Any(",;\"\t\r\n".Contains) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
}
