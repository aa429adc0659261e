using GridOps.Domain.Time;

namespace GridOps.Planning.Commitment;

/// <summary>The periods that each kind of plan covers.</summary>
internal static class Horizons
{
    private const int MostBookedEdges = 24;

    private static readonly TimeSpan FineSpan = TimeSpan.FromHours(4);
    private static readonly TimeSpan Span = TimeSpan.FromHours(24);
    private static readonly TimeSpan Shortest = TimeSpan.FromSeconds(30);

    /// <summary>The 92, 96 or 100 quarter-hours of a local day.</summary>
    public static IReadOnlyList<Period> DayAhead(TimeZoneInfo zone, DateOnly date)
    {
        var day = zone.Day(date);
        return
        [
            .. Enumerable
                .Range(0, (int)(day.Duration / Period.QuarterHour))
                .Select(index => new Period(day.Start + (index * Period.QuarterHour), Period.QuarterHour)),
        ];
    }

    /// <summary>
    /// From now, quarter-hours for four hours and then local hours, until a day is covered. The next quarter of an hour is
    /// also cut where a stopped unit could come online, so that a plan made after a trip need not wait for the clock.
    /// Any period is cut where a booking begins or ends.
    /// </summary>
    public static IReadOnlyList<Period> Intraday(
        TimeZoneInfo zone,
        DateTimeOffset now,
        IEnumerable<DateTimeOffset> possibleStarts,
        IEnumerable<DateTimeOffset>? bookedEdges = null
    )
    {
        var edges = new SortedSet<DateTimeOffset> { now };
        for (var edge = Period.QuarterHourAround(now + Shortest).End; edges.Max < now + Span; edge += Period.QuarterHour)
        {
            if (edges.Max < now + FineSpan || zone.WallClock(edges.Max).Minute != 0 || zone.WallClock(edge).Minute == 0)
            {
                edges.Add(edge);
            }
        }

        // Latest first: where two starts are too close for a period between them, the later edge serves both.
        foreach (var start in possibleStarts.Where(start => start > now && start < now + Period.QuarterHour).OrderDescending())
        {
            if (edges.GetViewBetween(start, start + Shortest).Count == 0)
            {
                edges.Add(start);
            }
        }

        foreach (var edge in (bookedEdges ?? []).Where(edge => edge > now && edge < edges.Max).Order().Take(MostBookedEdges))
        {
            if (edges.GetViewBetween(edge - Shortest, edge + Shortest).Count == 0)
            {
                edges.Add(edge);
            }
        }

        return [.. edges.Zip(edges.Skip(1), (start, end) => new Period(start, end - start))];
    }
}
