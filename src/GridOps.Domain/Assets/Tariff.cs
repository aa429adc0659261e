using System.Text.Json.Serialization;
using GridOps.Domain.Time;

namespace GridOps.Domain.Assets;

/// <summary>Prices by local time of day, in rising order. Dated prices, where they reach, take their place.</summary>
public sealed record Tariff(IReadOnlyList<TariffStep> Steps, TimeSeries? Dated = null)
{
    /// <summary>The first that covers an instant counts before the steps.</summary>
    [JsonInclude]
    internal IReadOnlyList<TariffRule> Rules { get; init; } = [];

    /// <summary>Null where the dated prices are paid as they are.</summary>
    [JsonInclude]
    internal MarketTerms? Market { get; init; }

    /// <summary>All but the dated ones.</summary>
    internal IEnumerable<double> OwnPricesPerMwh => Steps.Select(step => step.PricePerMwh).Concat(Rules.Select(rule => rule.PricePerMwh));

    public static Tariff Flat(double pricePerMwh) => new([new TariffStep(TimeOnly.MinValue, pricePerMwh)]);

    public double PerMwhAt(DateTimeOffset instant, TimeZoneInfo zone)
    {
        if (Dated?.HeldAt(instant) is { } dated)
        {
            return Market is null ? dated : (Market.Factor * dated) + Market.Fee.PerMwhAt(instant, zone);
        }

        var wallClock = zone.WallClock(instant);
        var timeOfDay = TimeOnly.FromDateTime(wallClock);
        return Rules.FirstOrDefault(rule => rule.When.Covers(wallClock))?.PricePerMwh
            ?? Steps.LastOrDefault(step => step.From <= timeOfDay, Steps[^1]).PricePerMwh;
    }

    public double MeanPerMwh(Period period, TimeZoneInfo zone) => period.Samples().Average(instant => PerMwhAt(instant, zone));

    /// <summary>Whether some dated prices are all so far below its own that they must be per kWh.</summary>
    internal bool SeemsPerKwh(TimeSeries dated) =>
        dated.Points.Select(point => Math.Abs(point.Value)).DefaultIfEmpty().Max() is > 0 and var dearest
        && dearest < OwnPricesPerMwh.Min(Math.Abs) / 200;
}

public readonly record struct TariffStep(TimeOnly From, double PricePerMwh);

/// <summary>A price for some months, days or hours.</summary>
internal sealed record TariffRule(Timetable When, double PricePerMwh);

/// <summary>How a market's price becomes the site's: times a factor, and then with a fee, which is negative for selling.</summary>
internal sealed record MarketTerms(double Factor, Tariff Fee);
