using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Domain.Plans;

/// <summary>All that a commitment depends on. Every list of numbers has one mean value per period.</summary>
public sealed record CommitmentProblem
{
    /// <summary>Back to back, and not necessarily of one length.</summary>
    public required IReadOnlyList<Period> Periods { get; init; }

    public required IReadOnlyList<double> DemandMw { get; init; }

    /// <summary>Network losses, to be covered on top of the demand.</summary>
    public required IReadOnlyList<double> LossMw { get; init; }

    public IReadOnlyList<UnitOffer> Units { get; init; } = [];

    public IReadOnlyList<RenewableOffer> Renewables { get; init; } = [];

    public IReadOnlyList<StorageOffer> Storage { get; init; } = [];

    /// <summary>Null on an island, which must form its own grid.</summary>
    public ExchangeOffer? Exchange { get; init; }

    public ReserveRule Reserve { get; init; } = new();

    public required ShortfallPrices ShortfallPrices { get; init; }
}

public sealed record UnitOffer(ThermalUnit Unit, UnitState Initial)
{
    /// <summary>No period before this may begin with a start, unless the start was promised.</summary>
    public DateTimeOffset EarliestStart { get; init; } = DateTimeOffset.MinValue;

    /// <summary>Starts under way or announced. The unit is on in the first period that begins at or after each.</summary>
    public IReadOnlyList<DateTimeOffset> PromisedStarts { get; init; } = [];
}

public sealed record RenewableOffer(RenewablePlant Plant, IReadOnlyList<double> AvailableMw);

public sealed record StorageOffer(StorageUnit Store, StorageState Initial);

public sealed record ExchangeOffer
{
    public required double MaxImportMw { get; init; }

    public required double MaxExportMw { get; init; }

    public required IReadOnlyList<double> BuyPricePerMwh { get; init; }

    public required IReadOnlyList<double> SellPricePerMwh { get; init; }

    /// <summary>The import that the day-ahead plan declared; null in periods that it does not cover.</summary>
    public required IReadOnlyList<double?> DeclaredMw { get; init; }

    public double DeviationPricePerMwh { get; init; }
}
