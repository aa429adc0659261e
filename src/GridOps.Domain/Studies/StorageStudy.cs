using GridOps.Domain.Assets;
using GridOps.Domain.Networks;

namespace GridOps.Domain.Studies;

/// <summary>Where to put storage, and how much (Sun et al. 2020).</summary>
public sealed record StorageStudy
{
    public required string Name { get; init; }

    /// <summary>With the demand at its peak.</summary>
    public required PowerFlowCase Case { get; init; }

    public IReadOnlyList<RenewablePlant> Plants { get; init; } = [];

    public required IReadOnlyList<TypicalDay> Days { get; init; }

    public required IReadOnlyList<StorageCandidate> Candidates { get; init; }

    /// <summary>The smallest store that can be bought. A site has a whole number of them.</summary>
    public required StorageUnit Module { get; init; }

    public int MaxSites { get; init; } = int.MaxValue;

    /// <summary>It carries all that the reference buses supply.</summary>
    public Transformer? Transformer { get; init; }

    /// <summary>What could replace it, in place of storage.</summary>
    public Transformer? Upgrade { get; init; }

    public required StoragePrices Prices { get; init; }

    /// <summary>How many times each objective matters more than each other: loss, deviation, cost.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> Preferences { get; init; }

    public SearchSize Search { get; init; } = new(50, 300, 200);
}

/// <summary>A day in equal steps, per unit of the peak load and the plants' ratings.</summary>
public sealed record TypicalDay(
    string Name,
    double DaysPerYear,
    IReadOnlyList<double> Load,
    IReadOnlyList<double> Pv,
    IReadOnlyList<double> Wind
)
{
    public double StepHours => 24.0 / Load.Count;

    public double OutputMw(RenewablePlant plant, int step) => plant.RatedPowerMw * (plant.Kind == RenewableKind.Pv ? Pv : Wind)[step];
}

public readonly record struct StorageCandidate(int Bus, int MaxModules);

/// <summary>Its load loss is that at its rating, and goes with the square of its loading.</summary>
public sealed record Transformer(double RatingMva, double NoLoadLossMw, double LoadLossMw, double Cost = 0);

public sealed record StoragePrices
{
    public required int LifeYears { get; init; }

    public required double DiscountRate { get; init; }

    public double InvestmentPerMwh { get; init; }

    public double InvestmentPerMw { get; init; }

    public double UpkeepPerMwhYear { get; init; }

    public double LossPerMwh { get; init; }

    /// <summary>Earned on each MWh that is discharged.</summary>
    public double SpreadPerMwh { get; init; }

    /// <summary>The loss that one unit of voltage deviation counts as.</summary>
    public double DeviationMw { get; init; }

    /// <summary>The share of an investment that is paid back in each year.</summary>
    public double CapitalRecovery => DiscountRate > 0 ? DiscountRate / (1 - Math.Pow(1 + DiscountRate, -LifeYears)) : 1.0 / LifeYears;

    internal double InvestmentIn(StorageUnit module) => (InvestmentPerMwh * module.CapacityMwh) + (InvestmentPerMw * module.MaxDischargeMw);
}
