using System.Text.Json;
using GridOps.Domain.Sites;
using GridOps.Operations.Runs;
using Microsoft.Extensions.Logging;

namespace GridOps.Operations.Events;

/// <summary>Keeps the standing alarms, and sends events to the log and to whoever listens.</summary>
public sealed partial class EventLog
{
    internal const int Capacity = 10_000;

    /// <summary>As the API and the docs spell them.</summary>
    private static readonly Dictionary<EventKind, string> LoggedNames = Enum.GetValues<EventKind>()
        .ToDictionary(kind => kind, kind => JsonNamingPolicy.SnakeCaseUpper.ConvertName(kind.ToString()));

    private readonly Lock _lock = new();
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly AlarmBook _book;
    private long _lastId;

    public EventLog(TimeProvider clock, ILogger logger)
    {
        _clock = clock;
        _logger = logger;
        _book = new AlarmBook(
            clock,
            () => _lastId + 1,
            (severity, kind, text, alarm) => Publish(severity, kind, alarm.Subject, text, alarm)
        );
    }

    public Feed<SiteEvent> Stream { get; } = new(Capacity);

    internal long LastId => Interlocked.Read(ref _lastId);

    /// <summary>Those that wait for an operator come first, then the gravest, then causes before their effects, then the newest.</summary>
    public IReadOnlyList<Alarm> Alarms()
    {
        lock (_lock)
        {
            return
            [
                .. _book.Standing.OrderByDescending(each =>
                    (each.AcknowledgedAt is null, each.ClearedAt is null, each.Severity, Urgency(each), each.Id)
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
    /// Raises the alarm of a lasting condition, or clears it for null. There is an event when it begins, not every time that it is seen.
    /// One that comes back, or changes its severity, is a new alarm.
    /// </summary>
    public void Track(Severity severity, EventKind kind, string subject, string? message) =>
        Track(kind, subject, message is null ? null : new Cause(severity, message));

    /// <summary>The same, where another condition makes a new alarm too.</summary>
    internal void Track(EventKind kind, string subject, Cause? cause)
    {
        lock (_lock)
        {
            _book.Track(kind, OneLine(subject), cause is null ? null : cause with { Message = OneLine(cause.Message) });
        }
    }

    internal void Follow(Site site)
    {
        lock (_lock)
        {
            _book.Rules = site.Alarms;
            _book.Patience = TimeSpan.FromMinutes(3) + site.SolveLimits.TimeLimit + (3 * site.Cadences.RealTime);
        }
    }

    /// <summary>Lets the delays of the alarms run out.</summary>
    internal void Tick()
    {
        lock (_lock)
        {
            _book.Tick();
        }
    }

    /// <summary>Does nothing for one that does not stand, or has been acknowledged.</summary>
    internal void Acknowledge(long id, string by)
    {
        lock (_lock)
        {
            _book.Acknowledge(id, by);
        }
    }

    /// <inheritdoc cref="AlarmBook.HandOver"/>
    internal void HandOver(Func<Alarm, bool> isTheirs)
    {
        lock (_lock)
        {
            _book.HandOver(isTheirs);
        }
    }

    /// <summary>One alarm for a journal that cannot be used, whoever finds it so.</summary>
    internal void TrackJournal(string? fault) =>
        Track(Severity.Critical, EventKind.JournalFault, "journal", fault is null ? null : $"nothing is written to the plant: {fault}");

    /// <summary>
    /// Takes the alarms that another process left in place of this one's, and returns the id after which events count. Ids leave room
    /// for events that the other sent out and did not live to store.
    /// </summary>
    /// <param name="lastId">Of the journal's events.</param>
    /// <param name="standing">The journal's.</param>
    /// <param name="isWatched">Whether this process has watched for an alarm meanwhile, so that its own word on it counts.</param>
    /// <param name="started">The site's name where the service has just started.</param>
    internal long Restore(long lastId, IReadOnlyList<Alarm> standing, Func<Alarm, bool> isWatched, string? started)
    {
        lock (_lock)
        {
            var own = _book.Standing.Where(alarm => alarm.ClearedAt is null && isWatched(alarm)).ToList();
            _lastId = Math.Max(_lastId, lastId == 0 ? 0 : lastId + Capacity);
            var floor = _lastId;
            _book.Restore(standing);
            if (started is not null)
            {
                var active = standing.Count(alarm => alarm.ClearedAt is null);
                var taken = active == 0 ? "" : Invariant($", and takes over the standing alarms ({active})");
                Tell(EventKind.ServiceStarted, started, $"the service has started{taken}");
            }

            own.ForEach(alarm => Track(alarm.Severity, alarm.Kind, alarm.Subject, alarm.LatestMessage ?? alarm.Message));
            return floor;
        }
    }

    private static int Urgency(Alarm alarm) =>
        alarm switch
        {
            { Kind: EventKind.Switched or EventKind.UnitTripped } => 2,
            _ when alarm.Subject == RunKind.DayAhead.Name() => 0,
            _ => 1,
        };

    /// <summary>Names and reasons come from files and other machines, and must not be able to forge a line of the log.</summary>
    private static string OneLine(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;

    [LoggerMessage(Message = "{Kind} {Subject}: {Message}")]
    private static partial void LogEvent(ILogger logger, LogLevel level, string kind, string subject, string message);

    private void Publish(Severity severity, EventKind kind, string subject, string message, Alarm? alarm)
    {
        var level = severity == Severity.Info ? LogLevel.Information : LogLevel.Warning;
        LogEvent(_logger, level, LoggedNames[kind], subject, message);
        var id = Interlocked.Increment(ref _lastId);
        Stream.Publish(new SiteEvent(_clock.GetUtcNow(), severity, kind, subject, message) { Id = id, Alarm = alarm });
    }
}
