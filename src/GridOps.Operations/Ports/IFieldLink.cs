using GridOps.Domain.Signals;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Ports;

public enum WriteOutcome
{
    /// <summary>The device took it and, where it can be read, showed it back.</summary>
    Written,

    /// <summary>It never left, or was stopped at the fence.</summary>
    NotSent,
    Refused,

    /// <summary>It left, and may or may not have taken effect.</summary>
    Unknown,
}

/// <param name="Outcome">What is known of it.</param>
/// <param name="Detail">The device's own word for the outcome, or why it could not be asked.</param>
public sealed record WriteResult(WriteOutcome Outcome, string Detail)
{
    public bool IsWritten => Outcome == WriteOutcome.Written;
}

/// <summary>What lets a device refuse a write that comes late.</summary>
/// <param name="Leadership">Of the sender. A device that has seen a higher one must refuse.</param>
/// <param name="ExpiresAt">After this the sender may no longer lead.</param>
public readonly record struct Fence(long Leadership, DateTimeOffset ExpiresAt)
{
    /// <summary>How far the sender's clock has been set forward since it started.</summary>
    internal TimeSpan ClockSteps { get; init; }

    /// <summary>
    /// With its expiry by the sender's clock as it is now or as it was before it was set, whichever a server's is nearer to.
    /// </summary>
    internal Fence ForServerAt(DateTimeOffset? serverTime) =>
        serverTime is { } time && (ExpiresAt - ClockSteps - time).Duration() < (ExpiresAt - time).Duration()
            ? this with
            {
                ExpiresAt = ExpiresAt - ClockSteps,
            }
            : this;
}

/// <summary>The way to the plant.</summary>
public interface IFieldLink
{
    /// <summary>Keeps measurements and link states up to date, through any fault, until cancelled.</summary>
    Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation);

    /// <summary>One result for each setpoint. A write is tried once, now, and never queued for later.</summary>
    Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints, Fence fence);

    /// <summary>Changes the heartbeat of each server that has one. The results are by the server's name.</summary>
    Task<IReadOnlyDictionary<string, WriteResult>> BeatAsync(Fence fence);
}
