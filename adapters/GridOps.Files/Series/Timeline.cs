using GridOps.Domain.Time;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>A row of one series with its place in time, in UTC ticks. A gap has the value NaN.</summary>
internal record struct Placed(long Start, long Length, double Value, int Line, int Stamp)
{
    public readonly Period Period => new(new DateTimeOffset(Start, TimeSpan.Zero), new TimeSpan(Length));
}

/// <summary>Puts the rows of a file's series in order of time, through the changes of the clocks, and gives each its length.</summary>
internal sealed class Timeline(OpenTable table, StampReader reader, Stamp?[] stamps, SeriesOptions options)
{
    private readonly Dictionary<TimeSpan, (long First, long Last)[]> _instants = [];

    /// <summary>Of the file's times by the clock, whatever series they are of.</summary>
    public TimeSpan ClockStep { get; } = reader.NumberedStep ?? ClockStepOf(stamps);

    /// <summary>Whether the times begin one step after a midnight and end at one, as those that end their intervals do.</summary>
    public bool RunsToMidnight
    {
        get
        {
            var times = stamps.OfType<Stamp>().Select(stamp => stamp.WallClock).ToList();
            return times.Count > 2
                && ClockStep.TotalHours <= 1
                && times.Min().TimeOfDay == ClockStep
                && times.Max().TimeOfDay == TimeSpan.Zero;
        }
    }

    /// <param name="rows">In the order of the file, with no times yet.</param>
    /// <param name="meaning">What their stamps stand for.</param>
    public List<Placed> Place(List<Placed> rows, Stamps meaning)
    {
        rows.RemoveAll(row => stamps[row.Stamp] is null);
        if (rows is [var first, .., var last] && stamps[first.Stamp]!.WallClock > stamps[last.Stamp]!.WallClock)
        {
            rows.Reverse();
        }

        // Where the clocks change, some exports end an hour by the clock that began it, and some by the clock that runs then.
        var (placed, faults) = Placing(rows, meaning == Stamps.End ? ClockStep : TimeSpan.Zero);
        if (meaning == Stamps.End && (faults.Count > 0 || placed.Count < rows.Count))
        {
            var other = Placing(rows, TimeSpan.Zero);
            var isBetter = (other.Faults.Count, -other.Rows.Count).CompareTo((faults.Count, -placed.Count)) < 0;
            (placed, faults) = isBetter ? other : (placed, faults);
        }

        faults.ForEach(fault => table.Refuse(fault.Line, reader.ColumnName, fault.Cause));
        GiveLengths(placed, meaning);
        return placed;
    }

    private static TimeSpan ClockStepOf(Stamp?[] stamps)
    {
        var times = stamps.OfType<Stamp>().Select(stamp => stamp.WallClock.Ticks).Order().ToList();
        long[] steps = [.. times.Zip(times.Skip(1), (time, next) => next - time).Where(step => step > 0)];
        return steps.Length == 0 ? Period.QuarterHour : new TimeSpan(Steps.Usual(steps));
    }

    /// <summary>The first and the last instant at which a clock shows a reading; both 0 where it never does.</summary>
    private static (long First, long Last) InstantsOf(DateTime wallClock, TimeSpan? offset, TimeZoneInfo zone)
    {
        if (offset is { } known)
        {
            return (wallClock.Ticks - known.Ticks, wallClock.Ticks - known.Ticks);
        }

        return zone.InstantsOf(wallClock) is [var first, ..] instants ? (first.UtcTicks, instants[^1].UtcTicks) : default;
    }

    /// <summary>A range such as 00:00 - 00:14 names its last minute or second, and not its end.</summary>
    private static long RoundedUp(long length) =>
        new[] { TimeSpan.TicksPerSecond, TimeSpan.TicksPerMinute }
            .Select(last => length + last)
            .FirstOrDefault(whole => whole % (5 * TimeSpan.TicksPerMinute) == 0 && length > 5 * TimeSpan.TicksPerMinute, length);

    private static long LengthOfRange(Stamp stamp, ClockReading to, long start)
    {
        var (first, last) = InstantsOf(to.WallClock, to.Offset ?? stamp.Offset, stamp.Zone);
        var length = first > start ? first - start : last > start ? last - start : (to.WallClock - stamp.WallClock).Ticks;
        return length % (5 * TimeSpan.TicksPerMinute) == 0 ? length : RoundedUp(length);
    }

