using GridOps.Domain.Time;

namespace GridOps.Domain.Forecasts;

/// <summary>A forecast made elsewhere, in MW.</summary>
/// <param name="Series"><see cref="LoadSeries"/> for the site's whole demand, or the name of a PV or wind plant.</param>
/// <param name="IssuedAt">Where two forecasts of a series overlap, the later issue counts.</param>
/// <param name="PowerMw">Demand, or available power.</param>
public sealed record SuppliedForecast(string Series, DateTimeOffset IssuedAt, TimeSeries PowerMw)
{
    public const string LoadSeries = "load";
}

public enum ForecastSource
{
    Supplied,
    SameTimeYesterday,

    /// <summary>Nothing else was known: demand holds its measured value, and PV and wind fade from theirs.</summary>
    LatestMeasurement,
}

/// <summary>The sources that a plan's forecast of one series drew on.</summary>
public sealed record ForecastBasis(string Series, IReadOnlyList<ForecastSource> Sources);
