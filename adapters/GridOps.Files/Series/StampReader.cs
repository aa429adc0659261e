using GridOps.Domain.Time;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>When a row is, by the clock of its zone.</summary>
/// <param name="WallClock">Its time, or the start of its range.</param>
/// <param name="Offset">Null where the clock is that of the zone.</param>
/// <param name="Zone">Its own, or that of the file.</param>
/// <param name="To">The end of its range; null where it has none.</param>
internal sealed record Stamp(DateTime WallClock, TimeSpan? Offset, TimeZoneInfo Zone, ClockReading? To);

/// <summary>Gathers the different time cells of a table, and then reads them all together, since one alone may not say how.</summary>
internal sealed class StampReader(OpenTable table, TimeColumns columns, SeriesOptions options)
{
    private const int MaxStamps = 3_000_000;
    private const int MaxLength = 200;
    private const int Sampled = 2000;
    private const char Between = '\u001F';

    private readonly (TimePart Part, int Index)[] _parts = columns.Parts;
    private readonly Dictionary<string, int> _indexOf = [];
    private readonly List<(string Key, int Line)> _keys = [];
    private readonly char[] _key = new char[MaxLength];
    private readonly Dictionary<string, TimeZoneInfo?> _zones = [];

    /// <summary>What the times show of themselves; null for nothing.</summary>
    public Stamps? Shown { get; private set; }

    public bool HasRanges { get; private set; }

    /// <summary>Whether days run to 24:00, and none begins at 00:00.</summary>
    public bool HasDayEnds { get; private set; }

    /// <summary>Whether every time has an offset or a zone of its own.</summary>
    public bool AreAllZoned { get; private set; }

    /// <summary>Of a row that is given by its number within the day.</summary>
    public TimeSpan? NumberedStep { get; private set; }

    /// <summary>For messages.</summary>
    public string ColumnName => table.Header[_parts[0].Index] is [_, ..] name ? name : "time";

    public string TextOf(int index) => Spelling.Quote(_keys[index].Key.Replace(Between, ' ').Trim());

    /// <summary>The index of the present row's stamp; null where its time cells have no digit.</summary>
    public int? Take()
    {
        var length = 0;
        foreach (var (_, index) in _parts)
        {
            var cell = table.Rows[index];
            cell = cell[..Math.Min(cell.Length, MaxLength / _parts.Length - 1)];
            cell.CopyTo(_key.AsSpan(length));
            length += cell.Length;
            _key[length++] = Between;
        }

        var key = _key.AsSpan(0, length - 1);
        if (_keys.Count > 0 && key.SequenceEqual(_keys[^1].Key))
        {
            return _keys.Count - 1;
        }

        if (_indexOf.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out var known))
        {
            return known;
        }

        if (!key.ContainsAnyInRange('0', '9'))
        {
            return null;
        }

        if (_keys.Count == MaxStamps)
        {
            throw new BadInputException(table.Path, table.Rows.Line, Invariant($"it has more than {MaxStamps} different times"));
        }