    private (List<Placed> Rows, List<(int Line, string Cause)> Faults) Placing(List<Placed> rows, TimeSpan back)
    {
        if (!_instants.TryGetValue(back, out var instants))
        {
            instants = Array.ConvertAll(stamps, stamp =>
                stamp is null ? default : InstantsOf(stamp.WallClock - back, stamp.Offset, stamp.Zone)
            );
            _instants[back] = instants;
        }

        var placed = new List<Placed>(rows.Count);
        var faults = new List<(int Line, string Cause)>();
        var repeated = rows.Select(row => instants[row.Stamp])
            .Where(each => each.First != each.Last)
            .CountBy(each => each.First)
            .ToDictionary();
        var seen = new HashSet<long>();
        var previous = 0L;
        var isInOrder = true;
        foreach (var row in rows)
        {
            var (first, last) = instants[row.Stamp];
            if (first == 0)
            {
                // Some exports keep an empty row for the hour that the clocks skip.
                faults.AddRange(double.IsNaN(row.Value) || faults.Count > 100 ? [] : [(row.Line, Skipped(row.Stamp))]);
                continue;
            }

            // In the hour that repeats, a time that is there twice is first the earlier. One that is there once follows the row before.
            var isEarlier = first == last || (repeated[first] > 1 ? seen.Add(first) : first > previous);
            var instant = isEarlier ? first : last;
            isInOrder &= instant > previous;
            previous = instant;
            placed.Add(row with { Start = instant + back.Ticks });
        }

        return (isInOrder ? placed : InOrder(placed, faults), faults);
    }

    /// <summary>Exports that overlap have some rows twice, which does no harm while they agree.</summary>
    private List<Placed> InOrder(List<Placed> rows, List<(int Line, string Cause)> faults)
    {
        var kept = new List<Placed>(rows.Count);
        foreach (var row in rows.OrderBy(row => row.Start))
        {
            if (kept.Count == 0 || kept[^1].Start != row.Start)
            {
                kept.Add(row);
            }
            else if (double.IsNaN(kept[^1].Value))
            {
                kept[^1] = row;
            }
            else if (!double.IsNaN(row.Value) && row.Value != kept[^1].Value && faults.Count <= 100)
            {
                faults.Add((row.Line, Invariant($"the same instant is on line {kept[^1].Line}, with another value{AdviceOnRepeat(row)}")));
            }
        }

        return kept;
    }

    private string AdviceOnRepeat(Placed row) =>
        stamps[row.Stamp] is { Offset: null, Zone.SupportsDaylightSavingTime: false, WallClock.Hour: <= 3 }
            ? $". If the clocks went back then, name their zone, as with {options.Say("zone", "Europe/Berlin")}"
            : "";

    private string Skipped(int index)
    {
        var stamp = stamps[index]!;
        var standard = Zones.StandardTimeOf(stamp.Zone, stamp.WallClock.Year).Id;
        return $"{reader.TextOf(index)} does not exist in {stamp.Zone.Id}, where the clocks skip it. "
            + $"If the file keeps another time all year, name that, as with {options.Say("zone", standard)}";
    }

    private void GiveLengths(List<Placed> rows, Stamps meaning)
    {
        var steps = new long[Math.Max(0, rows.Count - 1)];
        for (var index = 0; index < steps.Length; index++)
        {
            steps[index] = rows[index + 1].Start - rows[index].Start;
        }

        var lengths =
            rows.Count < 2 ? [ClockStep.Ticks]
            : meaning == Stamps.End ? [.. Steps.Lengths([.. steps.Reverse()]).Reverse()]
            : Steps.Lengths(steps);
        for (var index = 0; index < rows.Count; index++)
        {
            var row = rows[index];
            var length = reader.NumberedStep?.Ticks ?? lengths[index];
            if (stamps[row.Stamp] is { To: { } to } stamp && LengthOfRange(stamp, to, row.Start) is > 0 and var given)
            {
                length = given;
            }

            var beside = meaning == Stamps.End ? index - 1 : index;
            length = beside >= 0 && beside < steps.Length ? Math.Min(length, steps[beside]) : length;
            rows[index] = row with { Start = meaning == Stamps.End ? row.Start - length : row.Start, Length = length };
        }
    }
}
