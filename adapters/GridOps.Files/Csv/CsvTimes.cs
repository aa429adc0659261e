using System.Globalization;
using System.Text.RegularExpressions;
using GridOps.Domain.Time;

namespace GridOps.Files.Csv;

/// <summary>Reads a column of instants. One with no offset is in the site's time zone, and the whole column decides day against month.</summary>
internal static partial class CsvTimes
{
    private const string Example = "2026-03-01T14:00:00+01:00";

    /// <summary>One for each row; null where it is faulty, which is noted.</summary>
    public static DateTimeOffset?[] Read(CsvTable table, int column, TimeZoneInfo zone)
    {
        var (dayFirst, monthFirst) = (Readings(table, column, dayFirst: true), Readings(table, column, dayFirst: false));
        var order = Oddness(dayFirst).CompareTo(Oddness(monthFirst));
        if (order == 0 && table.Rows.Where((_, index) => dayFirst[index] != monthFirst[index]).FirstOrDefault() is { } unclear)
        {
            var cause = $"{Spelling.Quote(unclear.Cells[column])} may be day/month or month/day. Write dates as in {Example}";
            table.Refuse(true, unclear.Line, table.Columns[column], cause);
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
            var quoted = Spelling.Quote(table.Rows[index].Cells[column]);
            table.Refuse(
                choices.Count == 0,
                table.Rows[index].Line,
                table.Columns[column],
                readings[index] is null
                    ? $"{quoted} is not a date and time, such as {Example}"
                    : $"{quoted} does not exist in {zone.Id}, where the clocks skip it. Give the times their offset, as in {Example}"
            );

            // In the hour that repeats, a reading is the first of its instants that comes after the row before.
            instants[index] = choices.Count == 0 ? null : previous = choices.FirstOrDefault(instant => instant > previous, choices[^1]);
        }

        return instants;
    }

    private static Reading?[] Readings(CsvTable table, int column, bool dayFirst) =>
        [.. table.Rows.Select(row => Parse(row.Cells[column], dayFirst))];

    /// <summary>The wrong order of day and month fails on the 13th, or else leaps a month at each midnight.</summary>
    private static (int Faults, TimeSpan LongestStep) Oddness(Reading?[] readings)
    {
        var times = readings.OfType<Reading>().Select(reading => reading.WallClock).ToList();
        return (readings.Length - times.Count, times.Zip(times.Skip(1), (first, next) => (next - first).Duration()).DefaultIfEmpty().Max());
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

    private sealed record Reading(DateTime WallClock, TimeSpan? Offset);
}
