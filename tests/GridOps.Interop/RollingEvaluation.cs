using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Forecasting;

namespace GridOps.Interop;

/// <summary>One forecast beside its outcome and its rivals, in MW.</summary>
internal sealed record Trial(
    string Series,
    int LeadHours,
    double Outcome,
    double Ours,
    double Low,
    double High,
    double Supplied,
    double Latest,
    double Yesterday
);

/// <summary>Forecasts made again and again through a record, each from what was known at its origin.</summary>
internal static class RollingEvaluation
{
    public static readonly int[] LeadHours = [1, 4, 24];

    /// <summary>From the second week on. An odd quarter-hour between origins takes them round the clock and round the hour.</summary>
    public static List<Trial> Run(Site site, ProfileSet record, bool withSupplied, double everyHours)
    {
        var (first, last) = (record.Actual.Load.Points[0].Time.AddDays(7), record.Actual.Load.Points[^1].Time.AddDays(-1));
        return
        [
            .. Enumerable
                .Range(0, (int)((last - first).TotalHours / everyHours))
                .SelectMany(step => At(site, record, first.AddHours(step * everyHours), withSupplied)),
        ];
    }

    /// <summary>The forecaster is handed the history up to <paramref name="toldUntil"/>, or else up to the origin.</summary>
    public static IEnumerable<Trial> At(
        Site site,
        ProfileSet record,
        DateTimeOffset origin,
        bool withSupplied,
        DateTimeOffset? toldUntil = null
    )
    {
        var past = origin - ForecastData.Memory;
        var (actual, supplied) = (
            record.Actual.Between(past, origin.AddDays(2)).InMw(site),
            record.Forecast.Between(past, origin.AddDays(2)).InMw(site)
        );
        var data = new ForecastData(
            [.. supplied.Where(_ => withSupplied).Select(series => new SuppliedForecast(series.Key, origin, series.Value))],
            actual.ToDictionary(series => series.Key, series => series.Value.Between(past, toldUntil ?? origin))
        )
        {
            SuppliedHistoryMw = withSupplied ? supplied : new Dictionary<string, TimeSeries>(),
        };
        var state = new PlantState
        {
            Time = origin,
            Units = new Dictionary<string, UnitState>(),
            Storage = new Dictionary<string, StorageState>(),
            AvailableMw = site.Renewables.ToDictionary(plant => plant.Name, plant => Value(actual, plant.Name, 0)),
            Demand = new Dictionary<string, Power> { ["all"] = new(Value(actual, SuppliedForecast.LoadSeries, 0), 0) },
            ReactiveMvar = new Dictionary<string, double>(),
            Positions = new Dictionary<string, int>(),
        };
        var (forecaster, periods) = (
            new Forecaster(site, data, state),
            Array.ConvertAll(LeadHours, hours => new Period(origin.AddHours(hours), TimeSpan.Zero))
        );
        return from forecast in site.Renewables.Select(plant => forecaster.Available(plant, periods)).Prepend(forecaster.Demand(periods))
               from lead in LeadHours.Index()
               let name = forecast.Basis.Series
               select new Trial(
                   name,
                   lead.Item,
                   Value(actual, name, lead.Item),
                   forecast.PowerMw[lead.Index],
                   forecast.Basis.LowMw[lead.Index],
                   forecast.Basis.HighMw[lead.Index],
                   Value(supplied, name, lead.Item),
                   Value(actual, name, 0),
                   Value(actual, name, lead.Item - 24)
               );

        double Value(IReadOnlyDictionary<string, TimeSeries> series, string name, int hours) =>
            series.GetValueOrDefault(name)?.InterpolatedAt(origin.AddHours(hours)) ?? 0;
    }

    public static double Rmse(this IEnumerable<Trial> trials, Func<Trial, double> forecast) =>
        Math.Sqrt(trials.Average(trial => Math.Pow(forecast(trial) - trial.Outcome, 2)));

    public static double Coverage(this IEnumerable<Trial> trials) =>
        trials.Average(trial => trial.Low <= trial.Outcome && trial.Outcome <= trial.High ? 1.0 : 0);
}
