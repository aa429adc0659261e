using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Sites;

/// <summary>The site as its pins leave it.</summary>
public static class Pinning
{
    /// <summary>With the pins that are limits of an asset: a unit's outages, and reactive power and positions as they are pinned now.</summary>
    public static Site Under(this Site site, PlantState state)
    {
        return state.Pins.Count == 0
            ? site
            : site with
            {
                Units = [.. site.Units.Select(unit => Reactive(unit) with { Outages = [.. unit.Outages, .. OutagesOf(unit)] })],
                Renewables = [.. site.Renewables.Select(Reactive)],
                Storage = [.. site.Storage.Select(Reactive)],
                TapChangers = [.. site.TapChangers.Select(Stepped)],
                Capacitors = [.. site.Capacitors.Select(Stepped)],
            };

        // That of a unit pins its power limit, which is 0 unless it is only derated.
        IEnumerable<Outage> OutagesOf(ThermalUnit unit) =>
            state
                .Pins.Where(pin => pin.Signal == new Signal(unit.Name, Quantity.PowerLimitMw))
                .Select(pin => new Outage(pin.From, pin.Until, pin.Value));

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
