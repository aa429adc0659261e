namespace GridOps.Domain.Studies;

/// <summary>A part of a zone. Areas are numbered from 1.</summary>
public sealed record DecisionArea(int Number, Zone Zone, Rectangle Bounds, IReadOnlyList<Resource> Resources);

/// <summary>All of one area's resources of one group.</summary>
public readonly record struct Choice(int Area, ResourceGroup Group);

/// <summary>One member of the front.</summary>
/// <param name="Choices">What it takes.</param>
/// <param name="Objectives">Cost a day, volatility, generation used in MWh and negated, and dispersion.</param>
/// <param name="Score">From 0 to 1.</param>
public sealed record Selection(IReadOnlyList<Choice> Choices, IReadOnlyList<double> Objectives, double Score);

public sealed record VirtualPlantResult
{
    /// <summary>Why there is no selection; null where there is one.</summary>
    public string? Fault { get; init; }

    /// <summary>With a fault, the constraints that cause it.</summary>
    public IReadOnlyList<PlantConstraint> Blocking { get; init; } = [];

    public IReadOnlyList<DecisionArea> Areas { get; init; } = [];

    /// <summary>In rising order of cost.</summary>
    public IReadOnlyList<Selection> Front { get; init; } = [];

    public int Chosen { get; init; }

    public IReadOnlyList<double> Weights { get; init; } = [];

    /// <summary>Every selection was tried.</summary>
    public bool IsExact { get; init; }

    public int Evaluations { get; init; }

    /// <summary>Of the chosen selection, by hour, for each kind that it has.</summary>
    public IReadOnlyDictionary<ResourceKind, IReadOnlyList<double>> PowerMw { get; init; } =
        new Dictionary<ResourceKind, IReadOnlyList<double>>();

    public IReadOnlyList<double> OutputMw { get; init; } = [];

    /// <summary>Of each pair of those kinds, from 0 for curves that move alike towards 1.</summary>
    public IReadOnlyList<(ResourceKind First, ResourceKind Second, double Value)> Complementarity { get; init; } = [];

    /// <summary>The same study with each zone as one area. Null in that study itself.</summary>
    public VirtualPlantResult? Preliminary { get; init; }
}
