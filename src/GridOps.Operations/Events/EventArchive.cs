using System.Runtime.CompilerServices;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Events;

/// <summary>
/// Stores events and alarms just after they happen, so that raising one never waits for the journal, and reads them back.
/// </summary>
public sealed class EventArchive : IAsyncDisposable
{
    private const int Page = 500;
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);

    private readonly EventLog _events;
    private readonly IEventStore _store;
    private readonly Feed<SiteEvent>.Listener _listener;
    private readonly List<SiteEvent> _unsaved = [];
    private readonly SemaphoreSlim _turn = new(1);
    private volatile CancellationTokenSource? _leading;
    private Task _saving = Task.CompletedTask;
    private long? _lastSavedId;
    private long _floorId;

    internal EventArchive(EventLog events, IEventStore store) => (_events, _store, _listener) = (events, store, events.Stream.Listen());

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<Alarm>> ListAlarmsAsync(long beforeId, int count)
    {
        await FlushAsync();
        return await _store.ListAlarmsAsync(standingOnly: false, beforeId, count);
    }

    /// <summary>
    /// Every event after an id or, for null, from now on. A reader that falls behind is served from the journal until it has caught up.
    /// </summary>
    public IAsyncEnumerable<SiteEvent> Follow(long? afterId) =>
        FollowAsync(Math.Min(afterId ?? long.MaxValue, _events.LastId), CancellationToken.None);

    public async ValueTask DisposeAsync()
    {
        await PauseAsync();
        _listener.Dispose();
    }

    /// <summary>What happened during a pause is stored too, unless another node has stored events meanwhile.</summary>
    /// <param name="started">The site's name where the service has just started, which is then the first event.</param>
    internal async Task ResumeAsync(string? started)
    {
        var lastId = await _store.LastIdAsync();
        if (lastId == _lastSavedId)
        {
            _events.HandOver(alarm => !OutlivesLease(alarm));
        }
        else
        {
            _floorId = _events.Restore(
                lastId,
                await _store.ListAlarmsAsync(standingOnly: true, long.MaxValue, int.MaxValue),
                OutlivesLease,
                started
            );
            _lastSavedId = lastId;
        }

        var leading = (_leading = new()).Token;
        _saving = Task.Run(() => SaveAllAsync(leading));
        await FlushAsync();
    }

    /// <summary>Stores what it still can.</summary>
    internal async Task PauseAsync()
    {
        await (_leading?.CancelAsync() ?? Task.CompletedTask);
        await _saving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await FlushAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _leading = null;
    }

    /// <summary>Completes when all that has happened is in the journal or, during a pause, at once.</summary>
    internal async Task FlushAsync()
    {
        if (_leading is null)
        {
            return;
        }

        await _turn.WaitAsync();
        try
        {
            do
            {
                while (_unsaved.Count < Page && _listener.TryRead(out var happened))
                {
                    _unsaved.Add(happened);
                }
            } while (await SaveAsync() == Page);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>The link and the node watch on while the loop stands down. All else is handed over to the next runs.</summary>
    private static bool OutlivesLease(Alarm alarm) =>
        alarm.Kind is EventKind.LinkDown or EventKind.TagFault or EventKind.ClockSkew or EventKind.SiteFault or EventKind.JournalFault
            or EventKind.CallFault;

    private async Task<int> SaveAsync()
    {
        var count = _unsaved.Count;
        if (_unsaved.FindAll(each => each.Id > _floorId) is [.., var last] events)
        {
            await _store.SaveAsync(events);
            _lastSavedId = last.Id;
        }

        _unsaved.Clear();
        return count;
    }

    /// <summary>A journal that fails has its alarm from the node.</summary>
    private async Task SaveAllAsync(CancellationToken leading)
    {
        while (!leading.IsCancellationRequested)
        {
            var flush = FlushAsync();
            await flush.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await (flush.IsFaulted ? Task.Delay(RetryDelay, leading) : _listener.WaitAsync(leading));
        }
    }

    private async IAsyncEnumerable<SiteEvent> FollowAsync(long afterId, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using var live = _events.Stream.Listen();
        for (var isBehind = afterId < _events.LastId; ;)
        {
            cancellation.ThrowIfCancellationRequested();
            if (isBehind)
            {
                await (_leading is null ? throw new JournalException("The latest events are not stored yet.") : FlushAsync());
                var stored = await _store.ListAsync(afterId, Page);
                isBehind = stored.Count == Page;
                foreach (var happened in stored)
                {
                    afterId = happened.Id;
                    yield return happened;
                }
            }
            else if (!live.TryRead(out var happened))
            {
                await live.WaitAsync(cancellation);
            }
            else if (!(isBehind = live.HasMissed) && happened.Id > afterId)
            {
                afterId = happened.Id;
                yield return happened;
            }
        }
    }
}
