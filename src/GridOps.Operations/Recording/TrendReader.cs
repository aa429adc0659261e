using System.Runtime.InteropServices;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Recording;

/// <summary>Reads what the historian has recorded, at any step.</summary>
/// <param name="store">Null where the journal keeps no trends.</param>
/// <param name="unsaved">The snapshots that may not have reached it.</param>
internal sealed class TrendReader(ITrendStore? store, Func<List<Snapshot>> unsaved)
{
    public const int MaxSignals = 20;

    /// <summary>Of all the signals of one query together.</summary>
    public const int MaxPoints = 100_000;

    /// <summary>Steps under a quarter-hour are read from the snapshots, and only over this long.</summary>
    public static readonly TimeSpan LongestFine = TimeSpan.FromDays(2);

    public static readonly TimeSpan Longest = TimeSpan.FromDays(3660);

    private static readonly int[] RoundSeconds = [1, 10, 30, 60, 120, 300, 900, 1800, 3600, 10_800, 21_600, 43_200, 86_400, 604_800];

    /// <summary>A round step that gives a chart at most 800 points, and that there are records for.</summary>
    public static TimeSpan StepFor(Period span, Site site, DateTimeOffset now)
    {
        var isFine = span.Duration <= LongestFine && span.Start >= now - site.Retention.Detail;
        var least = Math.Max(span.Duration.TotalSeconds / 800, (isFine ? site.Cadences.RealTime : Period.QuarterHour).TotalSeconds);
        return TimeSpan.FromSeconds(RoundSeconds.FirstOrDefault(seconds => seconds >= least, RoundSeconds[^1]));
    }

    /// <summary>In order, without the accounts.</summary>
    public async Task<List<string>> SignalsAsync() => [.. (await NamesAsync()).Where(name => !TrendNames.IsAccount(name))];

    public async Task<List<string>> NamesAsync()
    {
        var stored = store is null ? [] : await store.NamesAsync();
        return [.. stored.Union(unsaved().LastOrDefault()?.Values.Keys ?? []).Order(StringComparer.Ordinal)];
    }

    /// <summary>As a caller asks for it, within the limits.</summary>
    /// <exception cref="RefusedException">It is beyond them, or names a signal that was never recorded.</exception>
    public async Task<List<Trend>> QueryAsync(IReadOnlyList<string> names, Period span, TimeSpan step)
    {
        RefusedException.Require(names.Count is > 0 and <= MaxSignals, "signals", Invariant($"must be from 1 to {MaxSignals} names"));
        RefusedException.Require(
            span.Duration > TimeSpan.Zero && span.Duration <= Longest,
            "end_time",
            "must be after the start, by at most 10 years"
        );
        RefusedException.Require(
            step.Ticks % Period.QuarterHour.Ticks == 0 || (step < Period.QuarterHour && span.Duration <= LongestFine),
            "step",
            "must be a multiple of 15 minutes or, over at most 2 days, shorter than that"
        );
        RefusedException.Require(
            step >= TimeSpan.FromSeconds(1) && step <= Longest && names.Count * (span.Duration / step) <= MaxPoints,
            "step",
            Invariant($"must be from 1 s to 10 years, and give at most {MaxPoints:N0} points in all")
        );
        var unknown = names.Except(await SignalsAsync()).FirstOrDefault();
        RefusedException.Require(unknown is null, "signals", $"must have been recorded, and {unknown} has not");
        return await ReadAsync([.. names.Distinct()], span, step);
    }

    /// <summary>Steps of a quarter-hour or more begin with the quarter-hour in which the span does.</summary>
    public async Task<List<Trend>> ReadAsync(IReadOnlyList<string> names, Period span, TimeSpan step)
    {
        if (step < Period.QuarterHour)
        {
            // A snapshot counts at its own time here, so that a trip is shown when it happened.
            var snapshots = await SnapshotsAsync(span, names);
            return [.. names.Select(name => InSteps(name, PointsOf(snapshots, name, each => each.Time), span, step))];
        }

        var start = Period.QuarterHourAround(span.Start).Start;
        span = new Period(start, span.End - start);
        var open = await OpenQuartersAsync(span, names);
        var isOpen = open.Select(each => Period.QuarterHourAround(each.Middle).Start).ToHashSet();
        var trends = new List<Trend>();
        foreach (var name in names)
        {
            var quarters = store is null ? [] : await store.QuartersAsync(name, span);
            var points = quarters.Where(each => !isOpen.Contains(each.Time)).Concat(PointsOf(open, name, each => each.Middle));
            trends.Add(InSteps(name, points, span, step));
        }

        return trends;
    }

    /// <summary>Those that were taken in a span, in order, with the values of some names or, for null, of all.</summary>
    public async Task<List<Snapshot>> SnapshotsAsync(Period span, IReadOnlyCollection<string>? names)
    {
        var recent = unsaved();
        var middles = new Period(span.Start - Period.QuarterHour, span.Duration + Period.QuarterHour);
        var stored = store is null ? [] : await store.SnapshotsAsync(middles, names);
        return [.. stored.Concat(recent).DistinctBy(each => each.Time).Where(each => span.Contains(each.Time)).OrderBy(each => each.Time)];
    }

    private static IEnumerable<TrendPoint> PointsOf(List<Snapshot> snapshots, string name, Func<Snapshot, DateTimeOffset> timeOf) =>
        from snapshot in snapshots
        where snapshot.Values.ContainsKey(name)
        select new TrendPoint(timeOf(snapshot), Summary.Of(snapshot.Values[name], snapshot.Lasting));

    private static Trend InSteps(string name, IEnumerable<TrendPoint> points, Period span, TimeSpan step)
    {
        var steps = new Dictionary<long, Summary>();
        foreach (var (time, summary) in points)
        {
            var index = (time - span.Start).Ticks / step.Ticks;
            ref var held = ref CollectionsMarshal.GetValueRefOrAddDefault(steps, index, out var exists);
            held = exists ? held.With(summary) : summary;
        }

        return new Trend(
            name,
            [.. steps.OrderBy(each => each.Key).Select(each => new TrendPoint(span.Start.AddTicks(each.Key * step.Ticks), each.Value))]
        );
    }

    /// <summary>The snapshots of the quarter-hours that have not been summed up.</summary>
    private async Task<List<Snapshot>> OpenQuartersAsync(Period span, IReadOnlyCollection<string> names)
    {
        var recent = unsaved();
        var starts = (store is null ? [] : await store.UnsummarisedAsync()).Union(
            recent.Select(each => Period.QuarterHourAround(each.Middle).Start)
        );
        var snapshots = new List<Snapshot>();
        foreach (var quarter in starts.Where(span.Contains).Select(start => new Period(start, Period.QuarterHour)))
        {
            snapshots.AddRange(store is null ? [] : await store.SnapshotsAsync(quarter, names));
            snapshots.AddRange(recent.Where(each => quarter.Contains(each.Middle)));
        }

        return [.. snapshots.DistinctBy(each => each.Time)];
    }
}
