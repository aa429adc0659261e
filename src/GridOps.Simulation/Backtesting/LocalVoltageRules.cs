using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.VoltVar;

namespace GridOps.Simulation.Backtesting;

/// <summary>
/// Conventional voltage control. A tap changer keeps the metered voltages centred in their band, a capacitor bank follows the load
/// unless its own voltage says otherwise, and each source droops its reactive power on its own voltage.
/// </summary>
internal sealed class LocalVoltageRules(Site site, Plant plant)
{
    /// <summary>A source gives all of its reactive range this far from the middle of its band.</summary>
    private const double DroopPu = 0.06;

    /// <summary>The share of the way to that which it goes in one interval, so that sources do not fight.</summary>
    private const double Damping = 0.3;

    public IEnumerable<Setpoint> Decide(Func<Asset, Quantity, double> read)
    {
        var loadShare = site.ShareOfPeak(site.Loads.Sum(load => read(load, Quantity.PowerMw)));
        var watched = site
            .Assets.Where(asset => asset is VoltageMeter or RenewablePlant or CapacitorBank)
            .Select(asset => Room(asset.Bus))
            .DefaultIfEmpty((1, 1))
            .ToList();
        var (belowPu, abovePu) = (watched.Min(room => room.BelowPu), watched.Min(room => room.AbovePu));
        return
        [
            .. site.TapChangers.Select(tap =>
                Step(
                    tap,
                    Math.Min(belowPu, abovePu) < site.Network.VoltageMarginPu && Math.Abs(abovePu - belowPu) > 1.2 * tap.StepPu
                        ? abovePu - belowPu
                        : 0
                )
            ),
            .. site.Capacitors.Select(bank => Step(bank, Direction(bank, (loadShare * bank.MaxPosition) - read(bank, Quantity.Position)))),
            .. site.Assets.Where(source => source.HasReactiveControl(site.Network)).Select(Droop),
        ];

        Setpoint Step(SteppedDevice device, double direction) =>
            new(
                new Signal(device.Name, Quantity.PositionSetpoint),
                Math.Clamp(read(device, Quantity.Position) + Math.Sign(direction), device.MinPosition, device.MaxPosition)
            );

        Setpoint Droop(Asset source)
        {
            var (signal, range, (below, above)) = (
                new Signal(source.Name, Quantity.ReactiveSetpointMvar),
                ReactiveRange.Of(source, read(source, Quantity.PowerMw)),
                Room(source.Bus)
            );
            var wantedMvar = range.Clamp((above - below) / 2 / DroopPu * Math.Max(range.MaxMvar, -range.MinMvar));
            return new Setpoint(signal, double.Lerp(read(source, signal.Quantity), wantedMvar, Damping));
        }
    }

    private double Direction(CapacitorBank bank, double stepsShort)
    {
        var ((belowPu, abovePu), marginPu) = (Room(bank.Bus), site.Network.VoltageMarginPu);
        return belowPu < marginPu ? 1
            : abovePu < marginPu ? -1
            : Math.Abs(stepsShort) > 0.75 && (stepsShort > 0 ? abovePu : belowPu) > 2 * marginPu ? stepsShort
            : 0;
    }

    /// <summary>To the lower and the upper limit. A dead bus asks for nothing.</summary>
    private (double BelowPu, double AbovePu) Room(int id) =>
        plant.VoltageAt(id) is > 0 and var vmPu && site.Network.Buses.First(bus => bus.Id == id) is var bus
            ? (vmPu - bus.MinVoltagePu, bus.MaxVoltagePu - vmPu)
            : (1, 1);
}
