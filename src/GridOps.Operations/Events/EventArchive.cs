using System.Runtime.CompilerServices;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Events;

/// <summary>Stores events and alarms just after they happen, so that raising one never waits for the journal, and reads them back.</summary>
public sealed class EventArchive : IAsyncDisposable
{
    private const int Page = 500;
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);

    private readonly EventLog _events;
    private readonly IEventStore _store;
    private readonly Feed<SiteEvent>.Listener _listener;
    private readonly List<SiteEvent> _unsaved = [];
    private readonly SemaphoreSlim _turn = new(1);
    private readonly CancellationTokenSource _stopping = new();
    private Task _saving = Task.CompletedTask;

    internal EventArchive(EventLog events, IEventStore store) => (_events, _store, _listener) = (events, store, events.Stream.Listen());

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<Alarm>> ListAlarmsAsync(long beforeId, int count)
    {
        await FlushAsync();
        return await _store.ListAlarmsAsync(standingOnly: false, beforeId, count);
    }

    /// <summary>Every event after an id or, for null, from now on. A reader that falls behind is served from the journal until it has caught up.</summary>
    public IAsyncEnumerable<SiteEvent> Follow(long? afterId) =>
        FollowAsync(Math.Min(afterId ?? long.MaxValue, _events.LastId), CancellationToken.None);

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _saving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await FlushAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _listener.Dispose();
    }

    internal async Task RestoreAsync(string siteName)
    {
        _events.Restore(await _store.LastIdAsync(), await _store.ListAlarmsAsync(standingOnly: true, long.MaxValue, int.MaxValue));
        _events.Tell(EventKind.ServiceStarted, siteName, "the service has started");
        _events.ClearAll("not watched across the restart", _ => true);
        await FlushAsync();
        _saving = Task.Run(SaveAllAsync);
    }

    /// <summary>Completes when all that has happened is in the journal.</summary>
    internal async Task FlushAsync()
    {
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

    private async Task<int> SaveAsync()
    {
        var count = _unsaved.Count;
        await (count > 0 ? _store.SaveAsync(_unsaved) : Task.CompletedTask);
        _unsaved.Clear();
        return count;
    }

    /// <summary>A journal that fails is reported by the runs, which need it too.</summary>
    private async Task SaveAllAsync()
    {
        while (!_stopping.IsCancellationRequested)
        {
            var flush = FlushAsync();
            await flush.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await (flush.IsFaulted ? Task.Delay(RetryDelay, _stopping.Token) : _listener.WaitAsync(_stopping.Token));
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
                await FlushAsync();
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
