using System.Globalization;
using System.Text.RegularExpressions;

namespace GridOps.Files.Series;

/// <summary>Time zones as files name them: Europe/Berlin, UTC+1, CET/CEST, EDT.</summary>
internal static partial class Zones
{
    public const string Examples = "such as UTC, UTC+1 or Europe/Berlin";

    /// <summary>Hours from UTC. Those that stand for several zones, such as IST, are left out.</summary>
    private static readonly Dictionary<string, double> Abbreviations = new(StringComparer.OrdinalIgnoreCase)
    {
        ["UTC"] = 0,
        ["GMT"] = 0,
        ["Z"] = 0,
        ["WET"] = 0,
        ["WEST"] = 1,
        ["BST"] = 1,
        ["CET"] = 1,
        ["CEST"] = 2,
        ["MEZ"] = 1,
        ["MESZ"] = 2,
        ["EET"] = 2,
        ["EEST"] = 3,
        ["AST"] = -4,
        ["ADT"] = -3,
        ["EST"] = -5,
        ["EDT"] = -4,
        ["CST"] = -6,
        ["CDT"] = -5,
        ["MST"] = -7,
        ["MDT"] = -6,
        ["PST"] = -8,
        ["PDT"] = -7,
        ["AKST"] = -9,
        ["AKDT"] = -8,
        ["HST"] = -10,
        ["AWST"] = 8,
        ["ACST"] = 9.5,
        ["ACDT"] = 10.5,
        ["AEST"] = 10,
        ["AEDT"] = 11,
        ["NZST"] = 12,
        ["NZDT"] = 13,
        ["JST"] = 9,
    };

    /// <summary>As the name of a whole column's zone, these follow the clocks through the year.</summary>
    private static readonly (string Names, string Zone)[] Seasonal =
    [
        ("CET/CEST CET MEZ/MESZ MEZ", "Europe/Brussels"),
        ("EET/EEST EET", "Europe/Athens"),
        ("WET/WEST WET", "Europe/Lisbon"),
        ("GMT/BST", "Europe/London"),
        ("EPT ET EST/EDT", "America/New_York"),
        ("CPT CT CST/CDT", "America/Chicago"),
        ("MPT MT MST/MDT", "America/Denver"),
        ("PPT PT PST/PDT", "America/Los_Angeles"),
    ];

    /// <summary>The zone of a whole file or column; null for a name that is not known.</summary>
    public static TimeZoneInfo? Named(string name)
    {
        var seasonal = Array.Find(Seasonal, each => each.Names.Split(' ').Contains(name, StringComparer.OrdinalIgnoreCase)).Zone;
        return seasonal is not null ? ById(seasonal) : OfOneStamp(name);
    }

    /// <summary>Beside one time, CET is winter time and no other.</summary>
    public static TimeZoneInfo? OfOneStamp(string name)
    {
        if (Abbreviations.TryGetValue(name, out var hours))
        {
            return Fixed(TimeSpan.FromHours(hours));
        }

        if (Offset().Match(name) is { Success: true } match)
        {
            var minutes = match.Groups["minutes"].Success ? Whole(match.Groups["minutes"]) : 0;
            var size = new TimeSpan(Whole(match.Groups["hours"]), minutes, 0);
            return Fixed(match.Groups["sign"].Value is "-" or "\u2212" ? -size : size);
        }

        return Array.Exists(Seasonal, each => each.Names.Split(' ').Contains(name)) ? Named(name) : ById(name);
    }

    /// <summary>Null for more than any place has.</summary>
    public static TimeZoneInfo? Fixed(TimeSpan offset)
    {
        if (offset.Duration() > TimeSpan.FromHours(14) || offset.Ticks % TimeSpan.TicksPerMinute != 0)
        {
            return null;
        }

        var name = Invariant($"UTC{(offset < TimeSpan.Zero ? '-' : '+')}{offset:hh\\:mm}");
        return offset == TimeSpan.Zero ? TimeZoneInfo.Utc : TimeZoneInfo.CreateCustomTimeZone(name, offset, name, name);
    }

    /// <summary>Its winter time, all the year round.</summary>
    public static TimeZoneInfo StandardTimeOf(TimeZoneInfo zone, int year)
    {
        var january = new DateTimeOffset(year, 1, 15, 0, 0, 0, TimeSpan.Zero);
        TimeSpan[] offsets = [zone.GetUtcOffset(january), zone.GetUtcOffset(january.AddMonths(6))];
        return Fixed(offsets.Min()) ?? zone;
    }

    private static TimeZoneInfo? ById(string id) =>
        Id().IsMatch(id) && TimeZoneInfo.TryFindSystemTimeZoneById(id, out var zone) ? zone : null;

    private static int Whole(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex(
        @"\A((UTC|GMT) ?(?<sign>[-+\u2212]) ?|(?<sign>[-+\u2212])?)(?<hours>[0-9]{1,2})(:?(?<minutes>[0-5][0-9]))?\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Offset();

    [GeneratedRegex(@"\A([A-Za-z]{2,20}(/[-+\w]{1,30}){1,2}|[A-Za-z. ]{3,40} Standard Time)\z")]
    private static partial Regex Id();
}
