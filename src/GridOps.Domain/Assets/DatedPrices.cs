using GridOps.Domain.Time;

namespace GridOps.Domain.Assets;

/// <summary>Prices per MWh for dates and times, as a market publishes them. A side that has none is empty.</summary>
internal sealed record DatedPrices(TimeSeries Buy, TimeSeries Sell)
{
    public static DatedPrices None { get; } = new(TimeSeries.Empty, TimeSeries.Empty);

    public bool IsEmpty => Buy.Points.Count + Sell.Points.Count == 0;

    public IEnumerable<double> Values => Buy.Points.Concat(Sell.Points).Select(point => point.Value);

    /// <summary>These where they reach, and the others elsewhere.</summary>
    public DatedPrices Over(DatedPrices others) =>
        IsEmpty ? others : new(SeriesMath.FirstKnown([Buy, others.Buy]), SeriesMath.FirstKnown([Sell, others.Sell]));

    public DatedPrices Within(Period period) => new(Buy.Within(period), Sell.Within(period));

    public DatedPrices Shifted(TimeSpan shift) => new(Buy.Shifted(shift), Sell.Shifted(shift));

    public bool IsSameAs(DatedPrices other) =>
        Buy.Intervals().SequenceEqual(other.Buy.Intervals()) && Sell.Intervals().SequenceEqual(other.Sell.Intervals());
}
