using System.Text.RegularExpressions;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>The part of a row's time that a column holds.</summary>
internal enum TimePart
{
    /// <summary>A date and time, a time of day, or a range of either.</summary>
    Time,
    Start,
    End,
    Date,
    Year,
    Month,
    Day,
    Hour,
    HourEnding,
    Minute,
    Zone,
}

/// <summary>The columns of a header that say when a row is.</summary>
internal sealed partial class TimeColumns
{
    /// <summary>With nothing between their words. Of two for one part, the earlier here is read.</summary>
    private static readonly (TimePart Part, string[] Names)[] Known = [.. new[]
    {
        (TimePart.Time, "timestamp datetime dateandtime validtime time ts tstamp mtu zeitstempel zeit uhrzeit epoch unixtime unixtimestamp "
            + "lastchanged period interval timeofday"),
        (TimePart.Start, "start starttime startdate startdatetime periodstart intervalstart intervalstarttime timestart from validfrom "
            + "begin deliverystart datetimebeginning datumvon von anfang beginn"),
        (TimePart.End, "end endtime enddate enddatetime periodend intervalend intervalendtime intervalending timeend to validto "
            + "deliveryend datetimeending datumbis bis ende"),
        (TimePart.Date, "date datum deliverydate deliveryday tradedate settlementdate"),
        (TimePart.Year, "year jahr"),
        (TimePart.Month, "month monat"),
        (TimePart.Day, "day"),
        (TimePart.Hour, "hour hours hr stunde hourbeginning deliveryhour"),
        (TimePart.HourEnding, "hourending he"),
        (TimePart.Minute, "minute"),
        (TimePart.Zone, "timezone tz utcoffset zeitzone"),
    }.Select(each => (each.Item1, each.Item2.Split(' ')))];

    private readonly Dictionary<TimePart, int> _indexOf = [];

    /// <param name="header">With the names that the user has given in place of the file's.</param>
    public TimeColumns(IReadOnlyList<string> header)
    {
        var named = header.Select((name, index) => (Index: index, Name: NameOf(name))).Where(each => each.Name is not null).ToList();

        // A file that gives its times twice has them once in UTC, which no change of the clocks makes unclear.
        // Failing that, a plain time beside a local one is of some other zone.
        var hasEnds = named.Exists(each => each.Name!.Part is TimePart.Start or TimePart.End);
        var preferred = named
            .Where(each => !(hasEnds && each.Name!.MayBeLength))
            .OrderBy(each => each.Name!.Zone != TimeZoneInfo.Utc)
            .ThenBy(each => !each.Name!.IsLocal)
            .ThenBy(each => each.Name!.Order);
        foreach (var (index, name) in preferred)
        {
            if (_indexOf.TryAdd(name!.Part, index) && name.Part != TimePart.Zone)
            {
                Zone ??= name.Zone;
                IsDayFirst ??= name.IsDayFirst;
                UnknownRemark ??= name.Unknown;
            }
        }

        All = [.. named.Select(each => each.Index)];
    }

    /// <summary>Those that are read, and any that say the same again.</summary>
    public HashSet<int> All { get; }

    /// <summary>The one that the header names; null for none.</summary>
    public TimeZoneInfo? Zone { get; }

    /// <summary>Null unless the header shows the order, as in <c>Date (DD/MM/YYYY)</c>.</summary>
    public bool? IsDayFirst { get; }

    /// <summary>What a name has in brackets that is not understood, and may be a zone.</summary>
    public string? UnknownRemark { get; }

    /// <summary>Whether no name is one for times, so that the first column is taken.</summary>
    public bool IsByPosition { get; private init; }

    public bool HasDate => Has(TimePart.Date) || (Has(TimePart.Month) && Has(TimePart.Day));

    public bool IsEnough => HasDate || Has(TimePart.Time) || Has(TimePart.Start) || Has(TimePart.End) || Has(TimePart.Hour);

    /// <summary>Those that are read, in the order of the parts.</summary>
    public (TimePart Part, int Index)[] Parts => [.. _indexOf.OrderBy(each => each.Key).Select(each => (each.Key, each.Value))];

    /// <summary>For a first column whose name is none of the known ones, but may still give a zone.</summary>
    public static TimeColumns InFirstColumn(string name) =>
        new([$"time {string.Concat(Remark().Matches(name).Select(match => $"({match.Groups["remark"].Value})"))}"]) { IsByPosition = true };

    public bool Has(TimePart part) => _indexOf.ContainsKey(part);

    private static Named? NameOf(string name)
    {
        // InfluxDB gives the range of its query in every row.
        if (name.Length > 80 || name is "_start" or "_stop")
        {
            return null;
        }

        var remarks = Remark().Matches(name).Select(match => match.Groups["remark"].Value.Trim()).Where(remark => remark != "").ToList();
        var zone = remarks.Select(Zones.Named).FirstOrDefault(each => each is not null);
        var words = OpenTable.KeyOf(Remark().Replace(name, " ").Replace("/", "").Replace("&", ""));
        var key = Local().Replace(words, "").Replace("_", "");
        var (part, names) = Array.Find(Known, each => each.Names.Contains(key));
        if (names is null)
        {
            return null;
        }

        var format = remarks.Select(remark => DayAndMonth().Match(remark)).FirstOrDefault(match => match.Success);
        var unknown = zone is null ? remarks.Find(remark => !Harmless().IsMatch(remark)) : null;
        bool? isDayFirst = format is null ? null : format.Value[0] is 'd' or 'D';
        return new Named(part, Array.IndexOf(names, key), zone, isDayFirst, unknown)
        {
            IsLocal = Local().IsMatch(words),
            MayBeLength = key is "period" or "interval",
        };
    }

    /// <summary>Whatever is in brackets, or a zone at either end of the name.</summary>
    [GeneratedRegex(
        @"[\[(](?<remark>[^\[\]()]*)[\])]|(?<remark>(UTC|GMT)([-+][0-9:]{1,5})?)(?![ _]?offset)"
            + @"|[ _](?<remark>CET(/CEST)?|EET(/EEST)?|MEZ|[ECMP][SP]T|AEST|[A-Z][a-z]+/[A-Z]\w+)\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Remark();

    [GeneratedRegex(@"\Alocal_?|_?local(_time)?\z")]
    private static partial Regex Local();

    [GeneratedRegex(@"\A(dd?[./-]mm?|mm?[./-]dd?)[./-]y", RegexOptions.IgnoreCase)]
    private static partial Regex DayAndMonth();

    [GeneratedRegex(
        @"\A(local( time)?|lokal|ortszeit|iso ?8601|unix ?time|epoch|m?s|sec(onds)?|[-ymdhst:./ ]+)\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Harmless();

    private sealed record Named(TimePart Part, int Order, TimeZoneInfo? Zone, bool? IsDayFirst, string? Unknown)
    {
        public bool IsLocal { get; init; }

        /// <summary>Beside a start or an end, a period is how long the row lasts.</summary>
        public bool MayBeLength { get; init; }
    }
}
