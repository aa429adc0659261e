namespace GridOps.Domain.Time;

/// <summary>From <paramref name="Start"/> up to, but not including, its end.</summary>
public readonly record struct Period(DateTimeOffset Start, TimeSpan Duration)
{
    public static readonly TimeSpan QuarterHour = TimeSpan.FromMinutes(15);

    public DateTimeOffset End => Start + Duration;

    public double Hours => Duration.TotalHours;

    public static Period QuarterHourAround(DateTimeOffset instant) =>
        new(new DateTimeOffset(instant.UtcTicks - (instant.UtcTicks % QuarterHour.Ticks), TimeSpan.Zero), QuarterHour);

    public bool Contains(DateTimeOffset instant) => Start <= instant && instant < End;

    public double HoursSharedWith(Period other) =>
        Math.Max(0, ((End < other.End ? End : other.End) - (Start > other.Start ? Start : other.Start)).TotalHours);

    /// <summary>The middles of equal slices of at most five minutes, for averaging over the period.</summary>
    public IEnumerable<DateTimeOffset> Samples()
    {
        var (start, slices) = (Start, Math.Max(1, (int)Math.Ceiling(Duration.TotalMinutes / 5)));
        var slice = Duration / slices;
        return Enumerable.Range(0, slices).Select(index => start + (slice * (index + 0.5)));
    }

    /// <summary>The shortest period, for asking what holds at one instant.</summary>
    internal static Period At(DateTimeOffset instant) => new(instant, TimeSpan.FromTicks(1));
}
