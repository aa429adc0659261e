using System.Text.Json.Serialization;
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

    /// <summary>When it was told to stop; null unless it is still running.</summary>
    public DateTimeOffset? ToldToStopAt { get; init; }

    /// <summary>When a start or stop under way was called off, for as long as it may turn out to have happened all the same.</summary>
    public DateTimeOffset? CalledOffAt { get; init; }

    public DateTimeOffset? LockedOutUntil { get; init; }

    /// <summary>Whether the lockout is for that, and not for a trip.</summary>
    public bool FailedToStart { get; init; }

    /// <summary>Its lockout is over, and its own flag has not said since that it is available.</summary>
    [JsonInclude]
    internal bool IsStillOut { get; init; }

    /// <summary>Since a trip or a failed start, it has not been fit for use.</summary>
    internal bool IsOut => LockedOutUntil is not null || IsStillOut;

    /// <summary>Of the runs that have ended since GridOps first saw it.</summary>
    [JsonInclude]
    internal TimeSpan RanFor { get; init; }

    /// <summary>When it was first seen running, where that is all that is known of its start.</summary>
    [JsonInclude]
    internal DateTimeOffset? FoundRunningAt { get; init; }

    /// <summary>Its starts on the day of <see cref="LastStartDay"/>.</summary>
    [JsonInclude]
    internal int Starts { get; init; }

    [JsonInclude]
    internal DateOnly LastStartDay { get; init; }

    internal TimeSpan RunTimeAt(DateTimeOffset now) =>
        RanFor + (Running && now > (Since ?? FoundRunningAt) ? now - (Since ?? FoundRunningAt ?? now) : default);

    internal int StartsOn(DateOnly day) => day == LastStartDay ? Starts : 0;

    /// <summary>With the start or the stop counted that has come since an earlier record.</summary>
    internal UnitRecord CountedFrom(UnitRecord? before, DateTimeOffset now, DateOnly today) =>
        before is null || before.Running == Running ? this with { FoundRunningAt = Running && Since is null ? FoundRunningAt ?? now : null }
        : Running ? this with { Starts = StartsOn(today) + 1, LastStartDay = today }
        : this with { RanFor = before.RunTimeAt(now) };

    /// <summary>
    /// Whether it has been told to start, or to stop, and has not yet or, just after the opposite was called off, may not have.
    /// </summary>
    internal bool IsAwaited(bool toRun) =>
        CalledOffAt is not null ? toRun == (ToldToRunAt is not null)
        : toRun ? !Running && ToldToRunAt is not null
        : Running && ToldToStopAt is not null;

    internal UnitRecord Told(bool toRun, DateTimeOffset now) =>
        this with
        {
            ToldToRunAt = toRun ? ToldToRunAt ?? now : null,
            ToldToStopAt = !toRun && Running ? ToldToStopAt ?? now : null,
            CalledOffAt = IsAwaited(!toRun) ? now : CalledOffAt,
        };

    internal UnitRecord Shifted(TimeSpan step) =>
        this with
        {
            Since = Since + step,
            FoundRunningAt = FoundRunningAt + step,
            ToldToRunAt = ToldToRunAt + step,
            ToldToStopAt = ToldToStopAt + step,
            CalledOffAt = CalledOffAt + step,
            LockedOutUntil = LockedOutUntil + step,
        };

    internal UnitRecord LockedOut(DateTimeOffset now, bool failedToStart) =>
        this with
        {
            ToldToRunAt = null,
            CalledOffAt = null,
            LockedOutUntil = now + UnitTracker.Lockout,
            FailedToStart = failedToStart,
        };
}

/// <summary>Follows a unit from reading to reading: time in state, starts under way, trips and failed starts.</summary>
internal sealed class UnitTracker(ThermalUnit unit, EventLog events)
{
    /// <summary>A unit that tripped or failed to start is left alone this long, or until its available flag comes back on.</summary>
    public static readonly TimeSpan Lockout = TimeSpan.FromHours(1);

    /// <summary>A start has failed after twice its delay and this.</summary>
    private static readonly TimeSpan StartGrace = TimeSpan.FromMinutes(3);

    /// <summary>A device or a reading may be this late, so that a command crosses with the news of what the one before has done.</summary>
    private static readonly TimeSpan Crossing = TimeSpan.FromSeconds(50);

    /// <summary>With no record, a unit is taken to be free to start or stop, and cold.</summary>
    private static readonly TimeSpan LongAgo = TimeSpan.FromDays(365);

    /// <summary>After this a start that has not shown has failed.</summary>
    public TimeSpan StartTimeout => (2 * unit.StartDelay) + StartGrace;

    public UnitRecord Observe(UnitRecord? before, bool running, bool available, DateTimeOffset now)
    {
        var record = before is null
            ? new UnitRecord(unit.Name, running, null) { Available = available }
            : Next(before, running, available, now);
        record = record with { IsStillOut = (record.IsOut || before?.IsOut == true) && !available && !running };
        var isOut = record.IsOut;
        events.Track(
            Severity.Critical,
            EventKind.UnitTripped,
            unit.Name,
            isOut && !record.FailedToStart ? "stopped without being told to" : null
        );
        events.Track(
            Severity.Critical,
            EventKind.StartFailed,
            unit.Name,
            isOut && record.FailedToStart ? "was told to start, and has not come online" : null
        );
        return record;
    }

    private UnitRecord Next(UnitRecord before, bool running, bool available, DateTimeOffset now)
    {
        var isReset = (available && !before.Available) || (running && !before.Running) || before.LockedOutUntil <= now;
        var isToldToRun = before.ToldToRunAt is not null;
        var record = before with
        {
            Running = running,
            Since = running == before.Running ? before.Since : now,
            Available = available,
            ToldToStopAt =
                !running || isToldToRun ? null
                : before.Running ? before.ToldToStopAt
                : before.CalledOffAt,
            CalledOffAt = now - before.CalledOffAt < Crossing ? before.CalledOffAt : null,
            LockedOutUntil = isReset ? null : before.LockedOutUntil,
        };
        if (before.Running && !running && ((isToldToRun && before.CalledOffAt is null) || !available))
        {
            return record.LockedOut(now, failedToStart: false);
        }

        if (!running && now - before.ToldToRunAt > StartTimeout)
        {
            return record.LockedOut(now, failedToStart: true);
        }

        if (running != before.Running)
        {
            events.Tell(running ? EventKind.UnitStarted : EventKind.UnitStopped, unit.Name, running ? "online" : "offline");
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
            StoppingFor = record.Running ? now - record.ToldToStopAt : null,
        };
    }
}
