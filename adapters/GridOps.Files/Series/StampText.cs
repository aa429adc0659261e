using System.Text.RegularExpressions;

namespace GridOps.Files.Series;

/// <summary>The time cells of a row, put together into one or two dates with times.</summary>
/// <param name="From">The row's time, or the start of its range.</param>
/// <param name="To">The end of its range, which may be a time of day alone; null where it has no range.</param>
/// <param name="Zone">The name of its own zone; empty for none.</param>
/// <param name="Number">Of its hour or interval within the date, where it has that in place of a time.</param>
internal readonly partial record struct StampText(string From, string? To, string Zone, int? Number)
{
    /// <param name="cell">The text of a part; null where the table has no column for it.</param>
    /// <param name="year">For a table that has months and days, and no years.</param>
    /// <param name="splitsTightRanges">Whether 00:00-01:00 is a range, and not a time with its offset from UTC.</param>
    /// <param name="lacksColons">Whether 1315 is a time of day, and so is 15.</param>
    public static StampText Of(Func<TimePart, string?> cell, int year, bool splitsTightRanges, bool lacksColons)
    {
        var date = cell(TimePart.Date)
            ?? (
                cell(TimePart.Month) is { } month && cell(TimePart.Day) is { } day
                    ? $"{cell(TimePart.Year) ?? Invariant($"{year}")}-{month}-{day}"
                    : null
            );
        var time = cell(TimePart.Start) ?? cell(TimePart.Time) ?? cell(TimePart.End) ?? HourOf(cell, date);
        var to = cell(TimePart.Start) is null && cell(TimePart.Time) is null ? null : cell(TimePart.End);
        var zone = cell(TimePart.Zone) ?? "";
        if (time is null)
        {
            return Labelled(date ?? "", null, zone);
        }

        time = RepeatedHourMark().Replace(time, "");
        if (lacksColons && date is not null && time.Length is > 0 and <= 4 && time.All(char.IsAsciiDigit))
        {
            time = time.PadLeft(4, '0').Insert(2, ":");
        }

        if (date is not null && Count().IsMatch(time))
        {
            return new StampText(date, null, zone, int.Parse(time, System.Globalization.CultureInfo.InvariantCulture));
        }

        if (date is not null && HourRange().Match(time) is { Success: true } hours)
        {
            time = $"{hours.Groups["from"]}:00 - {hours.Groups["to"]}:00";
        }

        var range = to is null ? Range().Match(time) : Match.Empty;
        if (range.Success && (splitsTightRanges || !IsTight(range)))
        {
            time = range.Groups["from"].Value;
            to = range.Groups["to"].Value;
        }

        return Labelled(date is not null && IsTimeOfDay(time) ? $"{Midnight().Replace(date, "")} {time}" : time, to, zone);
    }

    public static bool IsDate(string text) => ClockReading.Parse(WithoutZone(text).Text, isDayFirst: true) is not null;

    public static bool IsTimeOfDay(string text) => TimeOfDay().IsMatch(text);

    /// <summary>
    /// Whether texts such as <c>00:00-01:00</c> are ranges. An offset stays the same from row to row, where the end of a range keeps
    /// step with its start.
    /// </summary>
    public static bool AreTightRanges(IEnumerable<string> texts)
    {
        var pairs = texts
            .Select(text => Tight().Match(text))
            .Where(match => match.Success)
            .Select(match => (From: Minutes(match.Groups["from"].Value), To: Minutes(match.Groups["to"].Value), IsAlone: match.Index == 0))
            .ToList();
        if (pairs.DistinctBy(pair => pair.From).Count() <= 1)
        {
            return pairs.Exists(pair => pair.IsAlone);
        }

        var usual = pairs.CountBy(pair => (pair.To - pair.From + 1440) % 1440).Max(each => each.Value);
        return pairs.DistinctBy(pair => pair.To).Count() > 1 && 2 * usual > pairs.Count;
    }

    /// <summary>A time without the name of a zone at its end, and that name.</summary>
    public static (string Text, string Zone) WithoutZone(string text) =>
        text is [.., > '9' or ')' or ']'] && ZoneLabel().Match(text) is { Success: true } label
            ? (text[..label.Index], label.Groups["zone"].Value)
            : (text, "");

    private static StampText Labelled(string from, string? to, string zone)
    {
        var (text, label) = WithoutZone(from);
        return new StampText(text, to, label == "" ? zone : label, null);
    }

    private static string? HourOf(Func<TimePart, string?> cell, string? date)
    {
        var hour = cell(TimePart.HourEnding) ?? cell(TimePart.Hour);
        return date is not null && hour is not null && cell(TimePart.Minute) is { } minute ? $"{hour}:{minute.PadLeft(2, '0')}" : hour;
    }

    private static bool IsTight(Match range) => range.Groups["dash"].Value == "-" && range.Groups["to"].Length <= "00:00".Length;

    private static int Minutes(string time) =>
        time.Split(':')
            .Take(2)
            .Aggregate(0, (sum, part) => (60 * sum) + int.Parse(part, System.Globalization.CultureInfo.InvariantCulture));

    [GeneratedRegex(
        @"\A(?<from>.*?[0-9]:[0-9]{2}(:[0-9]{2})?[^-–—/]*?([-+][0-9:]{4,5})??)"
            + @"(?<dash> +(-|–|—|to|bis) +|[-–—/])(?<to>([0-9]{1,2}:[0-9]{2}|[0-9]{1,4}[./-][0-9]{1,2}[./-][0-9]).*)\z"
    )]
    private static partial Regex Range();

    [GeneratedRegex(@"(?<![0-9:])(?<from>[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?)-(?<to>[0-9]{1,2}:[0-9]{2})\z")]
    private static partial Regex Tight();

    [GeneratedRegex(@"\A(?<from>[0-9]{1,2})\s*[-–]\s*(?<to>[0-9]{1,2})\z")]
    private static partial Regex HourRange();

    /// <summary>2A:00, 02:00 B, 02:00* and the like. The order of the rows says the same.</summary>
    [GeneratedRegex(@"(?<=(\A|[ T:])[0-9]{1,2})( ?[ABab](?![ .]?[A-Za-z])|\*| DST)")]
    private static partial Regex RepeatedHourMark();

    [GeneratedRegex(@"\A[0-9]{1,3}\z")]
    private static partial Regex Count();

    [GeneratedRegex(@"\A[0-9]{1,2}:[0-9]{2}")]
    private static partial Regex TimeOfDay();

    [GeneratedRegex(@"[ T](0?0:00(:00)?|12:00(:00)? AM)\z")]
    private static partial Regex Midnight();

    [GeneratedRegex(
        @"(?<=:[0-9]{2}([.,][0-9]+)?( ?[AP]M)?)\s*[\[(]?(?<zone>(?![AP]M\b)[A-Z]{3,4}(/[A-Z]{3,4})?|[A-Z][a-z]+/[A-Za-z_/]+)[\])]?\z"
    )]
    private static partial Regex ZoneLabel();
}
