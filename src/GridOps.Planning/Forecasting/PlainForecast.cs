using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;
using MathNet.Numerics.Distributions;

namespace GridOps.Planning.Forecasting;

/// <summary>For a series with too little history to learn from: a base curve shifted by its present error, which fades with the lead time.</summary>
internal sealed class PlainForecast(SeriesInput input)
{
    /// <summary>Three, because the end of a day-ahead plan can be more than two days from the last full day of history.</summary>
    private const int MaxDaysBack = 3;

    private const int SolarDaysBack = 10;

    /// <summary>The noon output of a dull day, per unit.</summary>
    private const double DullDay = 0.25;

    /// <summary>What a mean day lets through of a clear one's output, in most climates.</summary>
    private const double MeanClearness = 0.6;

    private static readonly ForecastSource[] Sources =
    [
        ForecastSource.Supplied,
        ForecastSource.SameTimeYesterday,
        ForecastSource.ClearSky,
        ForecastSource.LatestMeasurement,
    ];

    /// <summary>Errors in demand and wind last for hours. An error in PV is mostly a passing cloud.</summary>
    private readonly TimeSpan _fade = TimeSpan.FromHours(input.Kind == RenewableKind.Pv ? 1 : 4);
    private readonly Dictionary<ForecastSource, double> _errorsMw = [];

    public Estimate At(DateTimeOffset instant)
    {
        var source = Sources.First(each => From(each, instant) is not null);
        var (baseMw, lead) = (From(source, instant) ?? 0, instant > input.Now ? instant - input.Now : TimeSpan.Zero);

        // Each source is corrected by its own error. One that does not reach back to now is compared where it begins.
        if (!_errorsMw.TryGetValue(source, out var errorMw))
        {
            _errorsMw[source] = errorMw = input.MeasuredMw - (From(source, input.Now) ?? baseMw);
        }

        var isDark = input.Kind == RenewableKind.Pv && baseMw <= 0 && source != ForecastSource.LatestMeasurement;
        var meanMw = isDark ? 0 : baseMw + (errorMw * Math.Exp(-(lead / _fade)));

        // With no errors on record, the band is an assumption: this deviation in the long run, reached as the present error fades.
        var deviationMw = input.Kind switch
        {
            RenewableKind.Wind => 0.25 * input.RatingMw,
            RenewableKind.Pv => (source == ForecastSource.ClearSky ? 0.5 : 0.35) * meanMw,
            _ => 0.08 * meanMw,
        };
        return new Estimate(source, meanMw, (probability, within) =>
            Normal.InvCDF(0, 1, probability) * deviationMw * Math.Sqrt(1 - Math.Exp(-((within ?? lead) / _fade)))
        );
    }

    private double? From(ForecastSource source, DateTimeOffset instant) =>
        source switch
        {
            ForecastSource.Supplied => input.Supplied(instant),
            ForecastSource.SameTimeYesterday => (OnAnEarlierDay(instant) + OnAMeanDay(instant)) / 2 ?? OnAnEarlierDay(instant),
            ForecastSource.ClearSky => OnAMeanDay(instant),
            _ when input.Kind == RenewableKind.Pv => DullDay
                * input.RatingMw
                * Math.Max(0, 1 - Math.Pow((input.Zone.WallClock(instant).TimeOfDay.TotalHours - 12.5) / 4.5, 2)),
            _ => input.MeasuredMw,
        };

    private double? OnAMeanDay(DateTimeOffset instant) => MeanClearness * input.RatingMw * input.ClearSky?.OutputPu(instant);

    /// <summary>One day's clouds say little of the next, so PV goes by the mean of the days that there are.</summary>
    private double? OnAnEarlierDay(DateTimeOffset instant)
    {
        var isSolar = input.Kind == RenewableKind.Pv;
        var days = Enumerable.Range(1, input.History.Points.Count == 0 ? 0 : isSolar ? SolarDaysBack : MaxDaysBack);
        var recorded = days.Select(back => Recorded(instant, back)).Where(mw => mw is not null);
        return isSolar ? recorded.Average() : recorded.FirstOrDefault();
    }

    /// <summary>
    /// Demand goes by the wall clock, which people follow across a change of daylight-saving time, and the weather by the sun.
    /// </summary>
    private double? Recorded(DateTimeOffset instant, int daysBack)
    {
        var earlier = input.Kind is null
            ? input.Zone.FirstInstantOf(input.Zone.WallClock(instant).AddDays(-daysBack))
            : instant.AddDays(-daysBack);

        // A line drawn across a gap in the record would be a guess.
        var nearby = input.History.Between(earlier.AddHours(-1), earlier.AddHours(1) < input.Now ? earlier.AddHours(1) : input.Now);
        return earlier <= input.Now ? nearby.InterpolatedAt(earlier) : null;
    }
}
