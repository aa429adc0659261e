using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>For servers that dial GridOps. There is nothing to visit.</summary>
/// <param name="clock">The site's, by which setpoints expire.</param>
internal sealed class GatewayDriver(TimeProvider clock) : IFieldDriver
{
    public string Scheme => FieldServer.GatewayScheme;

    public IServerLink LinkTo(Site site, FieldServer server) => new GatewayLink(site, server, clock);

    public Task<Visit[]> VisitAsync(Site site, FieldServer server, IReadOnlyList<Point> points, CancellationToken cancellation) =>
        Task.FromResult<Visit[]>([]);
}

/// <summary>
/// The link to one gateway, whichever protocol it comes by. It is up while a client holds its one seat and is heard from.
/// </summary>
internal sealed class GatewayLink(Site site, FieldServer server, TimeProvider clock) : IServerLink
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Signal> _setpoints = site
        .Tags.Where(tag => tag.Server == server.Name)
        .ToDictionary(tag => tag.Node, tag => tag.Signal);
    private readonly HashSet<Signal> _tagged = [.. site.Tags.Select(tag => tag.Signal)];
    private readonly ConcurrentDictionary<long, TaskCompletionSource<WriteResult>> _awaited = [];
    private TagIntake? _intake;
    private GatewaySeat? _seat;
    private bool _hasBeenUsed;

    /// <summary>It begins with the time, so that an answer to a process that has since restarted is never taken for a new one.</summary>
    private long _lastId = TimeProvider.System.GetUtcNow().ToUnixTimeMilliseconds();

    public string Name => server.Name;

    public TimeSpan Timeout => server.Timeout;

    public IEnumerable<Signal> Setpoints => _setpoints.Values;

    /// <summary>Of the site's measurements, a gateway may give those that no tag does.</summary>
    public bool Takes(Signal measurement) => !_tagged.Contains(measurement);

    /// <param name="who">For the link's state.</param>
    /// <exception cref="RefusedException">Another client has the seat, or the link is not running.</exception>
    public GatewaySeat Attach(string who)
    {
        lock (_lock)
        {
            if (_seat is not null)
            {
                throw new RefusedException(Refusal.AlreadyExists, $"The gateway {Name} is connected already, as {_seat.Who}.");
            }

            _seat = _intake is null
                ? throw RefusedException.NotNow("The service is starting, or its site has just changed.")
                : new GatewaySeat(this, who);
            _hasBeenUsed = true;
            return _seat;
        }
    }

    public async Task RunAsync(TagIntake intake, EventLog events, CancellationToken cancellation)
    {
        _intake = intake;
        while (!cancellation.IsCancellationRequested)
        {
            await Task.Delay(Tick, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (_seat is { } seat && seat.QuietFor > server.Timeout)
            {
                Leave(seat, $"{seat.Who} has said nothing for {Wording.Of(server.Timeout)}");
            }
        }

        lock (_lock)
        {
            _intake = null;
            Leave(_seat, "the service is stopping, or its site has changed");
        }
    }

    public async Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<PointWrite> writes, Fence fence)
    {
        var orders = writes
            .Select(write => new GatewayOrder(Interlocked.Increment(ref _lastId), new Setpoint(_setpoints[write.Point.Node], write.Number)))
            .ToList();
        var answers = orders.ConvertAll(order =>
            _awaited[order.Id] = new TaskCompletionSource<WriteResult>(TaskCreationOptions.RunContinuationsAsynchronously)
        );
        var sent = Send(orders, fence);
        if (sent.IsWritten)
        {
            Task all = Task.WhenAll(answers.Select(answer => answer.Task));
            await all.WaitAsync(server.Timeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        orders.ForEach(order =>
            Answer(order.Id, sent.IsWritten ? new WriteResult(WriteOutcome.Unknown, "the gateway has not acknowledged it") : sent)
        );
        return await Task.WhenAll(answers.Select(answer => answer.Task));
    }

    public Task<RawValue> ReadAsync(Point point) => Task.FromResult(RawValue.Bad("a gateway cannot be asked"));

    public Task<WriteResult> BeatAsync(int count, Fence fence) => Task.FromResult(Send([], fence));

    /// <summary>Its values come before the link is up, so that the dispatch which that brings has them.</summary>
    internal void Hear(GatewaySeat seat, IReadOnlyList<Sample> samples)
    {
        lock (_lock)
        {
            if (_seat == seat && _intake is { } intake)
            {
                intake.Take(samples);
                if (!intake.IsUp)
                {
                    intake.LinkUp(seat.Who);
                }
            }
        }
    }

    /// <summary>One that comes too late, or twice, is ignored.</summary>
    internal void Answer(long id, WriteResult result)
    {
        if (_awaited.TryRemove(id, out var answer))
        {
            answer.TrySetResult(result);
        }
    }

    internal void Leave(GatewaySeat? seat, string why)
    {
        lock (_lock)
        {
            if (seat is null || _seat != seat)
            {
                return;
            }

            _seat = null;
            seat.End(why);
            _intake?.LinkDown(why);
            _awaited.Keys.ToList().ForEach(id => Answer(id, new WriteResult(WriteOutcome.Unknown, why)));
        }
    }

    private WriteResult Send(List<GatewayOrder> orders, Fence fence)
    {
        lock (_lock)
        {
            if (_seat is { } seat && _intake is { IsUp: true })
            {
                if (seat.TrySend(new GatewayMessage(orders, clock.GetUtcNow() + site.SetpointLifetime, fence)))
                {
                    return new WriteResult(WriteOutcome.Written, "sent");
                }

                orders.ForEach(order => Answer(order.Id, new WriteResult(WriteOutcome.NotSent, "the gateway does not read its setpoints")));
                Leave(seat, $"{seat.Who} does not read its setpoints");
            }
            else if (!_hasBeenUsed)
            {
                _intake?.LinkDown("no gateway has connected");
            }

            return new WriteResult(WriteOutcome.NotSent, $"the link to {Name} is down");
        }
    }
}
