using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>What the forecaster may draw on, besides the latest measurements.</summary>
/// <param name="Supplied">Forecasts made elsewhere.</param>
/// <param name="HistoryMw">Measured demand and available power, by series name.</param>
public sealed record ForecastData(IReadOnlyList<SuppliedForecast> Supplied, IReadOnlyDictionary<string, TimeSeries> HistoryMw)
{
    /// <summary>Older history is not used.</summary>
    public static readonly TimeSpan Memory = TimeSpan.FromDays(56);

    /// <summary>A line drawn across a longer gap would be a guess.</summary>
    private static readonly TimeSpan LongestGap = TimeSpan.FromHours(1);

    /// <summary>What had been supplied for the times of the history.</summary>
    public IReadOnlyDictionary<string, TimeSeries> SuppliedHistoryMw { get; init; } = new Dictionary<string, TimeSeries>();

    /// <summary>Null where every forecast fits its own.</summary>
    internal ModelCache? Models { get; init; }

    /// <summary>For a site of whose load only a share is fed.</summary>
    public ForecastData WithLoadScaled(double share)
    {
        return share == 1
            ? this
            : new([.. Supplied.Select(each => each with { PowerMw = Scaled(each.Series, each.PowerMw) })], All(HistoryMw))
            {
                SuppliedHistoryMw = All(SuppliedHistoryMw),
            };

        TimeSeries Scaled(string name, TimeSeries series) => name == SuppliedForecast.LoadSeries ? series.Scaled(share) : series;

        Dictionary<string, TimeSeries> All(IReadOnlyDictionary<string, TimeSeries> all) =>
            all.ToDictionary(each => each.Key, each => Scaled(each.Key, each.Value));
    }

    /// <summary>From the latest issue that covers an instant and was issued since a time.</summary>
    public Func<DateTimeOffset, double?> SuppliedSince(DateTimeOffset issuedAt, string series)
    {
        var issues = Supplied
            .Where(each => each.Series == series && each.IssuedAt >= issuedAt)
            .OrderBy(each => (!each.IsFromWeatherService, each.IssuedAt))
            .Reverse()
            .ToList();
        return instant => issues.Select(issue => issue.PowerMw.KnownAt(instant, LongestGap)).FirstOrDefault(mw => mw is not null);
    }

    /// <summary>
    /// For a site of which only a part is fed. Its demand is the whole site's, less what the loads that are cut off take.
    /// </summary>
    internal ForecastData For(Site fed, Site site)
    {
        if (fed.Loads.Count == site.Loads.Count)
        {
            return this;
        }

        var byPeaks = WithLoadScaled(site.ShareOfPeak(fed.PeakLoadMw));
        if (fed.Loads.Count == 0 || !site.Loads.All(load => HistoryMw.ContainsKey(load.Name)))
        {
            return byPeaks;
        }

        // What was supplied for the whole site says little of a part whose loads have shapes of their own.
        var fedMw = SeriesMath.Sum([.. fed.Loads.Select(load => HistoryMw[load.Name])]);
        return new ForecastData(
            [.. Supplied.Where(each => each.Series != SuppliedForecast.LoadSeries)],
            new Dictionary<string, TimeSeries>(HistoryMw) { [SuppliedForecast.LoadSeries] = fedMw }
        )
        {
            SuppliedHistoryMw = SuppliedHistoryMw.Where(each => each.Key != SuppliedForecast.LoadSeries).ToDictionary(),
        };
    }

    /// <summary>Up to now as it was measured or else as it had been forecast, and from then on as it is forecast.</summary>
    internal Func<DateTimeOffset, double?> TemperatureC(DateTimeOffset now, DateTimeOffset freshSince)
    {
        const string Series = SuppliedForecast.TemperatureSeries;
        var forecast = SuppliedSince(freshSince, Series);
        TimeSeries[] records =
        [
            .. new[] { HistoryMw, SuppliedHistoryMw }.Select(all => all.GetValueOrDefault(Series)).OfType<TimeSeries>(),
        ];
        if (forecast(now) is null && forecast(now.AddHours(12)) is null)
        {
            return _ => null;
        }

        return instant =>
            (instant < now ? records.Select(record => Recorded(record, instant)).FirstOrDefault(each => each is not null) : null)
            ?? forecast(instant);
    }

    /// <summary>Null where the record has nothing within an hour.</summary>
    internal static double? Recorded(TimeSeries history, DateTimeOffset instant) =>
        history.Between(instant - LongestGap, instant + LongestGap) is { Points: [var first, ..] } near
            ? near.InterpolatedAt(instant) ?? (instant < first.Time ? first : near.Points[^1]).Value
            : null;
}
