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

    /// <summary>Long enough for any other node to have tried for the lease first.</summary>
    private static readonly TimeSpan GivingWay = 3 * Tick;
    private static readonly TimeSpan Goodbye = TimeSpan.FromSeconds(3);

    /// <summary>One hour is thinned each time, so a clock that is wrong by years takes a week to erase a year.</summary>
    private static readonly TimeSpan ThinningInterval = TimeSpan.FromMinutes(1);

    private readonly ControlLoop _loop;
    private readonly ILeadership _leadership;
    private readonly Member _self;
    private readonly PeerWatch _peers;
    private readonly CancellationTokenSource _stopping = new();
    private readonly CancellationTokenSource _stopped = new();
    private Task _leading = Task.CompletedTask;
    private Task _keepingUp = Task.CompletedTask;
    private volatile Lease? _lease;
    private long _checkedInAt;

    private Node(ControlLoop loop, Member self)
    {
        (_loop, _leadership, _self) = (loop, loop.Journal.Leadership, self);
        _peers = new PeerWatch(self.Id, loop.Events, TimeProvider.System);
    }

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
            if (_lease is { } lease)
            {
                await _leadership.ResignAsync(lease);
            }
            await _keepingUp.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await _leadership.LeaveAsync();
        }
    }

    private async Task LeadOrWaitAsync()
    {
        for (var stopping = _stopping.Token; ; await TryLeadAsync(isStart: false))
        {
            if (_lease is { } lease)
            {
                await LeadAsync(lease, stopping);
            }

            await Task.Delay(_peers.IsOutdone ? GivingWay : Tick, stopping);
        }
    }

    /// <summary>Until the lease ends, or another node reaches more of the plant.</summary>
    private async Task LeadAsync(Lease lease, CancellationToken stopping)
    {
        var shortest = Task.Delay(ShortestTerm, stopping);
        for (long? thinnedAt = null; !lease.Ended.IsCompleted && _peers.Better is null;)
        {
            await Task.WhenAny(lease.Ended, Task.Delay(Tick, stopping));
            stopping.ThrowIfCancellationRequested();
            if (lease.IsHeld && !(thinnedAt is { } last && TimeProvider.System.GetElapsedTime(last) < ThinningInterval))
            {
                await ThinAsync();
                thinnedAt = TimeProvider.System.GetTimestamp();
            }
        }

        await StandDownAsync(lease);

        // A fault of this node's own must not keep a sound one from leading.
        await (_loop.Nodes.Members.Count(each => each.IsAlive) > 1 ? Task.Delay(GivingWay, stopping) : shortest);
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
                if (!isStart)
                {
                    _ = _loop.Runs.Request(RunKind.RealTime, RunTrigger.StatusChange);
                }
            }
        }
        catch (JournalException error)
        {
            _lease?.End(error.Message);
            _loop.Events.TrackJournal(error.Message);
        }
    }

    private async Task StandDownAsync(Lease lease)
    {
        if (lease.Ended.IsCompleted)
        {
            _loop.Nodes.Update(null, () => _loop.Lease);
            _loop.Events.TrackJournal(await lease.Ended);
        }
        else
        {
            _loop.Events.Tell(EventKind.Leadership, _self.Name, $"hands over, since {_peers.Better?.Name} reaches more of the plant");
        }

        await _loop.StandDownAsync("the node stopped leading");
        lease.End("this node has handed over");
        _lease = null;
        _loop.Nodes.Update(null, () => _loop.Lease);
        await _leadership.ResignAsync(lease).WaitAsync(Tick).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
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
            if (_lease is { IsHeld: true } lease)
            {
                await _leadership.RenewAsync(lease);
            }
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
            var linksUp = _loop.JournalFault is null ? _loop.Telemetry.Links().Count(link => link.IsUp) : 0;
            members = await _leadership.CheckInAsync(_self with { LinksUp = linksUp }, _loop.Site);
            _checkedInAt = TimeProvider.System.GetTimestamp();
            _peers.See(members, leads: _loop.Lease is not null);
        }
        catch (JournalException)
        {
            members = TimeProvider.System.GetElapsedTime(_checkedInAt) > Lease.Length ? [_self] : null;
        }

        _loop.Nodes.Update(members, () => _loop.Lease);
    }

    private async Task ThinAsync()
    {
        try
        {
            await _loop.Journal.ThinAsync(_loop.Site.Retention, _loop.OwnClock.GetUtcNow());
        }
        catch (JournalException)
        {
            // That has ended the lease.
        }
    }
}
