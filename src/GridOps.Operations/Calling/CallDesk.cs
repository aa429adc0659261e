using System.Collections.Concurrent;
using GridOps.Domain.Sites;
using GridOps.Operations.Cluster;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Calling;

/// <summary>The standing alarms that a contact has been told of. Its name is part of the stored form.</summary>
internal sealed record CallRecord(string Contact, IReadOnlyList<long> AlarmIds);

/// <summary>
/// Calls each contact about the alarms that wait for an operator. Nothing is dropped: what cannot be sent now, for a fault or for the
/// limit on messages, goes with the next message. A crash between sending and noting that may send it twice.
/// </summary>
internal sealed class CallDesk(ControlLoop loop, ICallSender? sender)
{
    private const int MaxNamed = 50;

    /// <summary>Alarms that come within this time of each other, as those of one trip do, go in one message.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(5);

    private readonly ConcurrentDictionary<string, Line> _lines = [];
    private Lease? _restoredFor;

    private TimeSpan Now => loop.OwnClock.GetElapsedTime(0);

    /// <summary>Returns when it is cancelled.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            await StartCallsAsync(cancellation);
            await Task.Delay(Tick, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await WhenIdleAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Each contact has a line of its own, so one whose server hangs holds up no other.</summary>
    public async Task StartCallsAsync(CancellationToken cancellation)
    {
        var site = loop.Site;
        if (site.Alarms.Contacts.Count == 0 || !await TryRestoreAsync())
        {
            return;
        }

        foreach (var contact in site.Alarms.Contacts)
        {
            var line = _lines.GetOrAdd(contact.Name, _ => new Line());
            if (line.Calling.IsCompleted && Now >= line.RetryAt && DueFor(contact, line) is [_, ..] due && line.TryTake(contact, Now))
            {
                line.Calling = Task.Run(() => CallAsync(site, contact, line, due, cancellation), CancellationToken.None);
            }
        }
    }

    public Task WhenIdleAsync() => Task.WhenAll(_lines.Values.Select(line => line.Calling));

    /// <exception cref="RefusedException">It was not taken, or the contact has had its share of messages.</exception>
    public async Task TestAsync(Contact contact, string by, CancellationToken cancellation)
    {
        var site = loop.Site;
        if (!_lines.GetOrAdd($"{contact.Name} (tests)", _ => new Line()).TryTake(contact, Now))
        {
            throw RefusedException.NotNow(
                Invariant($"{contact.Name} has had {contact.MaxMessages} tests within 10 minutes. Try again later.")
            );
        }

        try
        {
            var text = $"{site.Name}: this is a test, sent by {by}. Alarms will come this way.";
            await SendAsync(site, contact, new CallMessage(site.Name, $"{site.Name}: test", text, []), cancellation);
        }
        catch (IOException error)
        {
            throw RefusedException.NotNow($"The test did not reach {contact.Name}: {error.Message}");
        }
    }

    private static CallMessage MessageOf(Site site, Contact contact, List<Alarm> due)
    {
        var lines = due.Take(MaxNamed).Select(alarm =>
            $"{Wording.Of(alarm.Severity)}, {site.Words.Time(alarm.RaisedAt)}, {alarm.Subject}: {alarm.Message}"
            + (alarm.ClearedAt is null ? "" : " (has cleared)")
        );
        var heading = contact.After > TimeSpan.Zero ? $"{site.Name}: not acknowledged within {Wording.Of(contact.After)}" : site.Name;
        var rest = due.Count > MaxNamed ? Invariant($"\nand {due.Count - MaxNamed} more") : "";
        var others = due.Count > 1 ? Invariant($" (and {due.Count - 1} more)") : "";
        var subject = $"{site.Name}: {Wording.Of(due[0].Severity)}, {due[0].Subject}: {Wording.Of(due[0].Kind)}{others}";
        return new CallMessage(site.Name, subject, $"{heading}\n{string.Join('\n', lines)}{rest}", [.. due.Take(MaxNamed)]);
    }

    /// <summary>A new leader goes on from what the last has sent.</summary>
    private async Task<bool> TryRestoreAsync()
    {
        try
        {
            if (loop.Lease is { } lease && lease != _restoredFor)
            {
                foreach (var record in await loop.Journal.ListCarriedAsync<CallRecord>())
                {
                    _lines.GetOrAdd(record.Contact, _ => new Line()).Told = record.AlarmIds;
                }

                _restoredFor = lease;
            }

            return true;
        }
        catch (JournalException)
        {
            return loop.JournalFault is not null;
        }
    }

    /// <summary>The gravest first. A node that does not lead calls only about its own journal, without which no node can.</summary>
    private List<Alarm> DueFor(Contact contact, Line line)
    {
        var now = loop.OwnClock.GetUtcNow();
        var directives = loop.Directives;
        var isLeading = loop.Lease is not null;
        return
        [
            .. from alarm in loop.Events.Alarms()
            let state = directives.StateOf(alarm, now)
            where state == AlarmState.Unacknowledged || (state == AlarmState.ReturnedUnacknowledged && contact.After == TimeSpan.Zero)
            where contact.WantsWarnings || alarm.Severity == Severity.Critical
            where contact.After == TimeSpan.Zero || now - alarm.RaisedAt >= contact.After
            where (isLeading || alarm.Kind == EventKind.JournalFault) && !line.Told.Contains(alarm.Id)
            where alarm.Kind != EventKind.CallFault || alarm.Subject != contact.Name
            select alarm,
        ];
    }

    private async Task CallAsync(Site site, Contact contact, Line line, List<Alarm> due, CancellationToken cancellation)
    {
        try
        {
            await SendAsync(site, contact, MessageOf(site, contact, due), cancellation);
        }
        catch (IOException error)
        {
            line.GiveBack();
            line.Failures++;
            line.RetryAt =
                Now + TimeSpan.FromSeconds(Math.Min(LongestRetry.TotalSeconds, FirstRetry.TotalSeconds * Math.Pow(2, line.Failures - 1)));

            // A server that stumbles once is no news.
            var fault = line.Failures > 1 ? $"cannot be called, and is tried again: {error.Message}" : null;
            loop.Events.Track(Severity.Warning, EventKind.CallFault, contact.Name, fault);
            return;
        }

        line.Failures = 0;
        line.Told = [.. line.Told.Intersect(loop.Events.Alarms().Select(alarm => alarm.Id)), .. due.Select(alarm => alarm.Id)];
        loop.Events.Track(Severity.Warning, EventKind.CallFault, contact.Name, null);
        loop.Events.Tell(
            EventKind.Called,
            contact.Name,
            $"was called about {string.Join(", ", due.Select(alarm => alarm.Subject).Distinct().Take(MaxNamed))}"
        );

        // Without the journal it is remembered only until a restart.
        var saving = loop.Lease is null
            ? Task.CompletedTask
            : loop.Journal.SaveCarriedAsync(contact.Name, new CallRecord(contact.Name, line.Told));
        await saving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private Task SendAsync(Site site, Contact contact, CallMessage message, CancellationToken cancellation) =>
        sender?.SendAsync(contact, site.Alarms.Mail, message, cancellation) ?? throw new IOException("a simulation calls no one");

    /// <summary>Where the calls to one contact stand. Its times are by the steady clock.</summary>
    private sealed class Line
    {
        private readonly List<TimeSpan> _sentAt = [];

        public Task Calling { get; set; } = Task.CompletedTask;

        public IReadOnlyList<long> Told { get; set; } = [];

        public int Failures { get; set; }

        public TimeSpan RetryAt { get; set; } = TimeSpan.MinValue;

        /// <summary>Counts one more message, if the contact may have it.</summary>
        public bool TryTake(Contact contact, TimeSpan now)
        {
            lock (_sentAt)
            {
                _sentAt.RemoveAll(time => now - time >= Contact.Window);
                if (_sentAt.Count >= contact.MaxMessages)
                {
                    return false;
                }

                _sentAt.Add(now);
                return true;
            }
        }

        /// <summary>The last one was not delivered.</summary>
        public void GiveBack()
        {
            lock (_sentAt)
            {
                _sentAt.RemoveAt(_sentAt.Count - 1);
            }
        }
    }
}
