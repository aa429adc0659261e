using System.Collections.Immutable;
using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>Compares what devices do with what they were told. One that stays away from a setpoint is pinned where it is for a time.</summary>
internal sealed class FollowWatch(Site site, EventLog events)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromMinutes(30);

    private readonly Dictionary<Signal, (int Side, DateTimeOffset Since)> _away = [];
    private ImmutableList<Pin> _pins = [];

    public IReadOnlyList<Pin> Pins => _pins;

    public void Reset(string asset) => Release(pin => pin.Signal.Asset == asset);

    /// <summary>For the real-time lane alone.</summary>
    /// <param name="observed">The plant now.</param>
    /// <param name="values">Its good measurements.</param>
    /// <param name="told">The last value sent to each device that is GridOps's to move.</param>
    public void Observe(Observation observed, IReadOnlyDictionary<Signal, double> values, IReadOnlyDictionary<Signal, double> told)
    {
        var (fed, state, _) = observed;
        Release(pin => pin.Until <= state.Time || values.GetValueOrDefault(pin.Signal with { Quantity = Quantity.Remote }, 1) == 0);

        // A breaker or a tap that someone has moved since must not be driven back to its pin.
        Release(pin =>
            (pin.Signal.Quantity.IsFlag() || pin.Signal.Quantity.IsPosition())
            && Math.Abs(values.GetValueOrDefault(pin.Signal.Feedback(), pin.Value) - pin.Value) > 0.5
        );
        var (assets, leader) = (
            fed.Assets.ToDictionary(asset => asset.Name),
            fed.LeadOrder.FirstOrDefault(source => IsOnline(source, state))
        );
        var away = told.Where(each =>
                assets.ContainsKey(each.Key.Asset)
                && values.ContainsKey(each.Key.Feedback())
                && !_pins.Exists(pin => pin.Signal == each.Key)
            )
            .Where(each =>
                each.Key.Quantity.IsFlag()
                || each.Key.Quantity.IsPosition()
                || (assets[each.Key.Asset] != leader && IsOnline(assets[each.Key.Asset], state))
            )
            .ToDictionary(
                each => each.Key,
                each => SideOf(assets[each.Key.Asset], each.Key.Quantity, values[each.Key.Feedback()] - each.Value)
            );

        // Once the leader is at a limit, frequency control pushes the other sources, and one that gives way is not at fault.
        var (isPushedUp, isPushedDown) = Saturation(leader, values);
        away.Where(each =>
                each.Key.Feedback().Quantity == Quantity.PowerMw
                && assets[each.Key.Asset] is not FlexibleLoad
                && (each.Value > 0 ? isPushedUp || state.IsExhausted : isPushedDown)
            )
            .ToList()
            .ForEach(each => away.Remove(each.Key));
        _away.Keys.Where(signal => away.GetValueOrDefault(signal) != _away[signal].Side).ToList().ForEach(signal => _away.Remove(signal));
        foreach (var (signal, side) in away.Where(each => each.Value != 0))
        {
            var (asset, since) = (assets[signal.Asset], (_away[signal] = _away.GetValueOrDefault(signal, (side, state.Time))).Since);
            if (state.Time - since >= site.Safeguards.FollowTimeout + TimeToUnload(asset, signal.Quantity))
            {
                var value =
                    signal.Quantity == Quantity.PowerLimitMw
                        ? asset.RangeOf(signal.Quantity).Max
                        : LocalControl.Present(asset, signal, values);
                ImmutableInterlocked.Update(ref _pins, pins =>
                    pins.Add(new Pin(signal, value, state.Time, state.Time + RetryAfter, PinCause.NotFollowing))
                );
                events.Track(
                    Severity.Critical,
                    EventKind.NotFollowing,
                    $"{signal}",
                    Invariant(
                        $"was told {told[signal]:0.###} and stays at {values[signal.Feedback()]:0.###}. It is planned around, and tried again in 30 minutes"
                    )
                );
            }
        }
    }

    private static bool IsOnline(Asset asset, PlantState state) =>
        asset switch
        {
            ThermalUnit => state.Units[asset.Name].Running,
            StorageUnit => state.Storage[asset.Name].Available,
            _ => !state.IsBlackout,
        };

    private static (bool IsAtMost, bool IsAtLeast) Saturation(Asset? leader, IReadOnlyDictionary<Signal, double> values)
    {
        if (leader is null || !values.TryGetValue(new Signal(leader.Name, Quantity.PowerMw), out var mw))
        {
            return (true, true);
        }

        var (minMw, maxMw) = leader is GridConnection grid
            ? (-grid.MaxExportMw, grid.MaxImportMw)
            : leader.RangeOf(Quantity.PowerSetpointMw);
        return (mw > maxMw - (0.01 * (maxMw - minMw)), mw < minMw + (0.01 * (maxMw - minMw)));
    }

    private static TimeSpan TimeToUnload(Asset asset, Quantity setpoint) =>
        (asset, setpoint) is (ThermalUnit unit, Quantity.RunCommand)
            ? TimeSpan.FromMinutes(Math.Min((unit.MaxPowerMw - unit.MinPowerMw) / unit.RampDownMwPerMin, 1440))
            : TimeSpan.Zero;

    /// <summary>1 where it is too high, -1 where it is too low. Plants and loads may stay below what they are allowed, and a start has its own watch.</summary>
    private int SideOf(Asset asset, Quantity setpoint, double error)
    {
        var (min, max) = asset.RangeOf(setpoint);
        var tolerance = (asset, setpoint) switch
        {
            _ when setpoint.IsFlag() || setpoint.IsPosition() => 0.5,
            (_, Quantity.ReactiveSetpointMvar) => 0.1 * Math.Max(max, -min),

            // A setpoint is never more than one interval's ramp from the output.
            (ThermalUnit unit, _) => Math.Clamp(
                Math.Min(unit.RampUpMwPerMin, unit.RampDownMwPerMin) * site.Cadences.RealTime.TotalMinutes / 2,
                0.01 * max,
                0.05 * max
            ),
            _ => 0.05 * Math.Max(max, -min),
        };
        var mayBeLow = setpoint is Quantity.PowerLimitMw or Quantity.RunCommand || asset is FlexibleLoad;
        return error > tolerance ? 1
            : error < -tolerance && !mayBeLow ? -1
            : 0;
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
