using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Domain.Assets;

/// <summary>The tie to a larger grid, which holds the voltage and takes up any imbalance. Import is positive.</summary>
public sealed record GridConnection : Asset
{
    public required double MaxImportMw { get; init; }

    public double MaxExportMw { get; init; }

    public required Tariff BuyPrice { get; init; }

    public Tariff SellPrice { get; init; } = Tariff.Flat(0);

    /// <summary>Paid on each MWh by which the exchange leaves the day-ahead schedule, in either direction.</summary>
    public double DeviationPricePerMwh { get; init; }

    internal override string KindName => "import";

    internal override PowerRange OnlineRange => new(-MaxExportMw, MaxImportMw);

    internal override bool HoldsReserve => true;

    internal override bool FormsGrid => true;

    internal override Quantity? PowerSetpoint => null;

    internal override string? DoubtAt(DateTimeOffset now) =>
        (BuyPrice.Dated ?? SellPrice.Dated) is { Points.Count: > 0 } dated && dated.End < now
            ? Invariant($"The prices_file ended on {dated.End:yyyy-MM-dd}, so the prices of the site file count.")
            : null;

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
}

public readonly record struct TariffStep(TimeOnly From, double PricePerMwh);
