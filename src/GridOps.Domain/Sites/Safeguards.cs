using GridOps.Domain.Signals;

namespace GridOps.Domain.Sites;

/// <summary>What the loop does when devices, data or supply fail.</summary>
public sealed record Safeguards
{
    /// <summary>Null for one that suits the cadence.</summary>
    public TimeSpan? SetpointLifetime { get; init; }

    /// <summary>A device that is away from its setpoint this long is not following.</summary>
    public TimeSpan FollowTimeout { get; init; } = TimeSpan.FromMinutes(3);

    /// <summary>The least time from shedding or restoring one load to restoring the next.</summary>
    public TimeSpan RestoreDelay { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>Written when there is no plan to follow. Other setpoints stay as they are.</summary>
    public IReadOnlyList<Setpoint> SafeState { get; init; } = [];
}
