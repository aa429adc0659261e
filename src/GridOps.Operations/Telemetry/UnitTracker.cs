using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Operations.Events;

namespace GridOps.Operations.Telemetry;

/// <summary>What one reading of a unit cannot tell.</summary>
/// <param name="Name">The unit's.</param>
/// <param name="Running">As last seen.</param>
/// <param name="Since">When it started or stopped; null where that was before GridOps first saw it.</param>
public sealed record UnitRecord(string Name, bool Running, DateTimeOffset? Since)
{
    /// <summary>Its own available flag, as last seen.</summary>
    public bool Available { get; init; } = true;

    /// <summary>When it was told to run; null while it is told to stop, or told nothing.</summary>
    public DateTimeOffset? ToldToRunAt { get; init; }

    public DateTimeOffset? LockedOutUntil { get; init; }
}

/// <summary>Follows a unit from reading to reading: time in state, starts under way, trips and failed starts.</summary>
internal sealed class UnitTracker(ThermalUnit unit, EventLog events)
{
    /// <summary>A unit that tripped or failed to start is left alone this long, or until its available flag comes back on.</summary>
    private static readonly TimeSpan Lockout = TimeSpan.FromHours(1);

    /// <summary>A start has failed after twice its delay and this.</summary>
    private static readonly TimeSpan StartGrace = TimeSpan.FromMinutes(3);

    /// <summary>With no record, a unit is taken to be free to start or stop, and cold.</summary>
    private static readonly TimeSpan LongAgo = TimeSpan.FromDays(365);

    public UnitRecord Observe(UnitRecord? before, bool running, bool available, DateTimeOffset now)
    {
        if (before is null)
        {
            return new UnitRecord(unit.Name, running, null) { Available = available };
        }

        var isReset = (available && !before.Available) || (running && !before.Running) || before.LockedOutUntil <= now;
        var record = before with
        {
            Running = running,
            Since = running == before.Running ? before.Since : now,
            Available = available,
            LockedOutUntil = isReset ? null : before.LockedOutUntil,
        };
        if (before.Running && !running && (before.ToldToRunAt is not null || !available))
        {
            events.Raise(Severity.Critical, EventKind.UnitTripped, unit.Name, "stopped without being told to");
            return record with { ToldToRunAt = null, LockedOutUntil = now + Lockout };
        }

        if (!running && now - before.ToldToRunAt > (2 * unit.StartDelay) + StartGrace)
        {
            events.Raise(Severity.Critical, EventKind.StartFailed, unit.Name, "was told to start, and has not come online");
            return record with { ToldToRunAt = null, LockedOutUntil = now + Lockout };
        }

        if (running != before.Running)
        {
            events.Raise(Severity.Info, running ? EventKind.UnitStarted : EventKind.UnitStopped, unit.Name, running ? "online" : "offline");
        }

        return record;
    }

    public UnitState StateOf(UnitRecord record, double powerMw, DateTimeOffset now)
    {
        var isAvailable = record.Available && record.LockedOutUntil is null;
        var onlineAt = isAvailable && !record.Running ? record.ToldToRunAt + unit.StartDelay : null;
        return new UnitState(record.Running, record.Since > now ? TimeSpan.Zero : (now - record.Since) ?? LongAgo, powerMw)
        {
            Available = isAvailable,
            OnlineAt = onlineAt < now ? now : onlineAt,
        };
    }
}
