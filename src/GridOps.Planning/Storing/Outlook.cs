using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Assets;
using GridOps.Planning.Forecasting;

namespace GridOps.Planning.Storing;

/// <summary>Some steps, and the ways that their weather may turn out, each with a weight.</summary>
internal sealed record Stretch(IReadOnlyList<Step> Steps, IReadOnlyList<(Weather[] Weather, double Weight)> Outcomes);

/// <summary>
/// What may happen from now on. The horizon is the forecast with the errors that it made on recent days. Each day after it is one of
/// the recent days as they were, and a like one more often than not.
/// </summary>
internal sealed class Outlook(Site site, CommitmentProblem problem, ForecastData data, DateTimeOffset now)
{
    private const int DaysBack = 28;

    /// <summary>No horizon reaches further than this from its origin, so errors from that long ago are all known.</summary>
    private const int FewestDaysBack = 2;

    private const double UnlikeWeight = 0.1;

    private static readonly double[] Quantiles = [0.1, 0.3, 0.5, 0.7, 0.9];

    private readonly List<PlanningKind> _kinds = [.. site.Dispatched.Select(PlanningKind.For)];
    private readonly WorkingCalendar _calendar = new(site.Holidays);
    private readonly Dictionary<DateTimeOffset, Weather?> _recorded = [];
    private readonly Dictionary<DateOnly, bool> _isRest = [];

    /// <summary>Without errors on record, it goes by the forecasts' bands.</summary>
    public Stretch Horizon(Forecast demand, IReadOnlyList<Forecast> available)
    {
        var grid = problem.Exchange;
        var steps = problem.Periods.Select((period, t) => StepOf(period, grid?.BuyPricePerMwh[t] ?? 0, grid?.SellPricePerMwh[t] ?? 0));
        var expected = WeatherOf(demand.PowerMw, [.. available.Select(plant => plant.PowerMw)]);
        var outcomes = Enumerable
            .Range(FewestDaysBack, DaysBack)
            .Select(days => WeatherOf(demand.Scenario(days), [.. available.Select(plant => plant.Scenario(days))]))
            .Where(weather => !weather.SequenceEqual(expected))
            .ToList();
        if (outcomes.Count < Quantiles.Length)
        {
            outcomes.AddRange(
                Quantiles.Select(share => WeatherOf(At(demand, share), [.. available.Select(plant => At(plant, 1 - share))]))
            );
        }

        return new Stretch([.. steps], outcomes.ConvertAll(weather => (weather, 1.0)));

        static double[] At(Forecast forecast, double share) =>
            [.. forecast.PowerMw.Select((mw, t) => Math.Max(0, mw + forecast.ErrorsMw[t](share)))];
    }

    /// <summary>In hours. With no whole day on record, it is like the horizon's last.</summary>
    /// <param name="index">0 for the day that begins as the horizon ends.</param>
    /// <param name="horizon">The one before the first.</param>
    public Stretch Day(int index, Stretch horizon)
    {
        var start = problem.Periods[^1].End.AddDays(index);
        Period[] hours = [.. Enumerable.Range(0, 24).Select(hour => new Period(start.AddHours(hour), TimeSpan.FromHours(1)))];
        var newest = (int)Math.Ceiling((hours[^1].End - now).TotalDays);
        List<(Weather[], double)> outcomes =
        [
            .. from days in Enumerable.Range(newest, DaysBack)
            let weather = hours.Select(hour => RecordedIn(hour.Start.AddDays(-days))).OfType<Weather>().ToArray()
            where weather.Length == hours.Length
            let isAlike = new[] { hours[6], hours[18] }.All(hour => IsRest(hour.Start) == IsRest(hour.Start.AddDays(-days)))
            select (weather, isAlike ? 1 : UnlikeWeight),
        ];
        if (outcomes.Count == 0)
        {
            var same = hours.Select(hour => Math.Max(0, problem.Periods.Count(each => each.Start <= hour.Start.AddDays(-index - 1)) - 1));
            outcomes.AddRange(horizon.Outcomes.Select(each => (same.Select(t => each.Weather[t]).ToArray(), each.Weight)));
        }

        return new Stretch(
            [.. hours.Select(hour => StepOf(hour, PriceIn(site.Grid?.BuyPrice, hour), PriceIn(site.Grid?.Selling, hour)))],
            outcomes
        );
    }

    private Weather[] WeatherOf(IReadOnlyList<double> demandMw, IReadOnlyList<IReadOnlyList<double>> availableMw) =>
        [.. demandMw.Select((mw, t) => new Weather(mw + problem.LossMw[t], availableMw.Sum(plant => plant[t])))];

    private Step StepOf(Period period, double buyPerMwh, double sellPerMwh) =>
        new(period, buyPerMwh, sellPerMwh, _kinds.Sum(kind => kind.UsualDemandMw(period, site.TimeZone)));

    /// <summary>A market's price is that of the last day which is known.</summary>
    private double PriceIn(Tariff? tariff, Period hour)
    {
        var middle = hour.Start + (hour.Duration / 2);
        var days = Enumerable
            .Range(0, tariff?.Dated is null ? 0 : 10)
            .FirstOrDefault(back => tariff!.Dated!.HeldAt(middle.AddDays(-back)) is not null);
        return tariff?.PerMwhAt(middle.AddDays(-days), site.TimeZone) ?? 0;
    }

    private bool IsRest(DateTimeOffset instant)
    {
        var date = site.TimeZone.DateOf(instant);
        if (!_isRest.TryGetValue(date, out var isRest))
        {
            isRest = WorkingCalendar.IsWeekend(_calendar.DayOf(date));
            _isRest[date] = isRest;
        }

        return isRest;
    }

    /// <summary>Null where the hour is not on record.</summary>
    private Weather? RecordedIn(DateTimeOffset start)
    {
        if (!_recorded.TryGetValue(start, out var weather))
        {
            var availableMw = site.Renewables.Aggregate((double?)0, (sum, plant) => sum + MeanMw(plant.Name));
            weather = MeanMw(SuppliedForecast.LoadSeries) is { } demandMw && availableMw is { } mw ? new Weather(demandMw, mw) : null;
            _recorded[start] = weather;
        }

        return weather;

        double? MeanMw(string series) =>
            data.HistoryMw.TryGetValue(series, out var history)
                ? (history.InterpolatedAt(start.AddMinutes(15)) + history.InterpolatedAt(start.AddMinutes(45))) / 2
                : null;
    }
}
