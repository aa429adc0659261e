using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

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
}

/// <summary>Something that an operator would want to know. The subject is an asset, a server, a signal or a kind of run.</summary>
public sealed record SiteEvent(DateTimeOffset Time, Severity Severity, EventKind Kind, string Subject, string Message);

/// <summary>Sends events to the log and to whoever listens.</summary>
public sealed partial class EventLog(TimeProvider clock, ILogger logger)
{
    private readonly ConcurrentDictionary<(EventKind, string), string> _standing = new();

    public Broadcast<SiteEvent> Stream { get; } = new(capacity: 1000);

    public void Raise(Severity severity, EventKind kind, string subject, string message)
    {
        // Names and reasons come from files and other machines, and must not be able to forge a line of the log.
        var (safeSubject, safeMessage) = (OneLine(subject), OneLine(message));
        var level = severity == Severity.Info ? LogLevel.Information : LogLevel.Warning;
        LogEvent(logger, level, kind, safeSubject, safeMessage);
        Stream.Publish(new SiteEvent(clock.GetUtcNow(), severity, kind, safeSubject, safeMessage));
    }

    /// <summary>Reports a lasting condition when it begins or changes, not every time that it is seen. Null ends it.</summary>
    public void Track(Severity severity, EventKind kind, string subject, string? message)
    {
        if (message is null)
        {
            _standing.TryRemove((kind, subject), out _);
        }
        else if (_standing.GetValueOrDefault((kind, subject)) != message)
        {
            _standing[(kind, subject)] = message;
            Raise(severity, kind, subject, message);
        }
    }

    private static string OneLine(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    [LoggerMessage(Message = "{Kind} {Subject}: {Message}")]
    private static partial void LogEvent(ILogger logger, LogLevel level, EventKind kind, string subject, string message);
}
