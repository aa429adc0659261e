using GridOps.Domain.Forecasts;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;

namespace GridOps.Planning.Siting;

/// <summary>A few real days that stand for a record, by k-medoids on their hourly means. The first is the day of the peak load.</summary>
public static class TypicalDays
{
    private const int MaxRounds = 30;

    /// <summary>Their weights add up to a year. Days with a gap, or a change of the clocks, are left out, so there may be none.</summary>
    public static List<TypicalDay> Of(Profiles record, TimeZoneInfo zone, int count)
    {
        var days = record
            .Load.Points.Select(point => zone.DateOf(point.Time))
            .Distinct()
            .Select(date => DayOf(record, zone.Day(date), Invariant($"{date:O}")))
            .OfType<TypicalDay>()
            .ToList();
        var shapes = days.ConvertAll(day => (double[])[.. day.Load, .. day.Pv, .. day.Wind]);
        var (all, medoids) = (
            Enumerable.Range(0, days.Count).ToList(),
            days.Index().OrderByDescending(day => day.Item.Load.Max()).Take(1).Select(day => day.Index).ToList()
        );
        while (medoids.Count < Math.Min(count, days.Count))
        {
            medoids.Add(all.Except(medoids).MaxBy(day => medoids.Min(medoid => Distance(day, medoid))));
        }

        // The peak day stays, since the limits bind there.
        for (var round = 0; round < MaxRounds; round++)
        {
            var clusters = Clusters();
            medoids =
            [
                .. medoids.Select(
                    (medoid, index) =>
                        index == 0
                            ? medoid
                            : clusters[medoid].DefaultIfEmpty(medoid).MinBy(day => clusters[medoid].Sum(other => Distance(day, other)))
                ),
            ];
        }

        return
        [
            .. Clusters()
                .OrderBy(cluster => medoids.IndexOf(cluster.Key))
                .Select(cluster => days[cluster.Key] with { DaysPerYear = 365.0 * cluster.Count() / days.Count }),
        ];

        ILookup<int, int> Clusters() => all.ToLookup(day => medoids.MinBy(medoid => Distance(day, medoid)));

        double Distance(int first, int second)
        {
            var squares = 0.0;
            for (var index = 0; index < shapes[first].Length; index++)
            {
                squares += Math.Pow(shapes[first][index] - shapes[second][index], 2);
            }

            return squares;
        }
    }

    private static TypicalDay? DayOf(Profiles record, Period day, string name)
    {
        return day.Hours == 24 && Hourly(record.Load) is { } load && Hourly(record.Pv) is { } pv && Hourly(record.Wind) is { } wind
            ? new(name, 0, load, pv, wind)
            : null;

        double[]? Hourly(TimeSeries series)
        {
            var hours = series
                .Between(day.Start, day.End.AddTicks(-1))
                .Points.GroupBy(point => (int)(point.Time - day.Start).TotalHours, point => point.Value)
                .ToList();
            return series.Points.Count == 0 ? new double[24]
                : hours.Count == 24 ? [.. hours.Select(hour => hour.Average())]
                : null;
        }
    }
}
