namespace GridOps.Domain.Networks;

public enum BusKind
{
    /// <summary>Its active and reactive power are given.</summary>
    Load = 1,

    /// <summary>Its generators hold its voltage, if any of them runs.</summary>
    Regulated = 2,

    /// <summary>They also hold its angle, and take up the imbalance of its island.</summary>
    Reference = 3,
    Isolated = 4,
}

/// <summary>A bus's part in a case. The voltage is where the solver starts; a reference bus keeps the angle.</summary>
public sealed record BusCondition(BusKind Kind, Power Demand, double VmPu = 1, double VaDeg = 0);

public sealed record Generator(int Bus, Power Output, double VoltagePu, bool InService = true)
{
    public double MinReactiveMvar { get; init; } = double.NegativeInfinity;

    public double MaxReactiveMvar { get; init; } = double.PositiveInfinity;
}

/// <summary>A network with its demand and generation. The conditions are in the order of its buses.</summary>
public sealed record PowerFlowCase(Network Network, IReadOnlyList<BusCondition> Conditions, IReadOnlyList<Generator> Generators);
