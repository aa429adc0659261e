using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>What the forecaster may draw on, besides the latest measurements.</summary>
/// <param name="Supplied">Forecasts made elsewhere.</param>
/// <param name="HistoryMw">Measured demand and available power, by series name.</param>
public sealed record ForecastData(IReadOnlyList<SuppliedForecast> Supplied, IReadOnlyDictionary<string, TimeSeries> HistoryMw)
{
    /// <summary>Older history is not used.</summary>
    public static readonly TimeSpan Memory = TimeSpan.FromDays(56);

    /// <summary>What had been supplied for the times of the history.</summary>
    public IReadOnlyDictionary<string, TimeSeries> SuppliedHistoryMw { get; init; } = new Dictionary<string, TimeSeries>();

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
            .OrderBy(each => each.IssuedAt)
            .Reverse()
            .ToList();
        return instant => issues.Select(issue => issue.PowerMw.InterpolatedAt(instant)).FirstOrDefault(mw => mw is not null);
    }
}
