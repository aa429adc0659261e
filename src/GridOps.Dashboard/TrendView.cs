using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Recording;

namespace GridOps.Dashboard;

/// <summary>The trends that an address asks for.</summary>
/// <param name="Recorded">All signals that there are.</param>
/// <param name="Chosen">Those that were asked for.</param>
/// <param name="Span">In whole steps.</param>
/// <param name="Step">Of the points.</param>
/// <param name="Trends">Of the chosen signals, and of their plans where those are wanted.</param>
internal sealed record TrendView(List<string> Recorded, List<string> Chosen, Period Span, TimeSpan Step, List<Trend> Trends)
{
    /// <summary>As many as the style sheet has colours for.</summary>
    public const int MaxChosen = 12;

    public static async Task<TrendView> ReadAsync(Room room)
    {
        var recorded = await room.Journal.Trends.SignalsAsync();
        var chosen = room.Asking.All("signal") is [_, ..] asked ? asked : [.. Usual(room).Intersect(recorded).Take(MaxChosen - 3)];
        var unknown = chosen.Except(recorded).FirstOrDefault();
        RefusedException.Require(chosen.Count <= MaxChosen, "signals", Invariant($"must be at most {MaxChosen}"));
        RefusedException.Require(unknown is null, $"signal {unknown}", "has never been recorded");
        var (span, step) = StepsOf(room);
        var plans = room.Asking.Text("plan") is null ? [] : chosen.Select(TrendNames.PlanOf).OfType<string>().Intersect(recorded);
        List<string> names = [.. chosen.Union(plans)];

        // What has been read of the step that is under way is kept until the next dispatch or, on a long span, the next quarter-hour.
        var settled = Floor(room.Now, step < Period.QuarterHour ? step : Period.QuarterHour);
        var past = new Period(span.Start, (settled < span.End ? settled : span.End) - span.Start);
        var trends = past.Duration > TimeSpan.Zero ? await room.Journal.SettledTrendsAsync(names, past, step) : [];
        return new TrendView(recorded, chosen, span, step, trends);
    }

    /// <summary>A row for each step, in the site's units.</summary>
    public IEnumerable<object?[]> Rows(Room room)
    {
        var labels = Trends.ConvertAll(trend => TrendLabel.Of(trend.Name, room.Display));
        var byTime = Trends.ConvertAll(trend => trend.Points.ToDictionary(point => point.Time, point => point.Summary));
        var headings = labels.SelectMany(label =>
            (string[])[label.WithUnit, $"{label.Text}, least", $"{label.Text}, most", $"{label.Text}, quality"]
        );
        var rows =
            from time in byTime.SelectMany(points => points.Keys).Distinct().Order()
            select (object?[])[time, .. labels.SelectMany((label, index) => Cells(label, byTime[index], time))];
        return rows.Prepend(["Time", .. headings]);

        static object?[] Cells(TrendLabel label, Dictionary<DateTimeOffset, Summary> points, DateTimeOffset time) =>
            points.TryGetValue(time, out var point)
                ? [Shown(point.Mean, label), Shown(point.Min, label), Shown(point.Max, label), point.Quality]
                : new object?[4];

        static double Shown(double value, TrendLabel label) => Math.Round(label.Scale * value, 5);
    }

    private static IEnumerable<string> Usual(Room room) =>
        [
            TrendNames.Demand,
            .. room.Site.Storage.Take(1).Select(store => $"{new Signal(store.Name, Quantity.Soc)}"),
            .. room
                .Site.Dispatched.OrderByDescending(asset => asset.OnlineRange.HighMw)
                .Select(asset => $"{new Signal(asset.Name, Quantity.PowerMw)}"),
        ];

    private static (Period Span, TimeSpan Step) StepsOf(Room room)
    {
        var filter = room.Asking.Filter;
        var hours = room.Asked("hours") ?? 24;
        RefusedException.Require(hours is > 0 and <= 87_840, "hours", "must be from 1 to those of 10 years");
        var until = filter.Until ?? room.Now;
        var from = filter.From ?? until.AddHours(-hours);
        RefusedException.Require(
            until > from && until - from <= TrendReader.Longest,
            "end",
            "must be after the start, by at most 10 years"
        );
        var step = TrendReader.StepFor(new Period(from, until - from), room.Site, room.Now);

        // Steps are counted from a local midnight, so that those of a day are the site's days.
        var midnight = room.Site.TimeZone.Day(room.Site.TimeZone.DateOf(from)).Start;
        var start = midnight + (Math.Floor((from - midnight) / step) * step);
        return (new Period(start, Math.Ceiling((until - start) / step) * step), step);
    }

    private static DateTimeOffset Floor(DateTimeOffset instant, TimeSpan step) => instant.AddTicks(-(instant.UtcTicks % step.Ticks));
}
