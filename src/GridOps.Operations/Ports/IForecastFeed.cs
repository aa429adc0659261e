using GridOps.Domain.Forecasts;

namespace GridOps.Operations.Ports;

/// <summary>Forecasts that are fetched, as opposed to pushed.</summary>
public interface IForecastFeed
{
    /// <exception cref="IOException">The source cannot be read, with the place and the cause.</exception>
    IReadOnlyList<SuppliedForecast> KnownAt(DateTimeOffset now);
}
