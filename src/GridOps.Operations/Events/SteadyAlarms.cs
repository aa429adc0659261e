namespace GridOps.Operations.Events;

/// <summary>
/// Alarms of one kind whose causes may come and go. Each keeps its first words, and clears once its cause has stayed away.
/// </summary>
internal sealed class SteadyAlarms(EventLog events, Severity severity, EventKind kind)
{
    private static readonly TimeSpan ToClear = TimeSpan.FromSeconds(15);

    private readonly Dictionary<string, (string Message, TimeSpan LastSeen)> _raised = [];

    public bool IsRaised(string subject) => _raised.ContainsKey(subject);

    /// <summary>Answers from now on for the standing alarms of these subjects, whose makers are gone.</summary>
    public void TakeOver(Func<string, bool> isOwn, TimeSpan now)
    {
        foreach (var alarm in events.Alarms().Where(alarm => alarm.Kind == kind && alarm.ClearedAt is null && isOwn(alarm.Subject)))
        {
            _raised.TryAdd(alarm.Subject, (alarm.Message, now));
        }
    }

    /// <param name="subject">Whose it is.</param>
    /// <param name="message">Null where there is no cause now.</param>
    /// <param name="now">By the steady clock.</param>
    public void Track(string subject, string? message, TimeSpan now)
    {
        var isRaised = _raised.TryGetValue(subject, out var raised);
        if (message is not null)
        {
            _raised[subject] = (isRaised ? raised.Message : message, now);
            events.Track(severity, kind, subject, _raised[subject].Message);
        }
        else if (isRaised && now - raised.LastSeen >= ToClear)
        {
            _raised.Remove(subject);
            events.Track(severity, kind, subject, null);
        }
    }

    /// <summary>Raises these, and has no cause for any other.</summary>
    public void TrackAll(IReadOnlyDictionary<string, string> causes, TimeSpan now)
    {
        foreach (var subject in causes.Keys.Union(_raised.Keys).ToList())
        {
            Track(subject, causes.GetValueOrDefault(subject), now);
        }
    }
}
