using GridOps.Domain.Networks;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Plans;

/// <summary>The setpoints for the next real-time interval, and what they are expected to do.</summary>
public sealed record DispatchDecision
{
    /// <summary>In the order of writing: starts first, stops last.</summary>
    public required IReadOnlyList<Setpoint> Setpoints { get; init; }

    /// <summary>Null where no source holds the voltage or the power flow has no solution.</summary>
    public required AcSolution? Expected { get; init; }

    /// <summary>Demand that the setpoints leave uncovered; negative for a surplus.</summary>
    public double ImbalanceMw { get; init; }

    public double ReserveMw { get; init; }

    public double RequiredReserveMw { get; init; }

    /// <summary>How much more units, storage and the grid together supply than the plan expected.</summary>
    public double DeviationMw { get; init; }

    /// <summary>The loads that are to be disconnected. Their demand is in none of the figures above.</summary>
    public IReadOnlyList<string> Shed { get; init; } = [];

    /// <summary>Units that the plan has off, kept running because stopping them now would not be safe.</summary>
    public IReadOnlyList<string> HeldUnits { get; init; } = [];

    /// <summary>Units that are told to start because supply is about to be short, although the plan has them off.</summary>
    internal IReadOnlyList<string> CalledUnits { get; init; } = [];

    /// <summary>The stores bid by what their energy is worth, which holds however far the plant is from the plan.</summary>
    internal bool IsByValue { get; init; }

    /// <summary>Overrides that are not obeyed yet, since the other sources cannot carry the demand.</summary>
    internal IReadOnlyList<Pin> WaitingOverrides { get; init; } = [];
}
