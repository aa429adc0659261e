using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>What the forecaster may draw on, besides the latest measurements.</summary>
/// <param name="Supplied">Forecasts made elsewhere.</param>
/// <param name="HistoryMw">Measured demand and available power, by series name.</param>
public sealed record ForecastData(IReadOnlyList<SuppliedForecast> Supplied, IReadOnlyDictionary<string, TimeSeries> HistoryMw)
{
    /// <summary>For a site of whose load only a share is fed.</summary>
    public ForecastData WithLoadScaled(double share) =>
        share == 1
            ? this
            : new(
                [
                    .. Supplied.Select(each =>
                        each.Series == SuppliedForecast.LoadSeries ? each with { PowerMw = each.PowerMw.Scaled(share) } : each
                    ),
                ],
                HistoryMw.ToDictionary(
                    each => each.Key,
                    each => each.Key == SuppliedForecast.LoadSeries ? each.Value.Scaled(share) : each.Value
                )
            );
}

internal sealed record Forecast(IReadOnlyList<double> PowerMw, ForecastBasis Basis);

/// <summary>A base curve for each series, shifted by its present error. The shift fades with the lead time.</summary>
internal sealed class Forecaster(Site site, ForecastData data, PlantState measured)
{
    /// <summary>Errors in demand and wind last for hours. An error in PV is mostly a passing cloud.</summary>
    private static readonly TimeSpan SlowFade = TimeSpan.FromHours(4);
    private static readonly TimeSpan FastFade = TimeSpan.FromHours(1);

    /// <summary>Three, because the end of a day-ahead plan can be more than two days from the last full day of history.</summary>
    private const int MaxDaysBack = 3;

    public Forecast Demand(IReadOnlyList<Period> periods) =>
        Predict(SuppliedForecast.LoadSeries, measured.DemandMw, measured.DemandMw, SlowFade, periods, (_, mw) => Math.Max(0, mw));

    public Forecast Available(RenewablePlant plant, IReadOnlyList<Period> periods) =>
        Predict(
            plant.Name,
            measured.AvailableMw[plant.Name],
            0,
            plant.Kind == RenewableKind.Pv ? FastFade : SlowFade,
            periods,
            (baseline, mw) => IsDark(plant, baseline) ? 0 : Math.Clamp(mw, 0, plant.RatedPowerMw)
        );

    private static bool IsDark(RenewablePlant plant, Baseline baseline) =>
        plant.Kind == RenewableKind.Pv && baseline is { PowerMw: <= 0, Source: not ForecastSource.LatestMeasurement };

    private Forecast Predict(
        string series,
        double measuredMw,
        double fallbackMw,
        TimeSpan fade,
        IReadOnlyList<Period> periods,
        Func<Baseline, double, double> limit
    )
    {
        var supplied = data.Supplied.Where(forecast => forecast.Series == series).OrderBy(forecast => forecast.IssuedAt).Reverse().ToList();
        var history = data.HistoryMw.GetValueOrDefault(series, TimeSeries.Empty);
        var sources = new SortedSet<ForecastSource>();
        var errorsMw = new Dictionary<ForecastSource, double>();
        double[] powerMw = [.. periods.Select(period => period.Samples().Average(At))];
        return new Forecast(powerMw, new ForecastBasis(series, [.. sources]));

        double At(DateTimeOffset instant)
        {
            var baseline = Enum.GetValues<ForecastSource>().Select(source => From(source, instant)).OfType<Baseline>().First();
            sources.Add(baseline.Source);

            // Each source is corrected by its own error. One that does not reach back to now is compared where it begins.
            if (!errorsMw.TryGetValue(baseline.Source, out var errorMw))
            {
                errorsMw[baseline.Source] = errorMw = measuredMw - (From(baseline.Source, measured.Time) ?? baseline).PowerMw;
            }

            return limit(baseline, baseline.PowerMw + (errorMw * Math.Exp(-Math.Max(0, (instant - measured.Time) / fade))));
        }

        Baseline? From(ForecastSource source, DateTimeOffset instant)
        {
            var mw = source switch
            {
                ForecastSource.Supplied => supplied
                    .Select(forecast => forecast.PowerMw.InterpolatedAt(instant))
                    .FirstOrDefault(mw => mw is not null),
                ForecastSource.SameTimeYesterday => OnAnEarlierDay(history, instant),
                _ => fallbackMw,
            };
            return mw is null ? null : new Baseline(source, mw.Value);
        }
    }

    /// <summary>By the wall clock, which people follow across a change of daylight-saving time.</summary>
    private double? OnAnEarlierDay(TimeSeries history, DateTimeOffset instant)
    {
        for (var days = 1; days <= MaxDaysBack && history.Points.Count > 0; days++)
        {
            var earlier = site.TimeZone.FirstInstantOf(site.TimeZone.WallClock(instant).AddDays(-days));

            // A line drawn across a gap in the record would be a guess.
            var nearby = history.Between(earlier - TimeSpan.FromHours(1), earlier + TimeSpan.FromHours(1));
            if (earlier <= measured.Time && nearby.InterpolatedAt(earlier) is { } mw)
            {
                return mw;
            }
        }

        return null;
    }

    private sealed record Baseline(ForecastSource Source, double PowerMw);
}
