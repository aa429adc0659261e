using System.Numerics;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;

namespace GridOps.Validation;

/// <summary>What given voltages draw from each bus, through its shunts and branches. It solves nothing.</summary>
internal sealed class BusBalance
{
    public const double ResidualMva = 1e-4;

    /// <param name="network">Its branches between buses with no voltage carry nothing.</param>
    /// <param name="voltages">By bus id.</param>
    /// <param name="devices">Taps and capacitors.</param>
    /// <param name="positions">Theirs, by name.</param>
    public BusBalance(
        Network network,
        Dictionary<int, Complex> voltages,
        IReadOnlyList<SteppedDevice> devices,
        IReadOnlyDictionary<string, int> positions
    )
    {
        DrawnMva = network
            .Buses.Where(bus => voltages.ContainsKey(bus.Id))
            .ToDictionary(bus => bus.Id, bus => new Complex(bus.ShuntMw, -bus.ShuntMvar) * Math.Pow(voltages[bus.Id].Magnitude, 2));
        foreach (var bank in devices.OfType<CapacitorBank>())
        {
            DrawnMva[bank.Bus] -= new Complex(
                0,
                positions[bank.Name] * bank.StepMvar * Math.Pow(voltages[bank.Bus].Magnitude, bank.IsConstantPower ? 0 : 2)
            );
        }

        foreach (
            var branch in network.Branches.Where(each =>
                each.InService && voltages.ContainsKey(each.FromBus) && voltages.ContainsKey(each.ToBus)
            )
        )
        {
            var from =
                LineVoltage(branch.FromBus, branch.ToBus) / Complex.FromPolarCoordinates(branch.Ratio, branch.ShiftDeg * Math.PI / 180);
            var to = LineVoltage(branch.ToBus, branch.FromBus);
            var (fromMva, toMva) = (Into(branch, from, to), Into(branch, to, from));
            DrawnMva[branch.FromBus] += fromMva;
            DrawnMva[branch.ToBus] += toMva;
            LossMw += (fromMva + toMva).Real;
            var current = Math.Max(
                fromMva.Magnitude / voltages[branch.FromBus].Magnitude,
                toMva.Magnitude / voltages[branch.ToBus].Magnitude
            );
            Loadings.Add((branch, current / branch.RatingMva));
        }

        Complex LineVoltage(int bus, int towards) =>
            devices
                .OfType<TapChanger>()
                .Where(tap => tap.Bus == bus && tap.ToBus == towards)
                .Aggregate(voltages[bus], (voltage, tap) => voltage * (1 + (tap.StepPu * positions[tap.Name])));

        Complex Into(Branch branch, Complex near, Complex far) =>
            network.BaseMva
            * near
            * Complex.Conjugate(
                ((near - far) / new Complex(branch.ResistancePu, branch.ReactancePu)) + (near * new Complex(0, branch.ChargingPu / 2))
            );
    }

    public Dictionary<int, Complex> DrawnMva { get; }

    public double LossMw { get; }

    /// <summary>How many branches carry more than their rated current.</summary>
    public int Overloads => Loadings.Count(each => each.Loading > 1 + VoltVarResult.Tolerance);

    /// <summary>The current of each branch in service over its rated one; null where it has no rating.</summary>
    public List<(Branch Branch, double? Loading)> Loadings { get; } = [];

    public static Complex Phasor(double vmPu, double vaDeg) => Complex.FromPolarCoordinates(vmPu, vaDeg * Math.PI / 180);
}
