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
}

/// <summary>Something that an operator would want to know. The subject is an asset, a server, a signal or a kind of run.</summary>
public sealed record SiteEvent(DateTimeOffset Time, Severity Severity, EventKind Kind, string Subject, string Message)
{
    /// <summary>Rises from event to event, with gaps.</summary>
    public long Id { get; init; }

    /// <summary>The alarm that it raises or changes, as that now stands.</summary>
    public Alarm? Alarm { get; init; }
}

/// <summary>A lasting fault. It has the id of the event that raised it, and stands until it is both cleared and acknowledged.</summary>
public sealed record Alarm(long Id, DateTimeOffset RaisedAt, Severity Severity, EventKind Kind, string Subject, string Message)
{
    public DateTimeOffset? ClearedAt { get; init; }

    public DateTimeOffset? AcknowledgedAt { get; init; }

    public string? AcknowledgedBy { get; init; }

    public bool IsStanding => ClearedAt is null || AcknowledgedAt is null;
}
