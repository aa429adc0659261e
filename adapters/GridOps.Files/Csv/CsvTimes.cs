using System.Globalization;
using System.Text.RegularExpressions;
using GridOps.Domain.Time;

namespace GridOps.Files.Csv;

/// <summary>Reads a column of instants. One with no offset is in the site's time zone, and the whole column decides day against month.</summary>
internal static partial class CsvTimes
{
    private const string Example = "2026-03-01T14:00:00+01:00";

    /// <summary>One for each row; null where it is faulty, which is noted. A time of day alone takes its date from a column of dates, if not -1.</summary>
    public static DateTimeOffset?[] Read(CsvTable table, int column, int dateColumn, TimeZoneInfo zone)
    {
        string[] cells =
        [
            .. table.Rows.Select(row =>
                dateColumn >= 0 && TimeAlone().IsMatch(row.Cells[column])
                    ? $"{row.Cells[dateColumn]} {row.Cells[column]}"
                    : row.Cells[column]
            ),
        ];
        var dayFirst = Array.ConvertAll(cells, cell => Parse(cell, dayFirst: true));
        var monthFirst = cells.Any(YearLast().IsMatch) ? Array.ConvertAll(cells, cell => Parse(cell, dayFirst: false)) : dayFirst;
        var order = Oddness(dayFirst).CompareTo(Oddness(monthFirst));
        if (
            order == 0
            && Enumerable.Range(0, cells.Length).FirstOrDefault(index => dayFirst[index] != monthFirst[index], -1) is >= 0 and var unclear
        )
        {
            var cause = $"{Spelling.Quote(cells[unclear])} may be day/month or month/day. Write dates as in {Example}";
            table.Refuse(true, table.Rows[unclear].Line, table.Columns[column], cause);
            return new DateTimeOffset?[table.Rows.Count];
        }

        var readings = order <= 0 ? dayFirst : monthFirst;
        var isDescending = readings.FirstOrDefault()?.WallClock > readings.LastOrDefault()?.WallClock;
        var (instants, previous) = (new DateTimeOffset?[readings.Length], DateTimeOffset.MinValue);
        foreach (var index in isDescending ? Enumerable.Range(0, readings.Length).Reverse() : Enumerable.Range(0, readings.Length))
        {
            var choices = readings[index] switch
            {
                null => [],
                (var wallClock, { } offset) => [new DateTimeOffset(wallClock, offset).ToUniversalTime()],
                var (wallClock, _) => zone.InstantsOf(wallClock),
            };
            var quoted = Spelling.Quote(cells[index]);
            table.Refuse(
                choices.Count == 0,
                table.Rows[index].Line,
                table.Columns[column],
                readings[index] is null
                    ? $"{quoted} is not a date and time, such as {Example}{(Serial().IsMatch(cells[index]) ? ". Have the spreadsheet show it as a date" : "")}"
                    : $"{quoted} does not exist in {zone.Id}, where the clocks skip it. Give the times their offset, as in {Example}"
            );

            // In the hour that repeats, a reading is the first of its instants that comes after the row before.
            instants[index] = choices.Count == 0 ? null : previous = choices.FirstOrDefault(instant => instant > previous, choices[^1]);
        }

        return instants;
    }

    /// <summary>
    /// The wrong order of day and month fails on the 13th, or else leaps a month at each midnight. Rows of whole days tell nothing that
    /// way: the first three days of January are also the firsts of three months.
    /// </summary>
    private static (int Faults, TimeSpan LongestStep) Oddness(Reading?[] readings)
    {
        var times = readings.OfType<Reading>().Select(reading => reading.WallClock).ToList();
        var steps = times.Zip(times.Skip(1), (first, next) => (next - first).Duration());
        return (readings.Length - times.Count, times.DistinctBy(time => time.TimeOfDay).Count() > 1 ? steps.Max() : TimeSpan.Zero);
    }

    private static Reading? Parse(string cell, bool dayFirst)
    {
        var text = cell.Replace('\u202F', ' ').Replace('\u00A0', ' ').Replace(" UTC", "Z").Replace(" GMT", "Z");
        if (YearLast().Match(text) is { Success: true } match)
        {
            var (first, second, year) = (match.Groups["first"].Value, match.Groups["second"].Value, match.Groups["year"].Value);
            var (day, month) = dayFirst || match.Groups["mark"].Value == "." ? (first, second) : (second, first);
            text = $"{(year.Length == 2 ? "20" : "")}{year}-{month}-{day}{text[match.Length..]}";
        }

        var isMidnight = EndOfDay().IsMatch(text);
        text = EndOfDay().Replace(text, "00:00");

        // The parser would take a missing date from today, and a missing year from this one.
        if (
            !WholeDate().IsMatch(text)
            || !DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var parsed)
            || parsed.Year is < 1900 or > 2200
        )
        {
            return null;
        }

        return new Reading(parsed.DateTime.AddDays(isMidnight ? 1 : 0), Offset().IsMatch(text) ? parsed.Offset : null);
    }

    [GeneratedRegex(@"\A(?<first>[0-9]{1,2})(?<mark>[./-])(?<second>[0-9]{1,2})\k<mark>(?<year>[0-9]{4}|[0-9]{2})\b")]
    private static partial Regex YearLast();

    [GeneratedRegex(
        @"\A[0-9]{4}[./-][0-9]{1,2}[./-][0-9]|[0-9]{1,2}[ -][A-Za-z]{3,9}[ -][0-9]{2,4}\b(?!:)|[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4}"
    )]
    private static partial Regex WholeDate();

    [GeneratedRegex(@"(?<=[T ])24:00(?=(:00)?(\z|[Z +-]))")]
    private static partial Regex EndOfDay();

    [GeneratedRegex(@":[0-9]{2}([.,][0-9]+)? ?([AaPp][Mm] ?)?([Zz]|[+-][0-9]{1,2}(:?[0-9]{2})?)\z")]
    private static partial Regex Offset();

    [GeneratedRegex(@"\A[0-9]{1,2}:[0-9]{2}")]
    private static partial Regex TimeAlone();

    /// <summary>A spreadsheet's count of days since 1900.</summary>
    [GeneratedRegex(@"\A[3-7][0-9]{4}([.,][0-9]+)?\z")]
    private static partial Regex Serial();

    private sealed record Reading(DateTime WallClock, TimeSpan? Offset);
}
