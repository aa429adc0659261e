using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>All that is known of one series now. Demand has no kind.</summary>
internal sealed record SeriesInput(
    RenewableKind? Kind,
    double RatingMw,
    TimeZoneInfo Zone,
    DateTimeOffset Now,
    double MeasuredMw,
    TimeSeries History,
    TimeSeries SuppliedHistory,
    Func<DateTimeOffset, double?> Supplied
)
{
    public string Name { get; init; } = "";

    public WorkingCalendar Calendar { get; init; } = new(Holidays.None);

    /// <summary>As it was up to now, and as it is forecast from now on; null where it is not known.</summary>
    public Func<DateTimeOffset, double?> TemperatureC { get; init; } = _ => null;

    /// <summary>Null unless it is a PV plant on a site whose position is known.</summary>
    public ClearSky? ClearSky { get; init; }
}

/// <summary>A quantile of a forecast's error: at its own lead time or, where one is given, as if it were made only that long before.</summary>
internal delegate double ErrorQuantile(double probability, TimeSpan? lead = null);

/// <summary>The forecast of one instant.</summary>
internal sealed record Estimate(ForecastSource Source, double MeanMw, ErrorQuantile ErrorMw);
