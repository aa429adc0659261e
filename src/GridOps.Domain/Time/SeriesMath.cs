namespace GridOps.Domain.Time;

/// <summary>New series from others.</summary>
internal static class SeriesMath
{
    /// <summary>So many steps show what a series' steps are like.</summary>
    private const int Sampled = 10_000;

    /// <summary>Point by point, wherever all of them have a value. Their steps may differ.</summary>
    public static TimeSeries Combine(IReadOnlyList<TimeSeries> all, Func<double[], double> combine)
    {
        var values = new double[all.Count];
        var intervals = new List<(Period, double)>();
        foreach (var slice in Slices(all))
        {
            for (var index = 0; index < all.Count; index++)
            {
                values[index] = all[index].KnownAt(slice.Start, TimeSpan.Zero) ?? double.NaN;
            }

            if (!Array.Exists(values, double.IsNaN))
            {
                intervals.Add((slice, combine(values)));
            }
        }

        return TimeSeries.Held(intervals) with { IsHeld = all.All(series => series.IsHeld) };
    }

    public static TimeSeries Sum(IReadOnlyList<TimeSeries> all) => all.Count == 1 ? all[0] : Combine(all, values => values.Sum());

    /// <summary>Of values that hold until the next: at each instant, the first series that has one.</summary>
    public static TimeSeries FirstKnown(IReadOnlyList<TimeSeries> all) =>
        TimeSeries.Held(
            from slice in Slices(all)
            let value = all.Select(series => series.HeldAt(slice.Start)).FirstOrDefault(each => each is not null)
            where value is not null
            select (slice, value.Value)
        );

    /// <summary>Of values that hold until the next: the part within a period.</summary>
    public static TimeSeries Within(this TimeSeries series, Period period) =>
        TimeSeries.Held(
            from interval in series.Intervals().TakeWhile(each => each.Period.Start < period.End)
            where interval.Period.End > period.Start
            let start = interval.Period.Start > period.Start ? interval.Period.Start : period.Start
            let end = interval.Period.End < period.End ? interval.Period.End : period.End
            select (new Period(start, end - start), interval.Value)
        );

    /// <summary>In words, the first way in which a series fails to cover a period; null where it covers all of it.</summary>
    public static string? ShortOf(this TimeSeries series, Period period)
    {
        if (series.Points.Count == 0)
        {
            return "has no values";
        }

        if (series.Points[0].Time > period.Start)
        {
            return Invariant($"begins only on {series.Points[0].Time.UtcDateTime:yyyy-MM-dd HH:mm} UTC");
        }

        if (series.Gaps.Where(gap => gap.End > period.Start && gap.Start < period.End).Take(1).ToList() is [var first])
        {
            return Invariant($"has a gap from {first.Start.UtcDateTime:yyyy-MM-dd HH:mm} to {first.End.UtcDateTime:yyyy-MM-dd HH:mm} UTC");
        }

        var verb = series.End <= period.Start ? "ended" : "ends";
        return series.End < period.End ? Invariant($"{verb} on {series.End.UtcDateTime:yyyy-MM-dd HH:mm} UTC") : null;
    }

    /// <summary>The mean of each quarter-hour, where most steps are shorter than that. Any other series stays as it is.</summary>
    public static TimeSeries NoFinerThanQuarterHours(this TimeSeries series)
    {
        var sampled = series.Intervals().Take(Sampled).ToList();
        return 2 * sampled.Count(each => each.Period.Duration < 0.9 * Period.QuarterHour) > sampled.Count
            ? TimeSeries.Held(QuarterHourMeans(series))
            : series;
    }

    /// <summary>It counts in ticks, since it may go through tens of millions of values.</summary>
    private static IEnumerable<(Period, double)> QuarterHourMeans(TimeSeries series)
    {
        var quarter = Period.QuarterHourAround(series.Points[0].Time);
        var quarterEnd = quarter.End.UtcTicks;
        var (sum, covered) = (0.0, 0L);
        foreach (var (period, value) in series.Intervals())
        {
            var end = period.Start.UtcTicks + period.Duration.Ticks;
            for (var time = period.Start.UtcTicks; time < end; time = quarterEnd)
            {
                if (time >= quarterEnd)
                {
                    yield return (quarter, sum / covered);
                    quarter = Period.QuarterHourAround(new DateTimeOffset(time, TimeSpan.Zero));
                    quarterEnd = quarter.End.UtcTicks;
                    sum = 0;
                    covered = 0;
                }

                var shared = Math.Min(end, quarterEnd) - time;
                sum += shared * value;
                covered += shared;
            }
        }

        yield return (quarter, sum / covered);
    }

    /// <summary>Cut wherever one of the series has a point, a gap or its end.</summary>
    private static IEnumerable<Period> Slices(IReadOnlyList<TimeSeries> all)
    {
        var cuts = new HashSet<DateTimeOffset>();
        foreach (var series in all.Where(series => series.Points.Count > 0))
        {
            cuts.UnionWith(series.Points.Select(point => point.Time));
            cuts.UnionWith(series.Gaps.Select(gap => gap.Start));
            cuts.Add(series.End);
        }

        var ordered = cuts.Order().ToList();
        return ordered.Zip(ordered.Skip(1), (start, end) => new Period(start, end - start));
    }
}
