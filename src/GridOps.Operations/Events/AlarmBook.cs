using GridOps.Domain.Sites;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Events;

/// <summary>What is wrong now, as whoever watches it says.</summary>
internal sealed record Cause(Severity Severity, string Message, string? Condition = null);

/// <summary>The standing alarms, and the delays by which they come and go. One caller at a time.</summary>
/// <param name="clock">Its steady time runs the delays.</param>
/// <param name="nextId">That of the next event.</param>
/// <param name="publish">Makes that event, for an alarm as it now stands.</param>
internal sealed class AlarmBook(TimeProvider clock, Func<long> nextId, Action<Severity, EventKind, string, Alarm> publish)
{
    /// <summary>An alarm that is raised this often within <see cref="ChatterSpan"/> chatters.</summary>
    private const int ChatterCount = 4;

    /// <summary>So many cleared alarms of one kind and subject wait for an acknowledgement. Older ones are in the record alone.</summary>
    private const int MostWaiting = 10;

    private const int MostRetold = 5;

    private static readonly TimeSpan ChatterSpan = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan ChatterDelay = TimeSpan.FromMinutes(5);

    /// <summary>The least time between events that put a cause in other words, where it is a plan's or has had its first few.</summary>
    private static readonly TimeSpan RetoldAfter = TimeSpan.FromHours(1);

    private readonly Dictionary<long, Alarm> _standing = [];
    private readonly Dictionary<(EventKind Kind, string Subject), Watch> _watches = [];
    private readonly long _born = clock.GetTimestamp();

    public AlarmRules Rules { get; set; } = new();

    /// <summary>Whoever takes over an alarm has this long to find its cause again.</summary>
    public TimeSpan Patience { get; set; } = TimeSpan.FromMinutes(3);

    public IEnumerable<Alarm> Standing => _standing.Values;

    private TimeSpan Now => clock.GetElapsedTime(_born);

    /// <param name="kind">With the subject, it names what is watched.</param>
    /// <param name="subject">An asset, a signal, a server or a kind of run.</param>
    /// <param name="cause">Null where nothing is wrong.</param>
    public void Track(EventKind kind, string subject, Cause? cause)
    {
        var watch = _watches.GetValueOrDefault((kind, subject));
        if (cause is not null)
        {
            Hold(watch ?? WatchOf(kind, subject), cause);
        }
        else if (watch is not null)
        {
            Release(watch);
        }
    }

    /// <summary>Raises and clears what has waited long enough.</summary>
    public void Tick()
    {
        foreach (var (key, watch) in _watches.ToList())
        {
            if (watch.Waiting is { } waiting && Now - watch.WaitingSince >= Rules.OnDelay)
            {
                Raise(watch, waiting);
            }
            else if (Now >= watch.ClearsAt)
            {
                Clear(watch, watch.IsInherited ? "not found again" : "cleared");
            }
            else if (watch is { ActiveId: null, Waiting: null } && !watch.RaisedAt.Exists(time => Now - time < ChatterSpan))
            {
                _watches.Remove(key);
            }
        }
    }

    public void Acknowledge(long id, string by)
    {
        if (_standing.GetValueOrDefault(id) is { AcknowledgedAt: null } alarm)
        {
            var acknowledged = alarm with { AcknowledgedAt = clock.GetUtcNow(), AcknowledgedBy = by };
            Change(acknowledged, EventKind.AlarmAcknowledged, $"acknowledged by {by}: {alarm.Message}");
        }
    }

    /// <summary>For when those who raised them are gone. Each stays the same alarm if a successor finds its cause in time.</summary>
    public void HandOver(Func<Alarm, bool> isTheirs)
    {
        foreach (var alarm in _standing.Values.Where(alarm => alarm.ClearedAt is null && isTheirs(alarm)))
        {
            var watch = WatchOf(alarm.Kind, alarm.Subject);
            watch.ActiveId = alarm.Id;
            watch.IsInherited = true;
            watch.Told = [WithoutFigures(alarm.LatestMessage ?? alarm.Message)];

            // The day-ahead plan is not made again for a restart, so what was found in it still holds.
            watch.ClearsAt = alarm.Subject == RunKind.DayAhead.Name() ? null : Now + Patience;
        }
    }

    /// <summary>Takes the alarms that another process left in place of its own.</summary>
    public void Restore(IEnumerable<Alarm> standing)
    {
        _standing.Clear();
        _watches.Clear();
        foreach (var alarm in standing)
        {
            _standing[alarm.Id] = alarm;
        }

        HandOver(_ => true);
    }

    /// <summary>Each of these is an occurrence of its own, however soon it follows the last.</summary>
    private static bool IsDiscrete(EventKind kind) =>
        kind is EventKind.UnitTripped or EventKind.StartFailed or EventKind.ApprovalNeeded or EventKind.LoadShed or EventKind.Switched
            or EventKind.SiteFault or EventKind.ClockSkew or EventKind.JournalFault;

    /// <summary>These take some time of watching to find, so a successor's first look at them proves nothing.</summary>
    private static bool IsSlowToFind(EventKind kind) =>
        kind
            is EventKind.NotFollowing
                or EventKind.VoltageMismatch
                or EventKind.VoltageViolation
                or EventKind.Frequency
                or EventKind.LoadShed;

