using System.Text.Json.Serialization;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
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

    public IReadOnlyList<FlexibleOffer> FlexibleLoads { get; init; } = [];

    /// <summary>Null where there is no grid to trade with.</summary>
    public ExchangeOffer? Exchange { get; init; }

    /// <summary>A fleet within a large system, which need not keep a grid-forming source online although it has no exchange.</summary>
    public bool IsFleet { get; init; }

    public ReserveRule Reserve { get; init; } = new();

    /// <summary>Reserve on top of the rule's; empty for none.</summary>
    public IReadOnlyList<double> ExtraReserveMw { get; init; } = [];

    /// <summary>Null where no line has a limit.</summary>
    public Transmission? Transmission { get; init; }

    /// <summary>What the AC power flow has shown that voltages and currents need. They are priced, and may be broken.</summary>
    public IReadOnlyList<InjectionLimit> InjectionLimits { get; init; } = [];

    /// <summary>Other ways that the horizon may turn out, each as likely as the problem's own figures.</summary>
    public IReadOnlyList<ForecastScenario> Scenarios { get; init; } = [];

    /// <summary>Statuses before this are decided now, and so are the same in every scenario.</summary>
    public DateTimeOffset DecidedUntil { get; init; }

    public required ShortfallPrices ShortfallPrices { get; init; }

    /// <summary>A shortfall is allowed only where no schedule does without one, however little it would cost.</summary>
    public bool IsStrict { get; init; }

    public bool IsIsland => Exchange is null && !IsFleet;
}

/// <summary>Demand, and the available power of each renewable plant, by period.</summary>
public sealed record ForecastScenario(IReadOnlyList<double> DemandMw, IReadOnlyList<IReadOnlyList<double>> AvailableMw);

/// <summary>An asset whose power may be pinned.</summary>
public abstract record PinnableOffer
{
    /// <summary>By period; empty for none. While it is pinned it holds no reserve, and leaves that power only where its limits force it.</summary>
    public IReadOnlyList<double?> PinnedMw { get; init; } = [];

    /// <summary>The periods in which that pin is an override. It then gives way towards more supply before demand goes unserved.</summary>
    [JsonInclude]
    internal IReadOnlyList<int> Overridden { get; init; } = [];

    public bool IsPinned(int t) => PinnedMw.Count > 0 && PinnedMw[t] is not null;
}

public sealed record UnitOffer(ThermalUnit Unit, UnitState Initial) : PinnableOffer
{
    /// <summary>No period before this may begin with a start, unless the start was promised.</summary>
    public DateTimeOffset EarliestStart { get; init; } = DateTimeOffset.MinValue;

    /// <summary>Starts under way or announced. The unit is on in the first period that begins at or after each.</summary>
    public IReadOnlyList<DateTimeOffset> PromisedStarts { get; init; } = [];

    /// <summary>The periods whose outages stand for a pin that keeps it off, and for no fault.</summary>
    public IReadOnlyList<int> KeptOff { get; init; } = [];

    /// <summary>The most starts and stops together within the horizon.</summary>
    public int? MaxSwitchings { get; init; }
}

public sealed record RenewableOffer(RenewablePlant Plant, IReadOnlyList<double> AvailableMw)
{
    /// <summary>Output that cannot be curtailed; empty for none.</summary>
    public IReadOnlyList<double> MustTakeMw { get; init; } = [];

    public double MinMw(int t) =>
        !Plant.Curtailable ? AvailableMw[t]
        : MustTakeMw.Count > 0 ? MustTakeMw[t]
        : 0;
}

/// <summary>A flexible load, with the needs that fall in the horizon. An interruptible one has none.</summary>
public sealed record FlexibleOffer(FlexibleLoad Load, IReadOnlyList<EnergyNeed> Needs) : PinnableOffer;

/// <summary>
/// Within the horizon's part of a window a load takes at least <paramref name="LeastMwh"/> and at most <paramref name="MostMwh"/>.
/// They differ where the window reaches beyond the horizon.
/// </summary>
public sealed record EnergyNeed(Period Window, double LeastMwh, double MostMwh);

/// <summary>In one period, the injections of the buses, each times its weight, add up to no more than this.</summary>
public sealed record InjectionLimit(int Period, IReadOnlyDictionary<int, double> Weights, double MaxMw);

/// <summary>Line limits by DC power flow. Demand and losses are spread over the buses in fixed shares that add up to 1.</summary>
public sealed record Transmission(Network Network, IReadOnlyDictionary<int, double> DemandShares)
{
    /// <summary>Flows must also keep to the emergency ratings after the loss of any one line that leaves the network whole.</summary>
    public bool SurvivesLineOutage { get; init; }
}

public sealed record StorageOffer(StorageUnit Store, StorageState Initial) : PinnableOffer
{
    /// <summary>Whether it can hold reserve, and form the grid if it is made to.</summary>
    public bool IsFree(int t) => Initial.Available && !IsPinned(t);
}

public sealed record ExchangeOffer
{
    public int Bus { get; init; } = 1;

    public required double MaxImportMw { get; init; }

    public required double MaxExportMw { get; init; }

    public required IReadOnlyList<double> BuyPricePerMwh { get; init; }

    public required IReadOnlyList<double> SellPricePerMwh { get; init; }

    /// <summary>The import that the day-ahead plan declared; null in periods that it does not cover.</summary>
    public required IReadOnlyList<double?> DeclaredMw { get; init; }

    public double DeviationPricePerMwh { get; init; }
}
