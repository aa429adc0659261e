using GridOps.Domain.Time;

namespace GridOps.Domain.Assets;

/// <summary>A price on the highest mean import over a metering interval in each calendar month.</summary>
/// <param name="Name">For people, and for entering its peak.</param>
/// <param name="PricePerMw">For a month, or any part of one.</param>
/// <param name="Interval">It divides an hour.</param>
internal sealed record DemandCharge(string Name, double PricePerMw, TimeSpan Interval)
{
    /// <summary>The intervals that count, by their starts. Peaks are measured in every month, and billed in the months here.</summary>
    public Timetable When { get; init; } = Timetable.Always;

    /// <summary>A month is billed for at least this share of the highest peak of the months before it.</summary>
    public double RatchetShare { get; init; }

    public int RatchetMonths { get; init; }

    /// <summary>Equal for charges that go by the same peaks, so that a new price or name keeps what was measured.</summary>
    public string MeterKey =>
        Invariant($"{Interval.TotalMinutes} min {When.From:HH:mm}-{When.To:HH:mm} {string.Join(',', When.Days.Order())} {When.OnHolidays}");

    /// <summary>By its first day.</summary>
    public static DateOnly MonthOf(DateTimeOffset instant, TimeZoneInfo zone) => zone.DateOf(instant).AddDays(1 - zone.DateOf(instant).Day);

    /// <summary>Intervals follow the local clock.</summary>
    public Period IntervalAround(DateTimeOffset instant, TimeZoneInfo zone) =>
        new(instant.ToUniversalTime().AddTicks(-(zone.WallClock(instant).Ticks % Interval.Ticks)), Interval);

    public bool IsMeasuredIn(Period interval, TimeZoneInfo zone) => When.CoversDayAndTime(zone.WallClock(interval.Start));

    public bool IsBilledIn(Period interval, TimeZoneInfo zone) => When.Covers(zone.WallClock(interval.Start));

    /// <summary>Those that are billed and overlap a span, in order.</summary>
    public IEnumerable<Period> IntervalsIn(Period span, TimeZoneInfo zone)
    {
        for (var interval = IntervalAround(span.Start, zone); interval.Start < span.End; interval = interval with { Start = interval.End })
        {
            if (IsBilledIn(interval, zone))
            {
                yield return interval;
            }
        }
    }

    /// <summary>What a month is billed for, given the peak of each month.</summary>
    public double BilledMw(DateOnly month, IReadOnlyDictionary<DateOnly, double> peaksMw) =>
        Enumerable
            .Range(0, RatchetMonths + 1)
            .Max(back => (back == 0 ? 1 : RatchetShare) * peaksMw.GetValueOrDefault(month.AddMonths(-back)));
}

/// <summary>Where a demand charge stands.</summary>
/// <param name="PeaksMw">By month, as far as they were measured or entered.</param>
/// <param name="TakenMwh">The import so far in the interval that is running.</param>
internal sealed record PeakState(IReadOnlyDictionary<DateOnly, double> PeaksMw, double TakenMwh)
{
    public static PeakState None { get; } = new(new Dictionary<DateOnly, double>(), 0);
}