    private static string WithoutFigures(string text) => string.Concat(text.Where(letter => !char.IsAsciiDigit(letter)));

    private Watch WatchOf(EventKind kind, string subject)
    {
        _watches.TryAdd((kind, subject), new Watch(kind, subject));
        return _watches[(kind, subject)];
    }

    private void Hold(Watch watch, Cause cause)
    {
        watch.ClearsAt = null;
        watch.IsInherited = false;
        if (watch.ActiveId is { } id)
        {
            var active = _standing[id];
            if (active.Severity == cause.Severity && (active.Condition ?? cause.Condition) == cause.Condition)
            {
                Retell(watch, active, cause.Message);
                return;
            }

            Clear(watch, "replaced");
            Raise(watch, cause);
        }
        else if (cause.Severity == Severity.Critical || IsDiscrete(watch.Kind) || Rules.OnDelay == TimeSpan.Zero)
        {
            Raise(watch, cause);
        }
        else
        {
            watch.WaitingSince = watch.Waiting is null ? Now : watch.WaitingSince;
            watch.Waiting = cause;
        }
    }

    private void Release(Watch watch)
    {
        watch.Waiting = null;
        if (watch.ActiveId is null || (watch.ClearsAt is not null && (!watch.IsInherited || IsSlowToFind(watch.Kind))))
        {
            return;
        }

        var chatters = watch.RaisedAt.Count(time => Now - time < ChatterSpan) >= ChatterCount;
        var delay = chatters && ChatterDelay > Rules.OffDelay ? ChatterDelay : Rules.OffDelay;
        watch.IsInherited = false;
        watch.ClearsAt = Now + delay;
        if (delay == TimeSpan.Zero || IsDiscrete(watch.Kind))
        {
            Clear(watch, "cleared");
        }
    }

    private void Raise(Watch watch, Cause cause)
    {
        var alarm = new Alarm(nextId(), clock.GetUtcNow(), cause.Severity, watch.Kind, watch.Subject, cause.Message)
        {
            Condition = cause.Condition,
        };
        watch.ActiveId = alarm.Id;
        watch.Waiting = null;
        watch.ToldAt = Now;
        watch.Told = [WithoutFigures(cause.Message)];
        watch.RaisedAt = [.. watch.RaisedAt.TakeLast(ChatterCount - 1), Now];
        _standing[alarm.Id] = alarm;
        publish(alarm.Severity, alarm.Kind, alarm.Message, alarm);
    }

    private void Retell(Watch watch, Alarm alarm, string message)
    {
        var before = alarm.LatestMessage ?? alarm.Message;
        if (message == before)
        {
            return;
        }

        alarm = alarm with { LatestMessage = message == alarm.Message ? null : message };
        _standing[alarm.Id] = alarm;
        var isForecast = alarm.Kind is EventKind.Shortfall or EventKind.VoltageViolation;
        var isDue = Now - watch.ToldAt >= RetoldAfter || (!isForecast && watch.Told.Count < MostRetold);
        if (isDue && watch.Told.Add(WithoutFigures(message)))
        {
            watch.ToldAt = Now;
            Change(alarm, alarm.Kind, $"now: {message}");
        }
    }

    private void Clear(Watch watch, string how)
    {
        var alarm = _standing[watch.ActiveId.GetValueOrDefault()];
        watch.ActiveId = null;
        watch.ClearsAt = null;
        watch.IsInherited = false;

        // A question that is no longer asked needs no answer.
        var cleared = alarm with { ClearedAt = clock.GetUtcNow(), IsRetired = alarm.Kind == EventKind.ApprovalNeeded };
        Change(cleared, EventKind.AlarmCleared, $"{how}: {alarm.Message}");
        var like = _standing.Values.Where(each => each.Kind == alarm.Kind && each.Subject == alarm.Subject);
        foreach (var old in like.OrderByDescending(each => each.Id).Skip(MostWaiting).ToList())
        {
            Change(old with { IsRetired = true }, EventKind.AlarmCleared, $"left the list unacknowledged: {old.Message}");
        }
    }

    private void Change(Alarm alarm, EventKind kind, string message)
    {
        if (alarm.IsStanding)
        {
            _standing[alarm.Id] = alarm;
        }
        else
        {
            _standing.Remove(alarm.Id);
        }

        publish(Severity.Info, kind, message, alarm);
    }

    /// <summary>Where one kind and subject stands. Its times are by the steady clock.</summary>
    private sealed class Watch(EventKind kind, string subject)
    {
        public EventKind Kind => kind;

        public string Subject => subject;

        /// <summary>Of the alarm whose cause lasts.</summary>
        public long? ActiveId { get; set; }

        /// <summary>A cause that has not lasted long enough to be raised.</summary>
        public Cause? Waiting { get; set; }

        public TimeSpan WaitingSince { get; set; }

        /// <summary>Unless its cause is seen again before then.</summary>
        public TimeSpan? ClearsAt { get; set; }

        /// <summary>Its alarm has been handed over, and its cause not yet seen again.</summary>
        public bool IsInherited { get; set; }

        public TimeSpan ToldAt { get; set; }

        /// <summary>The wordings of its alarm that have had an event.</summary>
        public HashSet<string> Told { get; set; } = [];

        public List<TimeSpan> RaisedAt { get; set; } = [];
    }
}
