using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Cluster;

/// <summary>
/// Has a loop lead whenever it can get a lease, and stand down when that ends. A journal that fails ends the lease too, so a full
/// disk, a lost database and a takeover are all mended in one way: by starting again from what the journal holds.
/// </summary>
public sealed class Node : IAsyncDisposable
{
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    /// <summary>A journal that fails at once every time must not be filled with the attempts.</summary>
    private static readonly TimeSpan ShortestTerm = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Goodbye = TimeSpan.FromSeconds(3);

    /// <summary>One hour is thinned each time, so a clock that is wrong by years takes days to do harm.</summary>
    private static readonly TimeSpan ThinningInterval = TimeSpan.FromMinutes(1);

    private readonly ControlLoop _loop;
    private readonly ILeadership _leadership;
    private readonly Member _self;
    private readonly CancellationTokenSource _stopping = new();
    private readonly CancellationTokenSource _stopped = new();
    private Task _leading = Task.CompletedTask;
    private Task _keepingUp = Task.CompletedTask;
    private volatile Lease? _lease;
    private long _checkedInAt;

    private Node(ControlLoop loop, Member self) => (_loop, _leadership, _self) = (loop, loop.Journal.Leadership, self);

    /// <summary>Completes early only by a fault of its own, after which the process must end.</summary>
    public Task Running => Task.WhenAny(_leading, _keepingUp).Unwrap();

    /// <summary>Completes once it has tried to lead.</summary>
    public static async Task<Node> StartAsync(ControlLoop loop, Member self)
    {
        var node = new Node(loop, self);
        await node.CheckInAsync();
        node._keepingUp = Task.WhenAny(node.EachTickAsync(node.RenewAsync), node.EachTickAsync(node.CheckInAsync)).Unwrap();
        await node.TryLeadAsync(isStart: true);
        node._leading = Task.Run(node.LeadOrWaitAsync);
        return node;
    }

    /// <summary>The lease is kept up until the last write has its answer, and then handed over.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _leading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _loop.StandDownAsync(RunLanes.Stopped);
        await _stopped.CancelAsync();
        await LeaveAsync().WaitAsync(Goodbye).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        async Task LeaveAsync()
        {
            _lease?.End(RunLanes.Stopped);
            await (_lease is { } lease ? _leadership.ResignAsync(lease) : Task.CompletedTask);
            await _keepingUp.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await _leadership.LeaveAsync();
        }
    }

    private async Task LeadOrWaitAsync()
    {
        for (var stopping = _stopping.Token; ; await TryLeadAsync(isStart: false))
        {
            await Task.Delay(Tick, stopping);
            if (_lease is { } lease)
            {
                var shortest = Task.Delay(ShortestTerm, stopping);
                while (!lease.Ended.IsCompleted)
                {
                    await ThinAsync();
                    await Task.WhenAny(lease.Ended, Task.Delay(ThinningInterval, stopping));
                    stopping.ThrowIfCancellationRequested();
                }

                await StandDownAsync(await lease.Ended);
                await shortest;
            }
        }
    }

    private async Task TryLeadAsync(bool isStart)
    {
        try
        {
            _lease = await _leadership.TryLeadAsync();
            await (_lease is { } lease ? _loop.LeadAsync(lease, isStart) : _loop.Desk.RefreshAsync());
            _loop.Events.TrackJournal(null);
            if (_lease is not null)
            {
                _loop.Nodes.Update(null, () => _loop.Lease);
                _loop.Events.Tell(EventKind.Leadership, _self.Name, Invariant($"leads, with number {_lease.Number}"));
                _ = isStart ? null : _loop.Runs.Request(RunKind.RealTime, RunTrigger.StatusChange);
            }
        }
        catch (JournalException error)
        {
            _lease?.End(error.Message);
            _loop.Events.TrackJournal(error.Message);
        }
    }

    private async Task StandDownAsync(string reason)
    {
        _loop.Nodes.Update(null, () => _loop.Lease);
        _loop.Events.TrackJournal(reason);
        await _loop.StandDownAsync("the node stopped leading");
        _lease = null;
    }

    private async Task EachTickAsync(Func<Task> work)
    {
        using var ticks = new PeriodicTimer(Tick);
        while (await ticks.WaitForNextTickAsync(_stopped.Token))
        {
            await work();
        }
    }

    private async Task RenewAsync()
    {
        try
        {
            await (_lease is { IsHeld: true } lease ? _leadership.RenewAsync(lease) : Task.CompletedTask);
        }
        catch (JournalException)
        {
            // The lease runs out by itself, unless a later try gets through.
        }
    }

    private async Task CheckInAsync()
    {
        IReadOnlyList<Member>? members;
        try
        {
            members = await _leadership.CheckInAsync(_self, _loop.Site);
            _checkedInAt = TimeProvider.System.GetTimestamp();
            Watch(members);
        }
        catch (JournalException)
        {
            members = TimeProvider.System.GetElapsedTime(_checkedInAt) > Lease.Length ? [_self] : null;
        }

        _loop.Nodes.Update(members, () => _loop.Lease);
    }

    /// <summary>The leader says when a standby could not take over, or would do so with another site.</summary>
    private void Watch(IReadOnlyList<Member> members)
    {
        if (_loop.Lease is null)
        {
            return;
        }

        var own = members.FirstOrDefault(each => each.Id == _self.Id)?.SiteDigest;
        var faults = members
            .GroupBy(each => each.Name)
            .ToDictionary(
                named => named.Key,
                named =>
                    !named.Any(each => each.IsAlive) ? "has gone silent"
                    : named.Any(each => each.IsAlive && each.SiteDigest != own) ? "has another site file, which it would lead with"
                    : null
            );
        var gone = _loop.Events.Alarms().Where(alarm => alarm.Kind == EventKind.NodeFault).Select(alarm => alarm.Subject);
        foreach (var name in faults.Keys.Union(gone))
        {
            _loop.Events.Track(Severity.Warning, EventKind.NodeFault, name, faults.GetValueOrDefault(name));
        }
    }

    private async Task ThinAsync()
    {
        try
        {
            await _loop.Journal.ThinAsync(_loop.Site.Retention, _loop.Clock.GetUtcNow());
        }
        catch (JournalException)
        {
            // That has ended the lease.
        }
    }
}
