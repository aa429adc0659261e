using GridOps.Domain.Assets;
using GridOps.Domain.Time;

namespace GridOps.Operations.Inputs;

/// <summary>Buying or selling.</summary>
internal sealed record PriceSide(string Name, Func<DatedPrices, TimeSeries> Of)
{
    public static PriceSide Buying { get; } = new("buying", prices => prices.Buy);

    public static IReadOnlyList<PriceSide> Both { get; } = [Buying, new("selling", prices => prices.Sell)];
}

/// <summary>The prices that a plan is made with, and from when on they are not the market's own.</summary>
internal sealed record PlanPrices(GridConnection Grid, DatedPrices Known, DatedPrices Expected)
{
    /// <summary>The start of the first period that has a price which is not out yet.</summary>
    public DateTimeOffset? EstimatedFrom(IReadOnlyList<Period> periods) =>
        First(periods, instant =>
            Sides.Any(side => side.Of(Known).HeldAt(instant) is null && side.Of(Expected).HeldAt(instant) is not null)
        );

    /// <summary>The start of the first period in which a dated price is missing.</summary>
    public DateTimeOffset? FallbackFrom(IReadOnlyList<Period> periods) =>
        First(periods, instant => Sides.Any(side => side.Of(Expected).HeldAt(instant) is null));

    /// <summary>The sides that have no dated price at some time in a period.</summary>
    public IEnumerable<PriceSide> LackingIn(Period period) =>
        Sides.Where(side => period.Samples().Any(instant => side.Of(Expected).HeldAt(instant) is null));

    /// <summary>Buying, selling or both: those that should have dated prices.</summary>
    public required IReadOnlyList<PriceSide> Sides { get; init; }

    private static DateTimeOffset? First(IReadOnlyList<Period> periods, Func<DateTimeOffset, bool> holds) =>
        periods.Where(period => period.Samples().Any(holds)).Select(period => (DateTimeOffset?)period.Start).FirstOrDefault();
}
