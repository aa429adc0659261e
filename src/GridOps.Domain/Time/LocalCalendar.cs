namespace GridOps.Domain.Time;

/// <summary>Between UTC instants and a site's own days, which last 23, 24 or 25 hours.</summary>
public static class LocalCalendar
{
    public static DateTime WallClock(this TimeZoneInfo zone, DateTimeOffset instant) => TimeZoneInfo.ConvertTime(instant, zone).DateTime;

    public static DateOnly DateOf(this TimeZoneInfo zone, DateTimeOffset instant) => DateOnly.FromDateTime(zone.WallClock(instant));

    public static Period Day(this TimeZoneInfo zone, DateOnly date)
    {
        var start = zone.FirstInstantOf(date.ToDateTime(TimeOnly.MinValue));
        return new Period(start, zone.FirstInstantOf(date.AddDays(1).ToDateTime(TimeOnly.MinValue)) - start);
    }

    /// <summary>When the wall clock first reaches a reading: the earlier of a repeated one, the end of a skipped stretch.</summary>
    public static DateTimeOffset FirstInstantOf(this TimeZoneInfo zone, DateTime wallClock)
    {
        while (zone.InstantsOf(wallClock).Count == 0)
        {
            wallClock = wallClock.AddMinutes(1);
        }

        return zone.InstantsOf(wallClock)[0];
    }

    /// <summary>The instants at which the wall clock shows a reading, in order: none, one or two.</summary>
    public static IReadOnlyList<DateTimeOffset> InstantsOf(this TimeZoneInfo zone, DateTime wallClock)
    {
        // Only UTC-to-local conversion is used: TimeZoneInfo's reverse look-ups miss changes of the standard offset.
        var asUtc = new DateTimeOffset(wallClock.Ticks, TimeSpan.Zero);
        TimeSpan[] offsets = [zone.GetUtcOffset(asUtc.AddDays(-1)), zone.GetUtcOffset(asUtc.AddDays(1))];
        return [.. offsets.Distinct().Select(offset => asUtc - offset).Where(instant => zone.WallClock(instant) == wallClock).Order()];
    }
}
