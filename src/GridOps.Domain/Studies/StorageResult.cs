using GridOps.Domain.Networks;

namespace GridOps.Domain.Studies;

/// <summary>One member of the front.</summary>
/// <param name="Modules">At each candidate.</param>
/// <param name="Objectives">Losses in MWh a year, the mean voltage deviation, and the cost a year.</param>
/// <param name="Score">Its vague-set score, from -1 to 1.</param>
public sealed record StoragePlan(IReadOnlyList<int> Modules, IReadOnlyList<double> Objectives, double Score);

/// <summary>One step of a day. Storage is that of all sites together, with discharge positive, and its charge is that at the step's end.</summary>
public sealed record OperatedStep(PowerFlowResult Flow, double StorageMw, double Soc, Power Supply, double LossMw, double Deviation);

/// <summary>The network over the typical days, with its money for one year: G1 to G4 of the paper.</summary>
public sealed record StorageScenario(string Name, IReadOnlyList<IReadOnlyList<OperatedStep>> Days)
{
    /// <summary>The worst of each kind of limit that it breaks, in words.</summary>
    public IReadOnlyList<string> Violations { get; init; } = [];

    public double LossMwh { get; init; }

    public double Deviation { get; init; }

    public double LossCost { get; init; }

    public double DeviationCost { get; init; }

    public double AssetCost { get; init; }

    /// <summary>The price spread on what is discharged, less the storage's own losses.</summary>
    public double Earnings { get; init; }

    public double Net => Earnings - LossCost - DeviationCost - AssetCost;
}

public sealed record StorageResult
{
    /// <summary>Why there is no plan; null where there is one.</summary>
    public string? Fault { get; init; }

    /// <summary>In rising order of cost.</summary>
    public IReadOnlyList<StoragePlan> Front { get; init; } = [];

    public int Chosen { get; init; }

    public IReadOnlyList<double> AhpWeights { get; init; } = [];

    public double ConsistencyRatio { get; init; }

    public IReadOnlyList<double> EntropyWeights { get; init; } = [];

    public IReadOnlyList<double> Weights { get; init; } = [];

    /// <summary>No generation; generation; generation with the chosen storage; and then any transformer upgrade.</summary>
    public IReadOnlyList<StorageScenario> Scenarios { get; init; } = [];

    public int Evaluations { get; init; }
}
