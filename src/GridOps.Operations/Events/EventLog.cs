using System.Text.Json;
using Microsoft.Extensions.Logging;

namespace GridOps.Operations.Events;

/// <summary>Keeps the standing alarms, and sends events to the log and to whoever listens.</summary>
public sealed partial class EventLog(TimeProvider clock, ILogger logger)
{
    internal const int Capacity = 10_000;
    internal const string Unwatched = "not watched across the restart";

    /// <summary>As the API and the docs spell them.</summary>
    private static readonly Dictionary<EventKind, string> LoggedNames = Enum.GetValues<EventKind>()
        .ToDictionary(kind => kind, kind => JsonNamingPolicy.SnakeCaseUpper.ConvertName(kind.ToString()));

    private readonly Lock _lock = new();
    private readonly Dictionary<(EventKind, string), Alarm> _standing = [];
    private long _lastId;

    public Feed<SiteEvent> Stream { get; } = new(Capacity);

    internal long LastId => Interlocked.Read(ref _lastId);

    /// <summary>Those that wait for an operator come first, then the gravest, then the newest.</summary>
    public IReadOnlyList<Alarm> Alarms()
    {
        lock (_lock)
        {
            return
            [
                .. _standing.Values.OrderByDescending(alarm =>
                    (alarm.AcknowledgedAt is null, alarm.ClearedAt is null, alarm.Severity, alarm.Id)
                ),
            ];
        }
    }

    /// <summary>Something that needs no answer.</summary>
    public void Tell(EventKind kind, string subject, string message)
    {
        lock (_lock)
        {
            Publish(Severity.Info, kind, OneLine(subject), OneLine(message), null);
        }
    }

    /// <summary>
    /// Raises the alarm of a lasting condition, or clears it for null. There is an event when it begins or changes, not every time that it
    /// is seen. One that comes back before it was acknowledged is the same alarm.
    /// </summary>
    public void Track(Severity severity, EventKind kind, string subject, string? message)
    {
        subject = OneLine(subject);
        lock (_lock)
        {
            var alarm = _standing.GetValueOrDefault((kind, subject));
            if (message is null)
            {
                Clear(alarm, "cleared");
            }
            else if (OneLine(message) is var line && (alarm is not { ClearedAt: null } || alarm.Message != line))
            {
                // An acknowledgement is not one of something graver.
                alarm ??= new Alarm(_lastId + 1, clock.GetUtcNow(), severity, kind, subject, line);
                alarm = severity > alarm.Severity ? alarm with { AcknowledgedAt = null, AcknowledgedBy = null } : alarm;
                Publish(severity, kind, subject, line, alarm with { Severity = severity, Message = line, ClearedAt = null });
            }
        }
    }

    /// <summary>Does nothing for one that does not stand, or has been acknowledged.</summary>
    internal void Acknowledge(long id, string by)
    {
        lock (_lock)
        {
            if (_standing.Values.FirstOrDefault(each => each.Id == id && each.AcknowledgedAt is null) is { } alarm)
            {
                alarm = alarm with { AcknowledgedAt = clock.GetUtcNow(), AcknowledgedBy = by };
                Publish(Severity.Info, EventKind.AlarmAcknowledged, alarm.Subject, $"acknowledged by {by}: {alarm.Message}", alarm);
            }
        }
    }

    /// <summary>For when those who raised them are gone. What still holds is raised again by their successors.</summary>
    internal void ClearAll(string why, Func<Alarm, bool> isTheirs)
    {
        lock (_lock)
        {
            _standing.Values.Where(isTheirs).ToList().ForEach(alarm => Clear(alarm, why));
        }
    }

    /// <summary>One alarm for a journal that cannot be used, whoever finds it so.</summary>
    internal void TrackJournal(string? fault) =>
        Track(Severity.Critical, EventKind.JournalFault, "journal", fault is null ? null : $"nothing is written to the plant: {fault}");

    /// <summary>
    /// Takes the alarms that another process left in place of this one's, and returns the id after which events count. Ids leave room
    /// for events that the other sent out and did not live to store.
    /// </summary>
    internal long Restore(long lastId, IEnumerable<Alarm> standing, Func<Alarm, bool> isKept, string? started)
    {
        lock (_lock)
        {
            var own = _standing.Values.Where(alarm => alarm.ClearedAt is null && isKept(alarm)).ToList();
            var floor = _lastId = Math.Max(_lastId, lastId == 0 ? 0 : lastId + Capacity);
            _standing.Clear();
            standing.ToList().ForEach(alarm => _standing[(alarm.Kind, alarm.Subject)] = alarm);
            if (started is not null)
            {
                Tell(EventKind.ServiceStarted, started, "the service has started");
            }

            ClearAll(Unwatched, alarm => !own.Exists(each => (each.Kind, each.Subject) == (alarm.Kind, alarm.Subject)));
            own.ForEach(alarm => Track(alarm.Severity, alarm.Kind, alarm.Subject, alarm.Message));
            return floor;
        }
    }

    /// <summary>Names and reasons come from files and other machines, and must not be able to forge a line of the log.</summary>
    private static string OneLine(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;

    [LoggerMessage(Message = "{Kind} {Subject}: {Message}")]
    private static partial void LogEvent(ILogger logger, LogLevel level, string kind, string subject, string message);

    private void Clear(Alarm? alarm, string how)
    {
        if (alarm is { ClearedAt: null })
        {
            Publish(
                Severity.Info,
                EventKind.AlarmCleared,
                alarm.Subject,
                $"{how}: {alarm.Message}",
                alarm with
                {
                    ClearedAt = clock.GetUtcNow(),
                }
            );
        }
    }

    private void Publish(Severity severity, EventKind kind, string subject, string message, Alarm? alarm)
    {
        if (alarm is { IsStanding: true })
        {
            _standing[(alarm.Kind, alarm.Subject)] = alarm;
        }
        else if (alarm is not null)
        {
            _standing.Remove((alarm.Kind, alarm.Subject));
        }

        var level = severity == Severity.Info ? LogLevel.Information : LogLevel.Warning;
        LogEvent(logger, level, LoggedNames[kind], subject, message);
        Stream.Publish(
            new SiteEvent(clock.GetUtcNow(), severity, kind, subject, message) { Id = Interlocked.Increment(ref _lastId), Alarm = alarm }
        );
    }
}
