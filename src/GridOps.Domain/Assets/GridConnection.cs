using System.Text.Json.Serialization;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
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

    /// <summary>It keeps the import from falling below this, as far as the site can take that.</summary>
    [JsonInclude]
    internal double MinImportMw { get; init; }

    [JsonInclude]
    internal IReadOnlyList<DemandCharge> DemandCharges { get; init; } = [];

    /// <summary>Where its dated prices were read from, and are read again.</summary>
    [JsonInclude]
    internal SeriesSource? PricesFile { get; init; }

    [JsonInclude]
    internal SeriesSource? PricesUrl { get; init; }

    /// <summary>The local time at which the next day's prices come out; null where they do not come a day at a time.</summary>
    [JsonInclude]
    internal TimeOnly? PricesKnownAt { get; init; }

    internal DatedPrices DatedPrices => new(BuyPrice.Dated ?? TimeSeries.Empty, SellPrice.Dated ?? TimeSeries.Empty);

    /// <summary>
    /// A site that sells on the market's terms, and has no dated selling prices, sells at the market price at which it buys.
    /// </summary>
    internal Tariff Selling => SellPrice is { Market: not null, Dated: null } ? SellPrice with { Dated = BuyPrice.Dated } : SellPrice;

    internal override string KindName => "import";

    internal override PowerRange OnlineRange => new(-MaxExportMw, MaxImportMw);

    internal override bool HoldsReserve => true;

    internal override bool FormsGrid => true;

    internal override Quantity? PowerSetpoint => null;

    internal override string? DoubtAt(DateTimeOffset now) =>
        (BuyPrice.Dated ?? SellPrice.Dated)?.ShortOf(Period.At(now)) is { } lack
            ? $"The prices_file {lack}, so the prices of the site file count."
            : null;

    internal override Asset Under(PlantState state) =>
        state.Bookings.Count == 0
            ? this
            : this with
            {
                MaxImportMw = state.BookedLimitMw(this, BookingKind.ImportLimit, Period.At(state.Time), MaxImportMw),
                MaxExportMw = state.BookedLimitMw(this, BookingKind.ExportLimit, Period.At(state.Time), MaxExportMw),
            };

    internal GridConnection With(DatedPrices prices) =>
        this with
        {
            BuyPrice = BuyPrice with { Dated = prices.Buy.Points.Count > 0 ? prices.Buy : null },
            SellPrice = SellPrice with { Dated = prices.Sell.Points.Count > 0 ? prices.Sell : null },
        };

    internal override IEnumerable<Quantity> Quantities(Network network) =>
        network.Branches.Count > 0 ? [Quantity.PowerMw, Quantity.ReactiveMvar, Quantity.Closed] : [Quantity.PowerMw, Quantity.Closed];
}
