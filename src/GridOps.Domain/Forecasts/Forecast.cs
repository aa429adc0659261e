using System.Text.Json.Serialization;
using GridOps.Domain.Time;

namespace GridOps.Domain.Forecasts;

/// <summary>A forecast made elsewhere, in MW.</summary>
/// <param name="Series"><see cref="LoadSeries"/> for the site's whole demand, or the name of a load or of a PV or wind plant.</param>
/// <param name="IssuedAt">Where two forecasts of a series overlap, the later issue counts.</param>
/// <param name="PowerMw">Demand, or available power.</param>
public sealed record SuppliedForecast(string Series, DateTimeOffset IssuedAt, TimeSeries PowerMw)
{
    public const string LoadSeries = "load";

    /// <summary>The air temperature is forecast and recorded as one more series, in °C.</summary>
    internal const string TemperatureSeries = "(temperature)";

    /// <summary>It is worked out from a weather service's figures, and gives way to any forecast that was made for the site.</summary>
    [JsonInclude]
    internal bool IsFromWeatherService { get; init; }
}

public enum ForecastSource
{
    /// <summary>A supplied forecast, corrected by what history or the latest measurement says of it.</summary>
    Supplied,

    /// <summary>From history alone.</summary>
    Learned,
    SameTimeYesterday,

    /// <summary>Nothing else was known: demand and wind hold their measured values, and PV fades to a dull day.</summary>
    LatestMeasurement,

    /// <summary>For PV with no history: a share of what a clear sky would give at the site's position.</summary>
    ClearSky,
}

/// <summary>What a plan's forecast of one series drew on, and how sure it is. It was issued when the plan was made.</summary>
public sealed record ForecastBasis(string Series, IReadOnlyList<ForecastSource> Sources)
{
    /// <summary>Of the latest supplied forecast, whether or not it has expired. Null where there is none.</summary>
    public DateTimeOffset? SuppliedAt { get; init; }

    /// <summary>How far the supplied forecasts that have not expired reach.</summary>
    public DateTimeOffset? SuppliedUntil { get; init; }

    /// <summary>By period, the 10% quantile.</summary>
    public IReadOnlyList<double> LowMw { get; init; } = [];

    /// <summary>The 90% quantile.</summary>
    public IReadOnlyList<double> HighMw { get; init; } = [];
}

/// <summary>What the journal keeps of a series' past.</summary>
public enum HistoryKind
{
    Measured,

    /// <summary>What had been supplied for it, about a day ahead.</summary>
    Supplied,
}

/// <summary>How the forecasts of one series, made so long before, have turned out. Coverage is that of the 10 to 90% band.</summary>
public sealed record ForecastAccuracy(
    string Series,
    TimeSpan Lead,
    int Count,
    double BiasMw,
    double MeanErrorMw,
    double RmseMw,
    double Coverage
);
