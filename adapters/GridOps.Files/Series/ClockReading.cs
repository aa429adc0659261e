using System.Globalization;
using System.Text.RegularExpressions;

namespace GridOps.Files.Series;

/// <summary>One date and time as it is written.</summary>
/// <param name="WallClock">With 24:00 as the midnight that follows.</param>
/// <param name="Offset">From UTC, where the text gives it.</param>
/// <param name="IsDayEnd">Whether it was written as 24:00.</param>
internal readonly partial record struct ClockReading(DateTime WallClock, TimeSpan? Offset = null, bool IsDayEnd = false)
{
    public const string Example = "2026-03-01T14:00:00+01:00";

    private const int Longest = 80;

    private static readonly string[] CompactForms =
    [
        "yyyyMMdd",
        "yyyyMMddHH",
        "yyyyMMddHHmm",
        "yyyyMMddHHmmss",
        "yyyyMMdd:HHmm",
        "yyyyMMdd HHmm",
        "yyyyMMddTHHmm",
        "yyyyMMddTHHmmss",
        "yyyyMMdd H:mm",
    ];

    /// <summary>Whether it reads another way with the month first.</summary>
    public static bool HasYearLast(string text) => YearLast().IsMatch(text);

    public static bool HasShortYear(string text) => YearLast().Match(text).Groups["year"].Length == 2;

    /// <summary>Whether it is in a form such as 202601151300, whose digits could also be those of an epoch time.</summary>
    public static bool IsCompact(string text) => Compact(text) is not null;

    /// <summary>Null for anything that is not a whole date between 1900 and 2200.</summary>
    /// <param name="text">A date, with or without a time.</param>
    /// <param name="isDayFirst">For a date with its year last.</param>
    /// <param name="isEpoch">For digits alone.</param>
    public static ClockReading? Parse(string text, bool isDayFirst, bool isEpoch = false)
    {
        var reading = text.Length > Longest ? null : (isEpoch ? Epoch(text) : null) ?? Compact(text) ?? Written(text, isDayFirst);
        return reading?.WallClock.Year is >= 1900 and <= 2200 ? reading : null;
    }

    /// <summary>What to add to the refusal of a text that a spreadsheet has spoilt.</summary>
    public static string AdviceOn(string text) =>
        Serial().IsMatch(text) ? ". Have the spreadsheet show it as a date"
        : Rounded().IsMatch(text) ? ". A spreadsheet has rounded it, so use the file as it was exported"
        : "";

    /// <summary>Seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by their count of digits.</summary>
    private static ClockReading? Epoch(string text)
    {
        if (EpochDigits().Match(text) is not { Success: true } match)
        {
            return null;
        }

        var digits = match.Groups["whole"].Value;
        var perSecond = (decimal)Math.Pow(1000, (digits.Length - 9) / 3);
        var seconds = decimal.Parse(text.Replace(',', '.'), CultureInfo.InvariantCulture) / perSecond;
        return seconds < 7e9m
            ? new ClockReading(DateTime.UnixEpoch.AddTicks((long)(seconds * TimeSpan.TicksPerSecond)), TimeSpan.Zero)
            : null;
    }

    private static ClockReading? Compact(string text)
    {
        if (text.Length < 8 || text.AsSpan(0, 8).ContainsAnyExceptInRange('0', '9'))
        {
            return null;
        }

        return DateTime.TryParseExact(text.TrimEnd('Z'), CompactForms, CultureInfo.InvariantCulture, DateTimeStyles.None, out var time)
            && time.Year is >= 1900 and <= 2200
            ? new ClockReading(time, text.EndsWith('Z') ? TimeSpan.Zero : null)
            : null;
    }

    private static ClockReading? Written(string cell, bool isDayFirst)
    {
        var text = cell.Replace('\u202F', ' ').Replace('\u00A0', ' ');
        if (YearLast().Match(text) is { Success: true } match)
        {
            var (first, second, year) = (match.Groups["first"].Value, match.Groups["second"].Value, match.Groups["year"].Value);
            var (day, month) = isDayFirst || match.Groups["mark"].Value == "." ? (first, second) : (second, first);
            text = $"{(year.Length == 2 ? "20" : "")}{year}-{month}-{day}{text[match.Length..]}";
        }

        var isDayEnd = EndOfDay().IsMatch(text);
        text = isDayEnd ? EndOfDay().Replace(text, "00:00") : text;

        // The parser would take a missing date from today, and a missing year from this one.
        if (
            !WholeDate().IsMatch(text)
            || !DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var parsed)
            || parsed.Year > 2200
        )
        {
            return null;
        }

        return new ClockReading(parsed.DateTime.AddDays(isDayEnd ? 1 : 0), HasOffset().IsMatch(text) ? parsed.Offset : null, isDayEnd);
    }

    [GeneratedRegex(@"\A(?<first>[0-9]{1,2})(?<mark>[./-])(?<second>[0-9]{1,2})\k<mark>(?<year>[0-9]{4}|[0-9]{2})\b")]
    private static partial Regex YearLast();

    [GeneratedRegex(
        @"\A[0-9]{4}[./-][0-9]{1,2}[./-][0-9]|[0-9]{1,2}[ -][A-Za-z]{3,9}[ -][0-9]{2,4}\b(?!:)|[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4}"
    )]
    private static partial Regex WholeDate();

    [GeneratedRegex(@"(?<=[T ])24:00(?=(:00)?(\z|[Z +-]))")]
    private static partial Regex EndOfDay();

    [GeneratedRegex(@":[0-9]{2}([.,][0-9]+)? ?([AaPp][Mm] ?)?([Zz]|GMT|[+-][0-9]{1,2}(:?[0-9]{2})?)\z")]
    private static partial Regex HasOffset();

    [GeneratedRegex(@"\A(?<whole>[1-9][0-9]{8,18})([.,][0-9]{1,9})?\z")]
    private static partial Regex EpochDigits();

    /// <summary>A spreadsheet's count of days since 1900.</summary>
    [GeneratedRegex(@"\A[3-7][0-9]{4}([.,][0-9]+)?\z")]
    private static partial Regex Serial();

    [GeneratedRegex(@"\A[1-9][.,][0-9]+E\+[0-9]+\z")]
    private static partial Regex Rounded();
}
