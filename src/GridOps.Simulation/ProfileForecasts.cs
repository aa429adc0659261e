using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Operations.Ports;

namespace GridOps.Simulation;

/// <summary>The forecast columns of a set of profiles, each value known 48 hours before its time and no sooner.</summary>
public sealed class ProfileForecasts(Site site, Profiles forecast) : IForecastFeed
{
    public static readonly TimeSpan Lead = TimeSpan.FromHours(48);

    public IReadOnlyList<SuppliedForecast> KnownAt(DateTimeOffset now) =>
        [
            .. forecast
                .Between(now - TimeSpan.FromDays(1), now + Lead)
                .BySeries(site)
                .Select(series => new SuppliedForecast(series.Key, now, series.Value)),
        ];
}
