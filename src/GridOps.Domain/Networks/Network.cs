namespace GridOps.Domain.Networks;

/// <summary>A balanced three-phase network, as its single-line equivalent.</summary>
public sealed record Network
{
    /// <summary>The network of a site that describes none.</summary>
    public static Network SingleBus { get; } = new() { Buses = [new Bus(1, 0.9, 1.1)], Branches = [] };

    public double BaseMva { get; init; } = 1;

    public required IReadOnlyList<Bus> Buses { get; init; }

    public required IReadOnlyList<Branch> Branches { get; init; }

    /// <summary>What the grid, or an island's leading source, holds at its own bus.</summary>
    public double ReferenceVoltagePu { get; init; } = 1;

    /// <summary>How far inside the limits voltages are steered, so that they stay there between two dispatches.</summary>
    public double VoltageMarginPu { get; init; } = 0.01;
}

public sealed record Bus(int Id, double MinVoltagePu, double MaxVoltagePu)
{
    /// <summary>A voltage violates its limits when it is further outside them than this.</summary>
    public const double ViolationTolerancePu = 0.001;

    public bool IsViolatedBy(double vmPu) =>
        vmPu < MinVoltagePu - ViolationTolerancePu || vmPu > MaxVoltagePu + ViolationTolerancePu;
}

public sealed record Branch(int FromBus, int ToBus, double ResistancePu, double ReactancePu, bool InService = true);
