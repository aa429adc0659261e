using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Files.Series;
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
)
{
    /// <summary>The same time a week before.</summary>
    public double LastWeek { get; init; }

    /// <summary>The mean of the same time on the 7, 14 and 28 days before.</summary>
    public (double Week, double Fortnight, double Month) Recent { get; init; }
}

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
               )
               {
                   LastWeek = Value(actual, name, lead.Item - (7 * 24)),
                   Recent = (Mean(name, lead.Item, 7), Mean(name, lead.Item, 14), Mean(name, lead.Item, 28)),
               };

        double Mean(string name, int hours, int days) =>
            Enumerable.Range(1, days).Average(day => actual[name].InterpolatedAt(origin.AddHours(hours - (24 * day)))) ?? 0;

        double Value(IReadOnlyDictionary<string, TimeSeries> series, string name, int hours) =>
            series.GetValueOrDefault(name)?.InterpolatedAt(origin.AddHours(hours)) ?? 0;
    }

    public static double Rmse(this IEnumerable<Trial> trials, Func<Trial, double> forecast) =>
        Math.Sqrt(trials.Average(trial => Math.Pow(forecast(trial) - trial.Outcome, 2)));

    public static double Mae(this IEnumerable<Trial> trials, Func<Trial, double> forecast) =>
        trials.Average(trial => Math.Abs(forecast(trial) - trial.Outcome));

    /// <summary>Yesterday, last week, and the means of recent days.</summary>
    public static Func<Trial, double>[] Rivals { get; } =
        [each => each.Yesterday, each => each.LastWeek, each => each.Recent.Week, each => each.Recent.Fortnight, each => each.Recent.Month];

    /// <summary>The day-ahead trials of a measured site. At night any forecast of PV is right, so those trials are left out.</summary>
    public static ILookup<string, Trial> DayAhead(Site site, string path, double everyHours)
    {
        var request = ProfilesFile.RequestFor(site) with { Options = new() { Stamps = Stamps.Start } };
        var record = ProfilesFile.Read([new Document(path)], request);

        // GridOps records means at the middles of their intervals.
        record = record with { Actual = record.Actual.Select(AtMiddles) };
        var solar = site
            .Renewables.Where(plant => plant.Kind == RenewableKind.Pv)
            .ToDictionary(plant => plant.Name, plant => plant.RatedPowerMw);
        return Run(site, record, withSupplied: false, everyHours)
            .Where(trial =>
                trial.LeadHours == 24 && !(solar.TryGetValue(trial.Series, out var ratedMw) && trial.Recent.Week < 0.01 * ratedMw)
            )
            .ToLookup(trial => trial.Series);

        static TimeSeries AtMiddles(TimeSeries series) =>
            new([.. series.Intervals().Select(each => new TimePoint(each.Period.Start + (each.Period.Duration / 2), each.Value))]);
    }

    public static double Coverage(this IEnumerable<Trial> trials) =>
        trials.Average(trial => trial.Low <= trial.Outcome && trial.Outcome <= trial.High ? 1.0 : 0);
}
