using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Belief;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>Adds to an observation all that GridOps is not free to choose.</summary>
internal sealed class PinnedObserver
{
    private readonly LocalControl _local;
    private readonly FollowWatch _followWatch;
    private readonly LimitBook _limits;
    private readonly LimitWatch _limitWatch;

    public PinnedObserver(Site site, EventLog events)
    {
        _local = new LocalControl(site, events);
        _followWatch = new FollowWatch(site, events);
        _limits = new LimitBook(events);
        _limitWatch = new LimitWatch(site, _limits);
    }

    /// <summary>The last that were found.</summary>
    public IReadOnlyList<Pin> Pins { get; private set; } = [];

    public LimitBook Limits => _limits;

    /// <summary>Compares what devices do with what they were told. For the real-time lane alone.</summary>
    public void Watch(Observation observed, IReadOnlyDictionary<Signal, double> told)
    {
        var following = new Following(observed, told, _limits.Limits);
        _limitWatch.Observe(observed, following);
        _followWatch.Observe(observed, following);
    }

    public void Reset(string asset)
    {
        _followWatch.Reset(asset);
        _limits.Lift(limit => limit.Asset == asset);
    }

    public void Shift(TimeSpan step) => _followWatch.Shift(step);

    public Observation Pin(Observation observed, Directives directives)
    {
        var state = observed.State;
        IEnumerable<Pin> pins =
        [
            .. _local.Pins(observed.Beliefs.Values, state.Time),
            .. _followWatch.Pins,
            .. DirectivePins.Of(directives, observed.Site, state),
        ];
        state = state with
        {
            Pins = [.. pins.OrderBy(pin => pin.Cause)],
            Limits = _limits.Limits,
            Bookings = [.. DirectivePins.BookingsOf(directives, observed.Site, state.Time)],
            Storage = state.Storage.ToDictionary(store => store.Key, store => Watched(store.Key, store.Value, observed.Beliefs)),
        };
        Pins = state.Pins;
        return observed with { State = state };
    }

    private StorageState Watched(string store, StorageState state, Beliefs beliefs) =>
        state with
        {
            IsBehind = _limitWatch.Behind.Contains(store),
            PowerMw = beliefs.Values.TryGetValue(new Signal(store, Quantity.PowerMw), out var mw) ? mw : null,
        };
}
