namespace GridOps.Domain.Networks;

public readonly record struct Power(double Mw, double Mvar);

/// <summary>What is connected at one moment, by asset name. Assets that are offline have no injection.</summary>
/// <param name="Leader">The source that holds the voltage and takes up the imbalance.</param>
/// <param name="Injections">Power into the network, so a load's is negative here.</param>
/// <param name="Positions">Of tap changers and capacitor banks.</param>
public sealed record OperatingPoint(
    string Leader,
    IReadOnlyDictionary<string, Power> Injections,
    IReadOnlyDictionary<string, int> Positions
);

public readonly record struct BusVoltage(int Bus, double VmPu, double VaDeg);

/// <summary>A solved AC power flow, with the leader's injection as solved and voltages in the network's bus order. Shunts count as losses.</summary>
public sealed record AcSolution(OperatingPoint Point, IReadOnlyList<BusVoltage> Voltages, double LossMw, IReadOnlyList<int> ViolatedBuses)
{
    /// <summary>Those that carry over 1% more than their rated current.</summary>
    public IReadOnlyList<Branch> OverloadedBranches { get; init; } = [];

    /// <summary>In words; null where there are none.</summary>
    public string? BrokenLimits =>
        ViolatedBuses.Count + OverloadedBranches.Count == 0
            ? null
            : string.Join(
                ", ",
                ViolatedBuses.Select(bus => Invariant($"bus {bus}")).Concat(OverloadedBranches.Select(branch => $"line {branch}"))
            );
}
