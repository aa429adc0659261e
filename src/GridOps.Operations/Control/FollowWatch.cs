using System.Collections.Immutable;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>
/// Pins a device where it is for a time, if it stays away from a setpoint. One that only stops short is <see cref="LimitWatch"/>'s.
/// </summary>
internal sealed class FollowWatch(Site site, EventLog events)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromMinutes(30);

    /// <summary>By the steady clock.</summary>
    private Dictionary<(Signal Signal, bool IsAbove), TimeSpan> _awaySince = [];
    private readonly Dictionary<Signal, (TimeSpan At, TimeSpan After)> _lastPinned = [];
    private ImmutableList<Pin> _pins = [];

    public IReadOnlyList<Pin> Pins => _pins;

    public void Reset(string asset) => Release(pin => pin.Signal.Asset == asset);

    public void Shift(TimeSpan step) =>
        ImmutableInterlocked.Update(ref _pins, pins =>
            pins.ConvertAll(pin => pin with { From = pin.From + step, Until = pin.Until + step })
        );

    /// <summary>For the real-time lane alone.</summary>
    public void Observe(Observation observed, Following following)
    {
        var values = observed.Beliefs.Values;
        var now = observed.Beliefs.Time;
        Release(pin =>
            pin.Until <= observed.State.Time || values.GetValueOrDefault(pin.Signal with { Quantity = Quantity.Remote }, 1) == 0
        );

        // A breaker or a tap that someone has moved since must not be driven back to its pin.
        Release(pin => IsStepped(pin.Signal) && Math.Abs(values.GetValueOrDefault(pin.Signal.Feedback(), pin.Value) - pin.Value) > 0.5);

        var away = following.Responses.FindAll(response => IsAway(response, following));
        _awaySince = away.Select(each => (each.Signal, each.IsAbove))
            .ToDictionary(key => key, key => _awaySince.GetValueOrDefault(key, now));
        foreach (var response in away)
        {
            if (now - _awaySince[(response.Signal, response.IsAbove)] >= Patience(response.Signal, now) + TimeToUnload(response))
            {
                PinWhereItIs(response, observed);
            }
        }
    }

    private static bool IsStepped(Signal setpoint) => setpoint.Quantity.IsFlag() || setpoint.Quantity.IsPosition();

    private static TimeSpan TimeToUnload(Response response) =>
        response is { Asset.Machine: { } unit, Signal.Quantity: Quantity.RunCommand }
            ? TimeSpan.FromMinutes(Math.Min((unit.MaxPowerMw - unit.MinPowerMw) / unit.RampDownMwPerMin, 1440))
            : TimeSpan.Zero;

    /// <summary>
    /// Plants and loads may stay below what they are allowed, a start has its own watch, and the leader takes up the imbalance.
    /// </summary>
    private bool IsAway(Response response, Following following)
    {
        var mayBeLow =
            response.Signal.Quantity is Quantity.PowerLimitMw or Quantity.RunCommand || response.Asset is { IsDispatched: true, Sign: < 0 };
        return (response.IsAbove || (response.IsBelow && !mayBeLow))
            && (IsStepped(response.Signal) || response.Asset != following.Leader)
            && response.ShortSide is null
            && !following.IsPushed(response)
            && !_pins.Exists(pin => pin.Signal == response.Signal);
    }

    /// <summary>
    /// A device that moves after it is pinned was only slow. It gets twice as long each time, or it would be driven to and fro.
    /// </summary>
    private TimeSpan Patience(Signal signal, TimeSpan now) =>
        _lastPinned.TryGetValue(signal, out var last) && now - last.At < RetryAfter ? 2 * last.After : site.Safeguards.FollowTimeout;

    private void PinWhereItIs(Response response, Observation observed)
    {
        _lastPinned[response.Signal] = (observed.Beliefs.Time, Patience(response.Signal, observed.Beliefs.Time));
        var asset = response.Asset;
        var signal = response.Signal;
        var now = observed.State.Time;
        var value =
            signal.Quantity == Quantity.PowerLimitMw
                ? asset.RangeOf(signal.Quantity).Max
                : LocalControl.Present(asset, signal, observed.Beliefs.Values);
        ImmutableInterlocked.Update(ref _pins, pins => pins.Add(new Pin(signal, value, now, now + RetryAfter, PinCause.NotFollowing)));
        events.Track(
            Severity.Critical,
            EventKind.NotFollowing,
            $"{signal}",
            Invariant(
                $"was told {response.Told:0.###} and stays at {response.Actual:0.###}. It is planned around, and tried again in 30 minutes"
            )
        );
    }

    private void Release(Predicate<Pin> isOver)
    {
        foreach (var pin in _pins.FindAll(isOver))
        {
            ImmutableInterlocked.Update(ref _pins, pins => pins.Remove(pin));
            events.Track(Severity.Critical, EventKind.NotFollowing, $"{pin.Signal}", null);
        }
    }
}
