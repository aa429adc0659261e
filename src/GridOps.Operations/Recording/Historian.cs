using GridOps.Domain.Time;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Recording;

/// <summary>
/// Takes snapshots without waiting, stores them a minute at a time in the background, and sums up each quarter-hour that is over.
/// </summary>
internal sealed class Historian(ITrendStore? store)
{
    /// <summary>While the journal is away, this many minutes wait in memory.</summary>
    private const int MostWaiting = 120;

    private readonly Lock _lock = new();
    private readonly List<List<Snapshot>> _waiting = [];
    private List<Snapshot> _open = [];
    private Task _saving = Task.CompletedTask;
    private DateTimeOffset? _summarisedBefore;

    /// <summary>Those that may not be in the journal yet, in order.</summary>
    public List<Snapshot> Unsaved()
    {
        lock (_lock)
        {
            return [.. _waiting.SelectMany(frame => frame), .. _open];
        }
    }

    public void Record(Snapshot snapshot)
    {
        lock (_lock)
        {
            if (_open is [var first, ..] && MinuteOf(first) != MinuteOf(snapshot))
            {
                Close(snapshot.Middle);
            }

            _open.Add(snapshot);
        }
    }

    /// <summary>Completes when all is stored that can be.</summary>
    public async Task FlushAsync()
    {
        await _saving;
        lock (_lock)
        {
            if (_open is [.., var last])
            {
                Close(last.Middle);
            }
        }

        await _saving;
    }

    private static long MinuteOf(Snapshot snapshot) => snapshot.Middle.UtcTicks / TimeSpan.TicksPerMinute;

    private void Close(DateTimeOffset now)
    {
        _waiting.Add(_open);
        _waiting.RemoveRange(0, Math.Max(0, _waiting.Count - MostWaiting));
        _open = [];
        if (store is not null && _saving.IsCompleted)
        {
            _saving = Task.Run(() => SaveAsync(store, now));
        }
    }

    private async Task SaveAsync(ITrendStore trends, DateTimeOffset now)
    {
        try
        {
            while (Oldest() is { } frame)
            {
                await trends.SaveAsync(frame);
                Forget(frame);
            }

            await SummariseAsync(trends, Period.QuarterHourAround(now).Start);
        }
        catch (JournalException)
        {
            // That has an alarm of its own, and what is left is stored with the next minute.
        }
    }

    private async Task SummariseAsync(ITrendStore trends, DateTimeOffset present)
    {
        if (_summarisedBefore == present)
        {
            return;
        }

        foreach (var start in (await trends.UnsummarisedAsync()).Where(start => start != present))
        {
            var summaries = new Dictionary<string, Summary>();
            foreach (var snapshot in await trends.SnapshotsAsync(new Period(start, Period.QuarterHour), names: null))
            {
                foreach (var (name, value) in snapshot.Values)
                {
                    var summary = Summary.Of(value, snapshot.Lasting);
                    summaries[name] = summaries.TryGetValue(name, out var before) ? before.With(summary) : summary;
                }
            }

            await trends.SaveQuarterAsync(start, summaries);
        }

        _summarisedBefore = present;
    }

    private List<Snapshot>? Oldest()
    {
        lock (_lock)
        {
            return _waiting.FirstOrDefault();
        }
    }

    private void Forget(List<Snapshot> frame)
    {
        lock (_lock)
        {
            _waiting.Remove(frame);
        }
    }
}
