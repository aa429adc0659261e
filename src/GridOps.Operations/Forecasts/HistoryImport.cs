using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Forecasts;

/// <summary>The journal's note that history has come from outside. Its name is part of the stored form.</summary>
internal sealed record ImportMark(Guid Id);

/// <summary>Stores profiles as history, a few thousand values at a time, so that a service on the same journal never waits long.</summary>
internal sealed class HistoryImport(IJournal journal, Site site)
{
    private const int ValuesPerWrite = 5000;

    /// <summary>Is called after each write with the share that is done.</summary>
    public Func<double, Task> Written { get; init; } = _ => Task.CompletedTask;

    /// <summary>Returns how many measured values it stored. Running it again stores the same.</summary>
    public async Task<int> RunAsync(ProfileSet profiles, Period span)
    {
        var measured = RecordsOf(profiles.Actual, span);
        var supplied = RecordsOf(profiles.Forecast, span);
        var total = measured.Values.Concat(supplied.Values).Sum(series => series.Points.Count);
        var done = 0;
        foreach (var (kind, part) in PartsOf(HistoryKind.Measured, measured).Concat(PartsOf(HistoryKind.Supplied, supplied)))
        {
            await journal.ReplaceHistoryAsync(kind, part);
            done += part.Values.Sum(series => series.Points.Count);
            await Written((double)done / total);
        }

        await journal.SaveCarriedAsync("history", new ImportMark(Guid.NewGuid()));
        return measured.Values.Sum(series => series.Points.Count);
    }

    /// <summary>
    /// History is joined by straight lines, so a mean stands at the middle of its interval, or of each hour of a longer one.
    /// </summary>
    private static TimeSeries AsRecorded(TimeSeries series, Period span)
    {
        var within = series.Between(span.Start, span.End.AddTicks(-1));
        if (within.Points.Count == 0 || within.NoFinerThanQuarterHours() is not { IsHeld: true } means)
        {
            return within;
        }

        var points =
            from interval in means.Intervals()
            let slices = (int)Math.Ceiling(interval.Period.Hours)
            from slice in Enumerable.Range(0, slices)
            let time = interval.Period.Start + (interval.Period.Duration * (slice + 0.5) / slices)
            where time < span.End
            select new TimePoint(time, interval.Value);
        return new TimeSeries([.. points]);
    }

    private static IEnumerable<(HistoryKind, Dictionary<string, TimeSeries>)> PartsOf(HistoryKind kind, Dictionary<string, TimeSeries> all)
    {
        var times = all.Values.SelectMany(series => series.Points).Select(point => point.Time.UtcTicks).Order().ToList();
        var cuts = times
            .Where((_, index) => index % ValuesPerWrite == 0)
            .Select(ticks => Period.QuarterHourAround(new DateTimeOffset(ticks, TimeSpan.Zero)).Start)
            .Distinct()
            .Append(DateTimeOffset.MaxValue)
            .ToList();
        return cuts.Zip(cuts.Skip(1), (from, until) =>
            (kind, all.ToDictionary(each => each.Key, each => each.Value.Between(from, until.AddTicks(-1))))
        );
    }

    private Dictionary<string, TimeSeries> RecordsOf(Profiles profiles, Period span) =>
        profiles.BySeries(site).ToDictionary(each => each.Key, each => AsRecorded(each.Value, span));
}
