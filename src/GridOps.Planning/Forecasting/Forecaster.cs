using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>One series over some periods.</summary>
/// <param name="PowerMw">The mean in each.</param>
/// <param name="Basis">Its sources and its band.</param>
/// <param name="ErrorsMw">The quantiles of its error in each, within what the series can be.</param>
/// <param name="Scenario">The forecast with the errors that it made so many days ago.</param>
internal sealed record Forecast(
    IReadOnlyList<double> PowerMw,
    ForecastBasis Basis,
    IReadOnlyList<ErrorQuantile> ErrorsMw,
    Func<int, double[]> Scenario
)
{
    /// <summary>With other means, and its band and scenarios moved as far.</summary>
    public Forecast MovedTo(IReadOnlyList<double> meansMw)
    {
        return new Forecast(meansMw, Basis with { LowMw = Moved(Basis.LowMw), HighMw = Moved(Basis.HighMw) }, ErrorsMw, days =>
            Moved(Scenario(days))
        );

        double[] Moved(IReadOnlyList<double> valuesMw) => [.. valuesMw.Select((mw, t) => Math.Max(0, mw + (meansMw[t] - PowerMw[t])))];
    }
}

/// <summary>Forecasts demand, PV and wind: learnt from history where there is enough, and otherwise plainly.</summary>
internal sealed class Forecaster(Site site, ForecastData data, PlantState measured)
{
    public Forecast Demand(IReadOnlyList<Period> periods) =>
        Predict(SuppliedForecast.LoadSeries, null, site.ScaleMw, measured.DemandMw, periods);

    public Forecast Available(RenewablePlant plant, IReadOnlyList<Period> periods) =>
        Predict(plant.Name, plant, plant.RatedPowerMw, measured.AvailableMw[plant.Name], periods);

    private Forecast Predict(string series, RenewablePlant? plant, double ratingMw, double measuredMw, IReadOnlyList<Period> periods)
    {
        var kind = plant?.Kind;
        var (freshSince, mostMw) = (measured.Time - site.Cadences.MaxForecastAge, kind is null ? double.PositiveInfinity : ratingMw);
        var input = new SeriesInput(
            kind,
            ratingMw,
            site.TimeZone,
            measured.Time,
            measuredMw,
            data.HistoryMw.GetValueOrDefault(series, TimeSeries.Empty),
            data.SuppliedHistoryMw.GetValueOrDefault(series, TimeSeries.Empty),
            data.SuppliedSince(freshSince, series)
        )
        {
            Name = series,
            Calendar = new WorkingCalendar(site.Holidays),
            TemperatureC = data.TemperatureC(measured.Time, freshSince),
            ClearSky = plant is { Kind: RenewableKind.Pv } && site.Position is { } position ? new ClearSky(position, plant) : null,
        };
        var (learned, plain) = (new LearnedForecast(input, data.Models), new PlainForecast(input));
        var estimates = periods
            .Select(period => period.Samples().Select(instant => learned.At(instant) ?? plain.At(instant)).ToList())
            .ToList();
        double[] powerMw = [.. estimates.Select(samples => samples.Average(each => Math.Clamp(each.MeanMw, 0, mostMw)))];
        var errorsMw = estimates
            .Select(samples => samples[samples.Count / 2])
            .Select(
                ErrorQuantile (middle) =>
                    (probability, lead) =>
                        Math.Clamp(middle.MeanMw + middle.ErrorMw(probability, lead), 0, mostMw) - Math.Clamp(middle.MeanMw, 0, mostMw)
            )
            .ToList();
        var issues = data.Supplied.Where(each => each.Series == series && each.PowerMw.Points.Count > 0).ToList();
        var basis = new ForecastBasis(series, [.. estimates.SelectMany(samples => samples).Select(each => each.Source).Distinct().Order()])
        {
            SuppliedAt = issues.Max(issue => (DateTimeOffset?)issue.IssuedAt),
            SuppliedUntil = issues.Where(issue => issue.IssuedAt >= freshSince).Max(issue => (DateTimeOffset?)issue.PowerMw.End),
            LowMw = Shifted(t => errorsMw[t](0.1)),
            HighMw = Shifted(t => errorsMw[t](0.9)),
        };
        return new Forecast(powerMw, basis, errorsMw, daysBack =>
            Shifted(t => learned.PastErrorMw(periods[t].Start + (periods[t].Duration / 2), daysBack))
        );

        double[] Shifted(Func<int, double> byMw) => [.. powerMw.Select((mw, t) => Math.Clamp(mw + byMw(t), 0, mostMw))];
    }
}