        _keys.Add((key.ToString(), table.Rows.Line));
        _indexOf[_keys[^1].Key] = _keys.Count - 1;
        return _keys.Count - 1;
    }

    /// <summary>By index. One that is faulty is noted, and the reading ends.</summary>
    /// <param name="zone">Of the times that name none.</param>
    /// <param name="isDayFirst">Null where only the dates themselves can tell.</param>
    /// <param name="typicalYear">The year to put all rows in; null for a file whose rows have their own.</param>
    public Stamp?[] Read(TimeZoneInfo zone, bool? isDayFirst, int? typicalYear)
    {
        _indexOf.Clear();
        _indexOf.TrimExcess();
        var splits = StampText.AreTightRanges(_keys.Take(Sampled).SelectMany(each => each.Key.Split(Between)));

        var texts = TextsOf(splits);
        var isEpoch = !texts.Take(Sampled).All(text => ClockReading.IsCompact(text.From));
        var readings = ReadInOrder(texts, isDayFirst ?? columns.IsDayFirst, isEpoch, out var dayFirst);
        var stamps = new Stamp?[texts.Count];
        foreach (var (index, text) in texts.Index())
        {
            stamps[index] = StampOf(index, text, readings[index], zone, dayFirst, isEpoch);
        }

        QuestionShortYears(texts, readings);
        BadInputException.ThrowIfAny(table.Errors);
        if (typicalYear is { } year)
        {
            stamps = Array.ConvertAll(stamps, stamp => InYear(stamp!, year));
        }

        AreAllZoned = readings.Index().All(each => each.Item?.Offset is not null || texts[each.Index].Zone != "");
        if (texts.Exists(text => text.Number is not null))
        {
            CountFromMidnight(texts, stamps);
            return stamps;
        }

        var isMended = MendDayEnds(stamps);
        var midnights = readings.Where(reading => reading?.WallClock.TimeOfDay == TimeSpan.Zero).ToList();
        HasDayEnds = isMended || (midnights.Count > 0 && midnights.TrueForAll(reading => reading is { IsDayEnd: true }));
        HasRanges = Array.Exists(stamps, stamp => stamp?.To is not null);
        Shown =
            HasRanges || columns.Has(TimePart.Start) ? Stamps.Start
            : columns.Has(TimePart.End) || (columns.Has(TimePart.HourEnding) && !columns.Has(TimePart.Time)) ? Stamps.End
            : null;
        return stamps;
    }

    /// <summary>
    /// The wrong order of day and month fails on the 13th, or else leaps a month at each midnight. Rows of whole days tell nothing that
    /// way: the first three days of January are also the firsts of three months.
    /// </summary>
    private static (int Faults, TimeSpan LongestStep) Oddness(ClockReading?[] readings, List<StampText> texts)
    {
        var times = readings.OfType<ClockReading>().Select(reading => reading.WallClock).ToList();
        var steps = times.Zip(times.Skip(1), (first, next) => (next - first).Duration());
        var hasTimes = times.DistinctBy(time => time.TimeOfDay).Count() > 1 || texts.DistinctBy(text => text.Number).Count() > 1;
        return (readings.Length - times.Count, hasTimes ? steps.DefaultIfEmpty().Max() : TimeSpan.Zero);
    }

    private static Stamp? InYear(Stamp stamp, int year) =>
        stamp.WallClock is { Month: 2, Day: 29 } && !DateTime.IsLeapYear(year)
            ? null
            : stamp with { WallClock = stamp.WallClock.AddYears(year - stamp.WallClock.Year) };

    /// <summary>A spreadsheet shows 24:00 as 00:00 and leaves the date, so that a day's last row seems to be its first.</summary>
    private static bool MendDayEnds(Stamp?[] stamps)
    {
        var isMended = false;
        for (var index = 2; index < stamps.Length; index++)
        {
            if (stamps[(index - 2)..(index + 1)] is [{ } earlier, { } before, { To: null } stamp]
                && stamp.WallClock == before.WallClock.Date
                && before.WallClock > earlier.WallClock
                && before.WallClock + (before.WallClock - earlier.WallClock) == stamp.WallClock.AddDays(1))
            {
                stamps[index] = stamp with { WallClock = stamp.WallClock.AddDays(1) };
                isMended = true;
            }
        }

        return isMended;
    }

    private List<StampText> TextsOf(bool splitsTightRanges)
    {
        var time = Array.FindIndex(_parts, each => each.Part is TimePart.Time or TimePart.Start or TimePart.End or TimePart.Hour);
        var lacksColons =
            columns.HasDate
            && time >= 0
            && _keys.Take(Sampled).Any(each => each.Key.Split(Between)[time] is { Length: 4 } cell && cell.All(char.IsAsciiDigit));
        return _keys.ConvertAll(each =>
        {
            // A typical year is read as a leap year, so that any date exists.
            var cells = each.Key.Split(Between);
            return StampText.Of(part => CellOf(cells, part), year: 2000, splitsTightRanges, lacksColons);
        });
    }

    private string? CellOf(string[] cells, TimePart part) =>
        Array.FindIndex(_parts, each => each.Part == part) is >= 0 and var index ? cells[index] : null;

    /// <summary>Dates such as 26/12/14 that have their year first seem to leap a year at each midnight.</summary>
    private void QuestionShortYears(List<StampText> texts, ClockReading?[] readings)
    {
        var leap = Enumerable
            .Range(1, Math.Max(0, readings.Length - 1))
            .FirstOrDefault(index => (readings[index]?.WallClock - readings[index - 1]?.WallClock)?.Duration().TotalDays > 360);
        if (leap > 0 && ClockReading.HasShortYear(texts[leap].From))
        {
            var cause = $"{TextOf(leap)} is a year from the row before, unless its year comes first. Write the years with four digits";
            table.Refuse(_keys[leap].Line, ColumnName, cause);
        }
    }

    private ClockReading?[] ReadInOrder(List<StampText> texts, bool? isDayFirst, bool isEpoch, out bool dayFirst)
    {
        dayFirst = isDayFirst ?? true;
        var readings = ReadAll(dayFirst);
        if (!texts.Exists(text => ClockReading.HasYearLast(text.From)) || (isDayFirst is not null && !readings.Contains(null)))
        {
            return readings;
        }

        var others = ReadAll(!dayFirst);
        var order = Oddness(readings, texts).CompareTo(Oddness(others, texts));
        if (
            order == 0
            && Enumerable.Range(0, texts.Count).FirstOrDefault(index => readings[index] != others[index], -1) is >= 0 and var unclear
        )
        {
            var way = options.SayColumn(ColumnName, $"{ColumnName} (dd/mm/yyyy)");
            table.Refuse(_keys[unclear].Line, ColumnName, $"{TextOf(unclear)} may be day/month or month/day. Say which, as with {way}");
            BadInputException.ThrowIfAny(table.Errors);
        }

        dayFirst = order > 0 ? !dayFirst : dayFirst;
        return order > 0 ? others : readings;

        ClockReading?[] ReadAll(bool isFirst) => [.. texts.Select(text => ClockReading.Parse(text.From, isFirst, isEpoch))];
    }

    private Stamp? StampOf(int index, StampText text, ClockReading? reading, TimeZoneInfo zone, bool isDayFirst, bool isEpoch)
    {
        var to = reading is { } from && text.To is { } end ? EndOf(from, end, isDayFirst, isEpoch) : null;
        if (reading is null || (text.To is not null && to is null))
        {
            var cause = $"{TextOf(index)} is not a date and time, such as {ClockReading.Example}{ClockReading.AdviceOn(text.From)}";
            table.Refuse(_keys[index].Line, ColumnName, cause);
            return null;
        }

        if ((text.Zone == "" ? zone : ZoneNamed(text.Zone)) is not { } own)
        {
            table.Refuse(_keys[index].Line, ColumnName, $"{Spelling.Quote(text.Zone)} is not a time zone that is known, {Zones.Examples}");
            return null;
        }

        return new Stamp(reading.Value.WallClock, reading.Value.Offset, own, to);
    }

    private ClockReading? EndOf(ClockReading from, string cell, bool isDayFirst, bool isEpoch)
    {
        var (text, label) = StampText.WithoutZone(cell);
        var isAlone = StampText.IsTimeOfDay(text);
        var end = ClockReading.Parse(isAlone ? Invariant($"{from.WallClock:yyyy-MM-dd} {text}") : text, isDayFirst, isEpoch);
        if (end is not { } known)
        {
            return null;
        }

        // An end that is only an hour or less before its start lies in the hour that repeats.
        var isNextDay = isAlone && known.WallClock < from.WallClock.AddHours(-1);
        var offset = label != "" && ZoneNamed(label) is { SupportsDaylightSavingTime: false } named ? named.BaseUtcOffset : known.Offset;
        return new ClockReading(known.WallClock.AddDays(isNextDay ? 1 : 0), offset);
    }

    private TimeZoneInfo? ZoneNamed(string name)
    {
        if (!_zones.TryGetValue(name, out var zone))
        {
            zone = Zones.OfOneStamp(name);
            _zones[name] = zone;
        }

        return zone;
    }

    /// <summary>Hours from 0 start at their number. Hours from 1 end at it, and so do half-hours and quarter-hours.</summary>
    private void CountFromMidnight(List<StampText> texts, Stamp?[] stamps)
    {
        var (least, most) = (texts.Min(text => text.Number ?? -1), texts.Max(text => text.Number ?? -1));
        var isHourly = !columns.Has(TimePart.Time) && most <= 25;
        var step = TimeSpan.FromMinutes(
            isHourly || most is >= 23 and <= 25 ? 60
            : most is >= 46 and <= 50 ? 30
            : most is >= 92 and <= 100 ? 15
            : 0
        );
        Shown =
            least == 0 ? Stamps.Start
            : least == 1 || most >= 24 || columns.Has(TimePart.HourEnding) ? Stamps.End
            : options.Stamps;
        if (least < 0 || step == TimeSpan.Zero || Shown is null)
        {
            var advice =
                Shown is null && step > TimeSpan.Zero
                    ? $"Say whether they count from 0, as with {options.Say("stamps", "start")}, or from 1, with end"
                    : "Give a time of day in each row";
            throw new BadInputException(
                table.Path,
                _keys[0].Line,
                $"the numbers of the rows within a day do not show their times. {advice}"
            );
        }

        NumberedStep = step;
        var lastOfDay = stamps
            .Index()
            .Where(each => each.Item is not null)
            .GroupBy(each => each.Item!.WallClock.Date, each => texts[each.Index].Number ?? 0)
            .ToDictionary(day => day.Key, day => day.Max());
        foreach (var (index, stamp) in stamps.Index().Where(each => each.Item is not null).ToList())
        {
            var after = (texts[index].Number ?? 0) * step;
            var day = stamp!.Zone.Day(DateOnly.FromDateTime(stamp.WallClock));

            // On a day when the clocks change, some exports number the rows by the clock, and some just count them.
            var isCounted = day.Hours != 24 && (lastOfDay[stamp.WallClock.Date] + (least == 0 ? 1 : 0)) * step == day.Duration;
            stamps[index] = isCounted
                ? stamp with { WallClock = (day.Start + after).UtcDateTime, Offset = TimeSpan.Zero }
                : stamp with { WallClock = stamp.WallClock.Date + after };
        }
    }
}
