using System.Text.Json.Serialization;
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

    [JsonInclude]
    internal IReadOnlyList<IOtherOffer> Others { get; init; } = [];

    /// <summary>By load and period, its share of the demand. Empty where the loads share it by their peaks.</summary>
    [JsonInclude]
    internal IReadOnlyDictionary<string, IReadOnlyList<double>> LoadShares { get; init; } = new Dictionary<string, IReadOnlyList<double>>();

    /// <summary>That of a case file which names one.</summary>
    internal string? Currency { get; init; }

    /// <summary>What the reader of a case file assumed or left out.</summary>
    internal IReadOnlyList<string> Warnings { get; init; } = [];

    internal IReadOnlyList<IOffer> Offers =>
        [.. Units, .. Others, .. Renewables, .. Storage, .. FlexibleLoads, .. new[] { Exchange }.OfType<IOffer>()];

    /// <summary>All that the problem starts and stops, in the order of the offers.</summary>
    internal IReadOnlyList<UnitOffer> Machines =>
        Others.Count == 0 ? Units : [.. Units, .. Others.Select(offer => offer.Machine).OfType<UnitOffer>()];

    /// <summary>A booked outage of the grid makes an island of some periods.</summary>
    internal bool IsIslandIn(int t) => IsIsland || Exchange?.Out.Contains(t) == true;

    /// <summary>With these offers in place of all its own.</summary>
    internal CommitmentProblem With(IReadOnlyList<IOffer> offers) =>
        this with
        {
            Units = [.. offers.OfType<UnitOffer>()],
            Others = [.. offers.OfType<IOtherOffer>()],
            Renewables = [.. offers.OfType<RenewableOffer>()],
            Storage = [.. offers.OfType<StorageOffer>()],
            FlexibleLoads = [.. offers.OfType<FlexibleOffer>()],
            Exchange = offers.OfType<ExchangeOffer>().FirstOrDefault(),
        };
}

/// <summary>Demand, and the available power of each renewable plant, by period.</summary>
public sealed record ForecastScenario(IReadOnlyList<double> DemandMw, IReadOnlyList<IReadOnlyList<double>> AvailableMw);

/// <summary>In one period, the injections of the buses, each times its weight, add up to no more than this.</summary>
public sealed record InjectionLimit(int Period, IReadOnlyDictionary<int, double> Weights, double MaxMw);

/// <summary>Line limits by DC power flow. Demand and losses are spread over the buses in shares that add up to 1.</summary>
public sealed record Transmission(Network Network, IReadOnlyDictionary<int, double> DemandShares)
{
    /// <summary>Flows must also keep to the emergency ratings after the loss of any one line that leaves the network whole.</summary>
    public bool SurvivesLineOutage { get; init; }

    /// <summary>The shares of each period, where the loads have shapes of their own; otherwise empty.</summary>
    [JsonInclude]
    internal IReadOnlyList<IReadOnlyDictionary<int, double>> SharesByPeriod { get; init; } = [];

    internal IReadOnlyDictionary<int, double> SharesIn(int period) => SharesByPeriod.Count > 0 ? SharesByPeriod[period] : DemandShares;
}
