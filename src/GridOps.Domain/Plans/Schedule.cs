using System.Text.Json.Serialization;

namespace GridOps.Domain.Plans;

/// <summary>The answer to a <see cref="CommitmentProblem"/>, with assets and periods in the problem's order.</summary>
public sealed record Schedule
{
    public required IReadOnlyList<UnitSchedule> Units { get; init; }

    public required IReadOnlyList<RenewableSchedule> Renewables { get; init; }

    public required IReadOnlyList<StorageSchedule> Storage { get; init; }

    public IReadOnlyList<FlexibleSchedule> FlexibleLoads { get; init; } = [];

    /// <summary>Import from the grid; zero on an island.</summary>
    public required IReadOnlyList<double> ExchangeMw { get; init; }

    /// <summary>What one more MWh of demand would cost with this commitment.</summary>
    public required IReadOnlyList<double> MarginalPricePerMwh { get; init; }

    /// <summary>The same at each bus, by its id; empty where no line has a limit.</summary>
    public IReadOnlyDictionary<int, IReadOnlyList<double>> BusPricesPerMwh { get; init; } = new Dictionary<int, IReadOnlyList<double>>();

    /// <summary>The line limits that are reached or exceeded.</summary>
    public IReadOnlyList<LineLimit> BindingLines { get; init; } = [];

    public IReadOnlyList<Shortfall> Shortfalls { get; init; } = [];

    /// <summary>Fuel on the true curves, starts, stops, wear, interruptions and exchange. Shortfall prices are not in it.</summary>
    public double Cost { get; init; }

    /// <summary>What <see cref="Cost"/> is made of, without the items that are 0. Empty in a plan that was stored without them.</summary>
    [JsonInclude]
    internal IReadOnlyList<CostItem> Costs { get; init; } = [];

    [JsonInclude]
    internal IReadOnlyList<IOtherSchedule> Others { get; init; } = [];

    /// <summary>In the order of <see cref="CommitmentProblem.Machines"/>.</summary>
    internal IReadOnlyList<UnitSchedule> Machines =>
        Others.Count == 0 ? Units : [.. Units, .. Others.Select(each => each.Machine).OfType<UnitSchedule>()];

    internal static Schedule Of(IReadOnlyList<IAssetSchedule> assets, IReadOnlyList<double> pricesPerMwh) =>
        new()
        {
            Units = [.. assets.OfType<UnitSchedule>()],
            Others = [.. assets.OfType<IOtherSchedule>()],
            Renewables = [.. assets.OfType<RenewableSchedule>()],
            Storage = [.. assets.OfType<StorageSchedule>()],
            FlexibleLoads = [.. assets.OfType<FlexibleSchedule>()],
            ExchangeMw = assets.OfType<ExchangeSchedule>().FirstOrDefault()?.PowerMw ?? new double[pricesPerMwh.Count],
            MarginalPricePerMwh = pricesPerMwh,
        };

    /// <summary>In the order of <see cref="CommitmentProblem.Offers"/>.</summary>
    internal IReadOnlyList<IAssetSchedule> AssetsFor(CommitmentProblem problem)
    {
        ExchangeSchedule[] grid = problem.Exchange is { } offer ? [new(offer.Name, ExchangeMw)] : [];
        return [.. Units, .. Others, .. Renewables, .. Storage, .. FlexibleLoads, .. grid];
    }

    internal List<AssetPlan> PartsOf(CommitmentProblem problem) =>
        [.. problem.Offers.Zip(AssetsFor(problem), (offer, each) => new AssetPlan(offer, each))];
}

public sealed record UnitSchedule(string Name, IReadOnlyList<bool> On, IReadOnlyList<double> PowerMw) : IAssetSchedule
{
    UnitSchedule IAssetSchedule.Machine => this;
}

public sealed record RenewableSchedule(string Name, IReadOnlyList<double> PowerMw) : IAssetSchedule;

/// <summary>Demand is positive.</summary>
public sealed record FlexibleSchedule(string Name, IReadOnlyList<double> PowerMw) : IAssetSchedule;

/// <summary>Import is positive.</summary>
internal sealed record ExchangeSchedule(string Name, IReadOnlyList<double> PowerMw) : IAssetSchedule;

/// <summary>A branch's rating in one period, with all branches in or with one out. Branches go by their index in the network.</summary>
public readonly record struct LineLimit(int Period, int Branch, int? Outage);

/// <summary>Discharge is positive. Energy is at the end of each period, and its value is that of one more MWh in store.</summary>
public sealed record StorageSchedule(
    string Name,
    IReadOnlyList<double> PowerMw,
    IReadOnlyList<double> EnergyMwh,
    IReadOnlyList<double> EnergyValuePerMwh
) : IAssetSchedule
{
    IReadOnlyList<double> IAssetSchedule.StoredMwh => EnergyMwh;
}

public enum ShortfallKind
{
    /// <summary>Demand that is not served.</summary>
    Supply,

    /// <summary>Output that nothing can absorb.</summary>
    Surplus,
    Reserve,
    HeadroomUp,
    HeadroomDown,
    ReserveDown,

    /// <summary>Energy that a flexible load does not get in time, as a power over the last period of its window.</summary>
    EnergyDue,

    /// <summary>The most by which any line exceeds a rating.</summary>
    LineOverload,

    /// <summary>Water that a hydro plant lacks for its least flow, its least output or its end level, as a power over the period.</summary>
    Water,
}

/// <summary>Something that a schedule could not cover in the period with index <paramref name="Period"/>.</summary>
public sealed record Shortfall(ShortfallKind Kind, int Period, double PowerMw);
