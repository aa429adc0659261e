using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Operations.Events;

namespace GridOps.Operations.Ports;

/// <summary>A file or a URL that is looked at from time to time, for prices or for weather.</summary>
internal interface IPolledInput
{
    /// <summary>Its key in the site file. It holds no secret.</summary>
    string Name { get; }

    /// <summary>That of the alarm while it fails.</summary>
    EventKind FaultKind { get; }

    TimeSpan Interval { get; }

    /// <summary>Null where it has not changed since the last call.</summary>
    /// <exception cref="IOException">With the cause, in words that hold no secret.</exception>
    Task<Polled?> PollAsync(DateTimeOffset now, CancellationToken cancellation);
}

/// <summary>What a poll brought, and what its reader assumed or left out.</summary>
internal abstract record Polled
{
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>Its name is part of the stored form.</summary>
internal sealed record PolledWeather(IReadOnlyList<SuppliedForecast> Forecasts) : Polled;

/// <summary>Its name is part of the stored form.</summary>
internal sealed record SourcedPrices(PriceSource Source, DatedPrices Prices) : Polled;

/// <summary>Where two have a price for one instant, the earlier here counts.</summary>
internal enum PriceSource
{
    Pushed,
    Url,
    File,
}
