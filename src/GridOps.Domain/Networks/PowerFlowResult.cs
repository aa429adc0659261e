namespace GridOps.Domain.Networks;

/// <summary>A bus's voltage, and the power that its generation and demand together put into the network.</summary>
public sealed record BusFlow(int Id, bool IsEnergised, double VmPu, double VaDeg, Power Net);

/// <summary>The power into each end of a branch. Loading is its larger current over the rated one, where it has a rating.</summary>
public sealed record BranchFlow(int FromBus, int ToBus, bool IsEnergised, Power From, Power To, double? Loading, double StabilityIndex)
{
    public double LossMw => From.Mw + To.Mw;
}

/// <summary>A power flow, with buses and branches in the network's order.</summary>
public sealed record PowerFlowResult
{
    /// <summary>Why there is no solution, and where; null where there is one.</summary>
    public string? Fault { get; init; }

    /// <summary>Solved by the sweep, and not by Newton's method.</summary>
    public bool IsSwept { get; init; }

    /// <summary>In the branches. What bus conductances take is not in it.</summary>
    public double LossMw { get; init; }

    public IReadOnlyList<BusFlow> Buses { get; init; } = [];

    public IReadOnlyList<BranchFlow> Branches { get; init; } = [];

    /// <summary>Regulated buses that are at a reactive limit.</summary>
    public IReadOnlyList<int> LimitedBuses { get; init; } = [];

    /// <summary>Regulated buses that were made the reference of an island that had none.</summary>
    public IReadOnlyList<int> PromotedBuses { get; init; } = [];

    /// <summary>The largest of any branch. It reaches 1 at voltage collapse.</summary>
    public double StabilityIndex => Branches.Select(branch => branch.StabilityIndex).DefaultIfEmpty().Max();
}
