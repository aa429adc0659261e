using GridOps.Domain.Time;

namespace GridOps.Domain.Studies;

/// <summary>The plant at the end of a quarter-hour of a backtest, with its cost so far and its stored energy valued.</summary>
public readonly record struct BacktestSample(DateTimeOffset Time, double Cost, double ThermalMw, double StoredMwh, int UnitsRunning);

/// <summary>How one way to run the plant did, by the simulator's own account.</summary>
public sealed record StrategyResult(string Name)
{
    /// <summary>With the fall in stored energy valued.</summary>
    public double Cost { get; init; }

    public double StoredEnergyChangeMwh { get; init; }

    public int Starts { get; init; }

    public double CurtailedMwh { get; init; }

    public double LossMwh { get; init; }

    public double UnservedMwh { get; init; }

    public int VoltageViolations { get; init; }

    public int TapOperations { get; init; }

    /// <summary>Of the loop, for whatever reason.</summary>
    public int FailedRuns { get; init; }

    public IReadOnlyList<BacktestSample> Samples { get; init; } = [];
}

/// <summary>The strategies are GridOps, the rule-based controller, and GridOps with perfect foresight, in that order.</summary>
public sealed record BacktestResult(Period Span, double StoredEnergyValuePerMwh, IReadOnlyList<StrategyResult> Strategies)
{
    /// <summary>As a share of the rule-based cost.</summary>
    public double Saving => (Strategies[1].Cost - Strategies[0].Cost) / Math.Max(1e-9, Math.Abs(Strategies[1].Cost));

    /// <summary>As a share of the cost with perfect foresight.</summary>
    public double CostOfUncertainty => (Strategies[0].Cost - Strategies[2].Cost) / Math.Max(1e-9, Math.Abs(Strategies[2].Cost));
}
