using System.Numerics;
using GridOps.Domain.Networks;
using GridOps.Domain.Sites;

namespace GridOps.Validation;

/// <summary>Checks a power flow by its residuals: the voltages, through the branches' admittances, must give the injections.</summary>
internal static class AcRules
{
    private const double ResidualMva = 1e-4;

    public static void Check(Findings findings, Site site, AcSolution flow, int? t)
    {
        var network = site.Network;
        if (!flow.Voltages.Select(voltage => voltage.Bus).SequenceEqual(network.Buses.Select(bus => bus.Id)))
        {
            findings.Require(false, "network", t, "the power flow does not have the network's buses");
            return;
        }

        var voltages = flow.Voltages.ToDictionary(each => each.Bus, each => Complex.FromPolarCoordinates(each.VmPu, each.VaDeg * Math.PI / 180));
        var residuals = network.Buses.ToDictionary(bus => bus.Id, _ => Complex.Zero);
        foreach (var asset in site.Assets)
        {
            var power = flow.Point.Injections.GetValueOrDefault(asset.Name);
            residuals[asset.Bus] += new Complex(power.Mw, power.Mvar);
            if (asset.Name == flow.Point.Leader)
            {
                findings.Equal(voltages[asset.Bus].Magnitude, network.ReferenceVoltagePu, asset.Name, t, "the voltage that it holds, in p.u.,");
            }
        }

        foreach (var bank in site.Capacitors)
        {
            residuals[bank.Bus] += new Complex(0, flow.Point.Positions[bank.Name] * bank.StepMvar * Math.Pow(voltages[bank.Bus].Magnitude, 2));
        }

        var lossMw = 0.0;
        foreach (var branch in network.Branches.Where(branch => branch.InService))
        {
            var (from, to) = (LineVoltage(branch.FromBus, branch.ToBus), LineVoltage(branch.ToBus, branch.FromBus));
            var current = Complex.Conjugate((from - to) / new Complex(branch.ResistancePu, branch.ReactancePu)) * network.BaseMva;
            residuals[branch.FromBus] -= from * current;
            residuals[branch.ToBus] += to * current;
            lossMw += ((from - to) * current).Real;
        }

        foreach (var bus in network.Buses.Where(bus => !(residuals[bus.Id].Magnitude <= ResidualMva)))
        {
            findings.Equal(residuals[bus.Id].Magnitude, 0, Invariant($"bus {bus.Id}"), t, "the power mismatch in MVA", ResidualMva);
        }

        findings.Equal(flow.LossMw, lossMw, "network", t, "the loss in MW", ResidualMva);
        var outside = network.Buses.Zip(flow.Voltages)
            .Where(each => Math.Max(each.First.MinVoltagePu - each.Second.VmPu, each.Second.VmPu - each.First.MaxVoltagePu) > Bus.ViolationTolerancePu);
        findings.Require(
            outside.Select(each => each.First.Id).SequenceEqual(flow.ViolatedBuses), "network", t, "the buses outside their limits are not those declared");

        Complex LineVoltage(int bus, int towards) => site.TapChangers
            .Where(tap => tap.Bus == bus && tap.ToBus == towards)
            .Aggregate(voltages[bus], (voltage, tap) => voltage * (1 + (tap.StepPu * flow.Point.Positions[tap.Name])));
    }
}
