using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Operations.Events;

namespace GridOps.Operations.Control;

/// <summary>
/// The limits that sources have shown, with their alarms. Each is put on trial after a while, and ends when the source passes it.
/// </summary>
internal sealed class LimitBook(EventLog events)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromMinutes(10);

    /// <summary>A limit that is neither met nor passed for this long is forgotten.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromHours(2);

    private readonly Lock _lock = new();
    private readonly List<Entry> _entries = [];

    public IReadOnlyList<ShownLimit> Limits
    {
        get
        {
            lock (_lock)
            {
                return _entries.ConvertAll(entry => entry.Limit);
            }
        }
    }

    /// <summary>Stops counting on more, before it is clear that there is a limit. It has no alarm, and is soon forgotten.</summary>
    public void Suspect(ShownLimit limit, TimeSpan now)
    {
        lock (_lock)
        {
            if (Find(limit) is not { Alarm: not null })
            {
                Replace(new Entry(limit with { IsOnTrial = true }, now, null));
            }
        }
    }

    /// <summary>One that is in force already changes only for one that is clearly lower.</summary>
    public void Impose(ShownLimit limit, double toleranceMw, string alarm, TimeSpan now)
    {
        lock (_lock)
        {
            var known = Find(limit);
            var isNews =
                known is not { Limit.IsOnTrial: false }
                || limit.Mw < known.Limit.Mw - toleranceMw
                || (known.Limit.IsUnconfirmed && !limit.IsUnconfirmed);
            if (isNews)
            {
                Replace(
                    new Entry(
                        limit,
                        now,
                        known?.Alarm ?? $"{alarm}. No more is counted on that way, and it is tried again every 10 minutes"
                    )
                );
                Announce(limit.Asset);
            }
        }
    }

    public void Age(TimeSpan now)
    {
        lock (_lock)
        {
            Remove(entry => now - entry.ShownAt >= (entry.Alarm is null ? RetryAfter : Memory));
            foreach (var entry in _entries.FindAll(entry => !entry.Limit.IsOnTrial && now - entry.ShownAt >= RetryAfter))
            {
                Replace(entry with { Limit = entry.Limit with { IsOnTrial = true } });
            }
        }
    }

    public void Lift(Func<ShownLimit, bool> isOver)
    {
        lock (_lock)
        {
            Remove(entry => isOver(entry.Limit));
        }
    }

    private Entry? Find(ShownLimit limit) => _entries.Find(entry => entry.Limit.Asset == limit.Asset && entry.Limit.Side == limit.Side);

    private void Replace(Entry entry)
    {
        _entries.RemoveAll(other => other.Limit.Asset == entry.Limit.Asset && other.Limit.Side == entry.Limit.Side);
        _entries.Add(entry);
    }

    private void Remove(Predicate<Entry> isOver)
    {
        foreach (var entry in _entries.FindAll(isOver))
        {
            _entries.Remove(entry);
            if (entry.Alarm is not null)
            {
                Announce(entry.Limit.Asset);
            }
        }
    }

    /// <summary>A store with a limit each way has one alarm, in the words of the later.</summary>
    private void Announce(string asset) =>
        events.Track(
            Severity.Critical,
            EventKind.NotFollowing,
            new Signal(asset, Quantity.PowerSetpointMw).ToString(),
            _entries.FindLast(entry => entry.Limit.Asset == asset && entry.Alarm is not null)?.Alarm
        );

    private sealed record Entry(ShownLimit Limit, TimeSpan ShownAt, string? Alarm);
}
