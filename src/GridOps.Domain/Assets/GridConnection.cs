using System.Text.Json.Serialization;
using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Domain.Assets;

/// <summary>The tie to a larger grid, which holds the voltage and takes up any imbalance. Import is positive.</summary>
public sealed record GridConnection : Asset
{
    /// <summary>Europe's day-ahead markets publish shortly before 13:00.</summary>
    internal static readonly TimeOnly UsualPricesKnownAt = new(13, 0);

    public required double MaxImportMw { get; init; }

    public double MaxExportMw { get; init; }

    public required Tariff BuyPrice { get; init; }

    public Tariff SellPrice { get; init; } = Tariff.Flat(0);

    /// <summary>Paid on each MWh by which the exchange leaves the day-ahead schedule, in either direction.</summary>
    public double DeviationPricePerMwh { get; init; }

    /// <summary>Where its dated prices were read from, and are read again.</summary>
    [JsonInclude]
    internal SeriesSource? PricesFile { get; init; }

    [JsonInclude]
    internal SeriesSource? PricesUrl { get; init; }

    /// <summary>The local time at which the next day's prices come out; null where they do not come a day at a time.</summary>
    [JsonInclude]
    internal TimeOnly? PricesKnownAt { get; init; }

    internal DatedPrices DatedPrices => new(BuyPrice.Dated ?? TimeSeries.Empty, SellPrice.Dated ?? TimeSeries.Empty);

    internal override string KindName => "import";

    internal override PowerRange OnlineRange => new(-MaxExportMw, MaxImportMw);

    internal override bool HoldsReserve => true;

    internal override bool FormsGrid => true;

    internal override Quantity? PowerSetpoint => null;

    internal override string? DoubtAt(DateTimeOffset now) =>
        (BuyPrice.Dated ?? SellPrice.Dated)?.ShortOf(Period.At(now)) is { } lack
            ? $"The prices_file {lack}, so the prices of the site file count."
            : null;

    internal GridConnection With(DatedPrices prices) =>
        this with
        {
            BuyPrice = BuyPrice with { Dated = prices.Buy.Points.Count > 0 ? prices.Buy : null },
            SellPrice = SellPrice with { Dated = prices.Sell.Points.Count > 0 ? prices.Sell : null },
        };

    internal override IEnumerable<Quantity> Quantities(Network network) =>
        network.Branches.Count > 0 ? [Quantity.PowerMw, Quantity.ReactiveMvar, Quantity.Closed] : [Quantity.PowerMw, Quantity.Closed];
}

/// <summary>Prices by local time of day, in rising order. Dated prices, where they reach, take their place.</summary>
public sealed record Tariff(IReadOnlyList<TariffStep> Steps, TimeSeries? Dated = null)
{
    public static Tariff Flat(double pricePerMwh) => new([new TariffStep(TimeOnly.MinValue, pricePerMwh)]);

    public double PerMwhAt(DateTimeOffset instant, TimeZoneInfo zone)
    {
        if (Dated?.HeldAt(instant) is { } dated)
        {
            return dated;
        }

        var timeOfDay = TimeOnly.FromDateTime(TimeZoneInfo.ConvertTime(instant, zone).DateTime);
        return Steps.LastOrDefault(step => step.From <= timeOfDay, Steps[^1]).PricePerMwh;
    }

    public double MeanPerMwh(Period period, TimeZoneInfo zone) => period.Samples().Average(instant => PerMwhAt(instant, zone));

    /// <summary>Whether some dated prices are all so far below its own that they must be per kWh.</summary>
    internal bool SeemsPerKwh(TimeSeries dated) =>
        dated.Points.Select(point => Math.Abs(point.Value)).DefaultIfEmpty().Max() is > 0 and var dearest
        && dearest < Steps.Min(step => Math.Abs(step.PricePerMwh)) / 200;
}

public readonly record struct TariffStep(TimeOnly From, double PricePerMwh);
