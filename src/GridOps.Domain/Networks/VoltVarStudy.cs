using GridOps.Domain.Assets;

namespace GridOps.Domain.Networks;

public enum VoltVarObjective
{
    Loss,

    /// <summary>The least value of the largest branch stability index.</summary>
    Stability,

    /// <summary>The greatest value of the lesser of the two memberships.</summary>
    Fuzzy,
}

/// <summary>A generator or converter with a given active power, on top of the case, whose reactive power is to be chosen.</summary>
public sealed record ReactiveSource : Asset
{
    public double PowerMw { get; init; }

    public double MinMvar { get; init; }

    public double MaxMvar { get; init; }
}

public sealed record VoltVarStudy(PowerFlowCase Case, IReadOnlyList<ReactiveSource> Sources, IReadOnlyList<SteppedDevice> Devices)
{
    public VoltVarObjective Objective { get; init; }
}

/// <summary>The settings that a study chose, by name, and their power flow.</summary>
public sealed record VoltVarResult
{
    /// <summary>A voltage or a loading this close to its limit is within it.</summary>
    public const double Tolerance = 1e-6;

    public required PowerFlowResult Flow { get; init; }

    public IReadOnlyDictionary<string, double> ReactiveMvar { get; init; } = new Dictionary<string, double>();

    public IReadOnlyDictionary<string, int> Positions { get; init; } = new Dictionary<string, int>();

    public IReadOnlyList<BusFlow> ViolatedBuses { get; init; } = [];

    public IReadOnlyList<BranchFlow> OverloadedBranches { get; init; } = [];

    /// <summary>With every control as near to zero as it goes. Null where that has no power flow.</summary>
    public double? NeutralLossMw { get; init; }

    /// <summary>For the fuzzy objective, the lesser membership, from 0 to 1.</summary>
    public double? Satisfaction { get; init; }

    /// <summary>For a bat search, the settings that it tried.</summary>
    public int? Evaluations { get; init; }

    public bool IsFeasible => Flow.Fault is null && ViolatedBuses.Count == 0 && OverloadedBranches.Count == 0;

    public static VoltVarResult Of(
        Network network,
        PowerFlowResult flow,
        IReadOnlyDictionary<string, double> reactiveMvar,
        IReadOnlyDictionary<string, int> positions
    ) =>
        new()
        {
            Flow = flow,
            ReactiveMvar = reactiveMvar,
            Positions = positions,
            ViolatedBuses =
            [
                .. flow.Buses.Where(
                    (bus, index) =>
                        bus.IsEnergised
                        && Math.Max(network.Buses[index].MinVoltagePu - bus.VmPu, bus.VmPu - network.Buses[index].MaxVoltagePu) > Tolerance
                ),
            ],
            OverloadedBranches = [.. flow.Branches.Where(branch => branch.Loading > 1 + Tolerance)],
        };
}
