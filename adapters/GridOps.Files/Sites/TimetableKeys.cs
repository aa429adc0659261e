using System.Globalization;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Yaml;
using GridOps.Planning.Forecasting;

namespace GridOps.Files.Sites;

/// <summary>The keys that say when something holds: <c>months</c>, <c>days</c>, <c>from</c> and <c>to</c>.</summary>
internal static class TimetableKeys
{
    private const string Holiday = "holiday";
    private const int FirstYear = 2010;
    private const int LastYear = 2060;

    private static readonly string[] DayNames = CultureInfo.InvariantCulture.DateTimeFormat.DayNames;
    private static readonly string[] MonthNames = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames[..12];

    public static Timetable Read(Section section, Holidays holidays)
    {
        var words = section.Words("days");
        var onHolidays = words.RemoveAll(word => word.TrimEnd('s') == Holiday) > 0;
        var hasHolidays = holidays.Country is not null || holidays.Dates.Count > 0;
        section.Refuse(
            onHolidays && !hasHolidays,
            "days",
            "names holidays, and the file has no holidays: {country: ...} to say which they are"
        );
        section.Refuse(section.Has("from") != section.Has("to"), null, "from and to go together");
        if (section.TimeOfDay("from") is { } from && from != TimeOnly.MinValue && from == section.TimeOfDay("to"))
        {
            section.Warn("to", "is the same as from, which means all day");
        }

        return new Timetable
        {
            Months = [.. Members(section, "months", section.Words("months"), MonthNames, "[nov-feb, jul]").Select(index => index + 1)],
            Days = DaysIn(section, words),
            OnHolidays = onHolidays,
            Holidays = section.Has("days") ? new WorkingCalendar(holidays).HolidaysIn(FirstYear, LastYear) : [],
            From = section.TimeOfDay("from") ?? TimeOnly.MinValue,
            To = section.TimeOfDay("to") ?? TimeOnly.MinValue,
        };
    }

    /// <summary>Days of the week alone; empty where the key is absent.</summary>
    public static List<DayOfWeek> DaysOf(Section section) => DaysIn(section, section.Words("days"));

    private static List<DayOfWeek> DaysIn(Section section, List<string> words) =>
        [.. Members(section, "days", words, DayNames, "[mon-fri, sun]").Select(index => (DayOfWeek)index)];

    /// <summary>The indexes of names and of ranges of names, which may run through the end of the list.</summary>
    private static List<int> Members(Section section, string key, List<string> words, string[] names, string example)
    {
        var members = new SortedSet<int>();
        foreach (var word in words)
        {
            var ends = Array.ConvertAll(word.Split('-'), end => IndexOf(end.Trim(), names));
            if (ends.Length > 2 || ends.Contains(-1))
            {
                section.Refuse(true, key, $"{Spelling.Quote(word)} is not known. Give names and ranges, such as {example}");
                continue;
            }

            var count = ((ends[^1] - ends[0] + names.Length) % names.Length) + 1;
            members.UnionWith(Enumerable.Range(ends[0], count).Select(index => index % names.Length));
        }

        return [.. members];
    }

    /// <summary>A month may also go by its number. Days do not, since countries count them differently.</summary>
    private static int IndexOf(string word, string[] names) =>
        names == MonthNames && int.TryParse(word, CultureInfo.InvariantCulture, out var month) && month is >= 1 and <= 12
            ? month - 1
            : Array.FindIndex(names, name => word.Length >= 3 && name.StartsWith(word, StringComparison.OrdinalIgnoreCase));
}
