using System.Numerics;
using GridOps.Domain.Assets;
using GridOps.Planning.PowerFlow;
using GridOps.Solvers.LeastSquares;

namespace GridOps.Planning.VoltVar;

/// <summary>Something that can be set, and what a setting does to a circuit that lacks it so far.</summary>
internal sealed record Control(string Name, Unknown Range, Action<double> Apply)
{
    /// <summary>A tap changer whose two buses are one sets the voltage that its bus holds.</summary>
    public static Control Of(SteppedDevice device, Circuit circuit)
    {
        var (node, baseMva) = (circuit.NodeOf(device.Bus), circuit.Network.BaseMva);
        return new Control(
            device.Name,
            new Unknown(device.MinPosition, device.MaxPosition, IsWhole: true),
            device switch
            {
                CapacitorBank { IsConstantPower: true } bank => steps =>
                    circuit.InjectionsPu[node] += new Complex(0, steps * bank.StepMvar / baseMva),
                CapacitorBank bank => steps => circuit.ShuntsPu[node] += new Complex(0, steps * bank.StepMvar / baseMva),
                TapChanger tap when tap.ToBus == tap.Bus => position => circuit.HeldVoltagesPu[node] *= 1 + (position * tap.StepPu),
                TapChanger tap => OnLines(tap, circuit),
                _ => throw new NotSupportedException($"{device.Name} is not a voltage control."),
            }
        );
    }

    /// <param name="name">The source's.</param>
    /// <param name="circuit">Where it acts.</param>
    /// <param name="bus">Where it is.</param>
    /// <param name="range">In MW or Mvar.</param>
    /// <param name="direction">1 for active power, and the imaginary unit for reactive.</param>
    /// <param name="present">What the circuit already has of it.</param>
    public static Control OfPower(string name, Circuit circuit, int bus, Unknown range, Complex direction, double present)
    {
        var (node, perUnit) = (circuit.NodeOf(bus), direction / circuit.Network.BaseMva);
        return new Control(name, range, power => circuit.InjectionsPu[node] += (power - present) * perUnit);
    }

    /// <summary>Transformers in parallel move together.</summary>
    private static Action<double> OnLines(TapChanger tap, Circuit circuit)
    {
        var ends = circuit
            .Branches.Index()
            .Where(each => each.Item.Joins(tap.Bus, tap.ToBus))
            .Select(each => (Gains: each.Item.FromBus == tap.Bus ? circuit.FromGains : circuit.ToGains, Branch: each.Index))
            .ToArray();
        return position =>
        {
            foreach (var (gains, branch) in ends)
            {
                gains[branch] *= 1 + (position * tap.StepPu);
            }
        };
    }
}
