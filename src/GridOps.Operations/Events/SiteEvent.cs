using System.Text.Json.Serialization;

namespace GridOps.Operations.Events;

public enum Severity
{
    Info,
    Warning,
    Critical,
}

public enum EventKind
{
    LinkUp,
    LinkDown,
    TagFault,
    DataMissing,
    UnitStarted,
    UnitStopped,
    UnitTripped,
    StartFailed,
    PlanMade,
    Shortfall,
    VoltageViolation,
    ForecastFault,
    RunFailed,
    WriteFailed,
    ClockSkew,
    Switched,
    VoltageMismatch,
    ServiceStarted,
    AlarmCleared,
    AlarmAcknowledged,
    Commanded,
    ApprovalNeeded,
    NotFollowing,
    LocalControl,
    Fallback,
    LoadShed,
    Frequency,
    SiteFault,
    JournalFault,
    Leadership,
    NodeFault,
    DispatchOverdue,
    OverrideWaits,
    SetpointLost,
    Unavailable,
    PriceFault,
    Called,
    CallFault,
}

/// <summary>Something that an operator would want to know. The subject is an asset, a server, a signal or a kind of run.</summary>
public sealed record SiteEvent(DateTimeOffset Time, Severity Severity, EventKind Kind, string Subject, string Message)
{
    /// <summary>Rises from event to event, with gaps.</summary>
    public long Id { get; init; }

    /// <summary>The alarm that it raises or changes, as that now stands.</summary>
    public Alarm? Alarm { get; init; }
}

/// <summary>
/// One occurrence of a lasting fault. It has the id of the event that raised it, and its time, severity and message never change. It
/// stands until it is both cleared and acknowledged.
/// </summary>
public sealed record Alarm(long Id, DateTimeOffset RaisedAt, Severity Severity, EventKind Kind, string Subject, string Message)
{
    public DateTimeOffset? ClearedAt { get; init; }

    public DateTimeOffset? AcknowledgedAt { get; init; }

    public string? AcknowledgedBy { get; init; }

    public bool IsStanding => ClearedAt is null || (AcknowledgedAt is null && !IsRetired);

    /// <summary>How its cause was last described, where that differs from the message.</summary>
    [JsonInclude]
    internal string? LatestMessage { get; init; }

    /// <summary>Tells apart the faults that one kind and subject can have in turn.</summary>
    [JsonInclude]
    internal string? Condition { get; init; }

    /// <summary>It has cleared, and no longer waits for an acknowledgement.</summary>
    [JsonInclude]
    internal bool IsRetired { get; init; }

    /// <summary>Whether its subject is an asset, or one of that asset's signals.</summary>
    internal bool IsAbout(string asset) => Subjects.IsAbout(Subject, asset);
}

/// <summary>Those of ISA-18.2. What is suppressed by design is never raised, and so has none.</summary>
internal enum AlarmState
{
    Unacknowledged,
    Acknowledged,
    ReturnedUnacknowledged,
    Normal,
    Shelved,
    OutOfService,
}

internal static class Subjects
{
    public static bool IsAbout(string subject, string asset) =>
        subject == asset || subject.StartsWith($"{asset}.", StringComparison.Ordinal);
}
