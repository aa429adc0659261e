using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Sites;

/// <summary>The site as its pins leave it.</summary>
public static class Pinning
{
    /// <summary>
    /// With the pins that are limits of an asset: a unit's outages, and reactive power and positions as they are pinned now. The limits
    /// that sources have shown count too.
    /// </summary>
    public static Site Under(this Site site, PlantState state)
    {
        return state.Pins.Count + state.Limits.Count == 0
            ? site
            : site with
            {
                Units = [.. site.Units.Select(unit => Reactive(unit) with { Outages = [.. unit.Outages, .. OutagesOf(unit)] })],
                Renewables = [.. site.Renewables.Select(Reactive)],
                Storage = [.. site.Storage.Select(store => Limited(Reactive(store)))],
                TapChangers = [.. site.TapChangers.Select(Stepped)],
                Capacitors = [.. site.Capacitors.Select(Stepped)],
            };

        // That of a unit pins its power limit, which is 0 unless it is only derated.
        IEnumerable<Outage> OutagesOf(ThermalUnit unit) =>
            state
                .Pins.Where(pin => pin.Signal == new Signal(unit.Name, Quantity.PowerLimitMw))
                .Select(pin => new Outage(pin.From, pin.Until, pin.Value))
                .Concat(LimitsMw(unit, LimitSide.Supply).Select(mw => Derating(unit, mw)));

        // It stays above 0, which would be an outage.
        static Outage Derating(ThermalUnit unit, double mw) =>
            new(DateTimeOffset.MinValue, DateTimeOffset.MaxValue, Math.Max(mw, Math.Max(unit.MinPowerMw, 1e-3 * unit.MaxPowerMw)));

        StorageUnit Limited(StorageUnit store) =>
            store with
            {
                MaxChargeMw = LimitsMw(store, LimitSide.Charge).Append(store.MaxChargeMw).Min(),
                MaxDischargeMw = LimitsMw(store, LimitSide.Supply).Append(store.MaxDischargeMw).Min(),
            };

        IEnumerable<double> LimitsMw(Asset source, LimitSide side) =>
            state.Limits.Where(limit => limit.Asset == source.Name && limit.Side == side && !limit.IsOnTrial).Select(limit => limit.Mw);

        T Reactive<T>(T source)
            where T : Asset => (T)((Asset)source with { PinnedMvar = state.PinOf(source, Quantity.ReactiveSetpointMvar)?.Value });

        T Stepped<T>(T device)
            where T : SteppedDevice =>
            state.PinOf(device, Quantity.PositionSetpoint) is { } pin
            && (int)Math.Clamp(pin.Value, device.MinPosition, device.MaxPosition) is var position
                ? (T)((SteppedDevice)device with { MinPosition = position, MaxPosition = position, MaxOperationsPerDay = null })
                : device;
    }
}
