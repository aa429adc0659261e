using System.Text.Json.Serialization;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;

namespace GridOps.Domain.Plans;

/// <summary>A schedule, with what it assumed and how far from the best it can be.</summary>
public sealed record Plan
{
    /// <summary>The run that made it.</summary>
    public long RunId { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    /// <summary>With the losses of the AC power flow.</summary>
    public required CommitmentProblem Problem { get; init; }

    public required Schedule Schedule { get; init; }

    public required ModelGap Gap { get; init; }

    /// <summary>By period; null where no source holds the voltage or the power flow has no solution.</summary>
    public required IReadOnlyList<NetworkPlan?> Network { get; init; }

    public IReadOnlyList<ForecastBasis> Forecasts { get; init; } = [];

    /// <summary>The switches that were open. It holds for that topology alone.</summary>
    public IReadOnlyList<string> Open { get; init; } = [];

    /// <summary>Its solve reached the time limit before it had proved the gap that was asked for.</summary>
    [JsonInclude]
    internal bool IsCutShort { get; init; }

    /// <summary>The start of the first period whose prices are not out yet, and are taken from the last day that is known.</summary>
    [JsonInclude]
    internal DateTimeOffset? EstimatedPricesFrom { get; init; }

    /// <summary>The start of the first period whose dated prices are missing, and which runs on those of the site file.</summary>
    [JsonInclude]
    internal DateTimeOffset? FallbackPricesFrom { get; init; }

    /// <summary>Null where there was no plan before it to compare it with.</summary>
    [JsonInclude]
    internal PlanChanges? Changes { get; init; }

    /// <summary>Of a day-ahead plan.</summary>
    [JsonInclude]
    internal PlanPremises? Premises { get; init; }

    /// <summary>For a day-ahead plan that was made again, the exchange that an earlier one has declared for its periods.</summary>
    [JsonInclude]
    internal IReadOnlyList<double>? BindingExchangeMw { get; init; }

    /// <summary>What it holds the grid's exchange to; null where it was made without the grid and is bound to nothing.</summary>
    internal IReadOnlyList<double>? DeclaredMw => BindingExchangeMw ?? (Problem.Exchange is null ? null : Schedule.ExchangeMw);

    public Period Horizon => new(Problem.Periods[0].Start, Problem.Periods[^1].End - Problem.Periods[0].Start);

    internal List<AssetPlan> Parts => Schedule.PartsOf(Problem);

    /// <summary>Null where the loads share the demand by their peaks.</summary>
    internal Dictionary<string, double>? LoadSharesAt(DateTimeOffset instant) =>
        Problem.LoadShares.Count > 0 && PeriodAt(instant) is { } t
            ? Problem.LoadShares.ToDictionary(load => load.Key, load => load.Value[t])
            : null;

    public int? PeriodAt(DateTimeOffset instant)
    {
        for (var index = 0; index < Problem.Periods.Count; index++)
        {
            if (Problem.Periods[index].Contains(instant))
            {
                return index;
            }
        }

        return null;
    }
}

/// <summary>
/// The commitment model's best objective, shortfall prices included, and the bound proved for it. AC power flow is not in it.
/// </summary>
public sealed record ModelGap(double Objective, double LowerBound)
{
    public double Relative => Math.Max(0, Objective - LowerBound) / Math.Max(Math.Abs(Objective), 1);
}

/// <summary>The AC power flow of one period, and the voltage controls that it assumed.</summary>
public sealed record NetworkPlan(
    double MinVoltagePu,
    double MaxVoltagePu,
    IReadOnlyList<int> ViolatedBuses,
    IReadOnlyDictionary<string, int> Positions
);
