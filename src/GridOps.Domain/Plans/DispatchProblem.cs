using GridOps.Domain.Assets;

namespace GridOps.Domain.Plans;

/// <summary>Economic dispatch of one moment, with every unit running.</summary>
public sealed record DispatchProblem(IReadOnlyList<DispatchOffer> Units, double DemandMw, LossFormula? Losses = null);

/// <summary>A unit, and the outputs that its ramps let it reach.</summary>
public sealed record DispatchOffer(ThermalUnit Unit, PowerRange Window);

/// <summary>Kron's formula: the loss is P·BP + B0·P + B00, with powers in MW.</summary>
public sealed record LossFormula(IReadOnlyList<IReadOnlyList<double>> BPerMw, IReadOnlyList<double> B0, double B00Mw);

public sealed record DispatchResult
{
    /// <summary>Why there is no dispatch; null where there is one.</summary>
    public string? Fault { get; init; }

    /// <summary>With a fault, the demands that the units can meet. With losses it is one range, in which zones may leave gaps.</summary>
    public IReadOnlyList<PowerRange> FeasibleDemand { get; init; } = [];

    /// <summary>In the order of the units.</summary>
    public IReadOnlyList<double> PowerMw { get; init; } = [];

    public double CostPerHour { get; init; }

    public double LowerBound { get; init; }

    public double LossMw { get; init; }

    public int Evaluations { get; init; }

    /// <summary>For a bat search, each improvement of the cost.</summary>
    public IReadOnlyList<(int Evaluations, double CostPerHour)> Convergence { get; init; } = [];

    public double Gap => new ModelGap(CostPerHour, LowerBound).Relative;
}
