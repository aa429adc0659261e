using GridOps.Domain.Plans;

namespace GridOps.Operations.Control;

/// <summary>What the setpoints go by, from the best to the last resort.</summary>
public enum ControlLevel
{
    /// <summary>There have been none yet.</summary>
    Waiting,
    Normal,

    /// <summary>Live measurements, around a plan that should have been replaced by now.</summary>
    LastPlan,

    /// <summary>The plan's own figures.</summary>
    BlindPlan,
    SafeState,
}

/// <param name="Level">Of the last setpoints.</param>
/// <param name="ExpiresAt">Unless they are renewed; null where they already have.</param>
/// <param name="Decision">The last that was made from live measurements.</param>
public sealed record ControlStatus(ControlLevel Level, DateTimeOffset? ExpiresAt, DispatchDecision? Decision);
