using System.Numerics;
using GridOps.Domain.Networks;
using GridOps.Domain.Sites;

namespace GridOps.Validation;

/// <summary>Checks a power flow by its residuals: the voltages, through the branches' admittances, must give the injections.</summary>
internal static class AcRules
{
    private const double ResidualMva = BusBalance.ResidualMva;
    private const double Overloaded = 1.01;
    private const double LoadingTolerance = 1e-4;

    public static void Check(Findings findings, Site site, AcSolution flow, int? t)
    {
        var network = site.Network;
        if (!flow.Voltages.Select(voltage => voltage.Bus).SequenceEqual(network.Buses.Select(bus => bus.Id)))
        {
            findings.Require(false, "network", t, "the power flow does not have the network's buses");
            return;
        }

        var voltages = flow.Voltages.ToDictionary(each => each.Bus, each => BusBalance.Phasor(each.VmPu, each.VaDeg));
        var balance = new BusBalance(network, voltages, [.. site.SteppedDevices], flow.Point.Positions);
        var residuals = balance.DrawnMva;
        foreach (var asset in site.Assets)
        {
            var power = flow.Point.Injections.GetValueOrDefault(asset.Name);
            residuals[asset.Bus] -= new Complex(power.Mw, power.Mvar);
            if (asset.Name == flow.Point.Leader)
            {
                findings.Equal(
                    voltages[asset.Bus].Magnitude,
                    network.ReferenceVoltagePu,
                    asset.Name,
                    t,
                    "the voltage that it holds, in p.u.,"
                );
            }
        }

        foreach (var bus in network.Buses.Where(bus => !(residuals[bus.Id].Magnitude <= ResidualMva)))
        {
            findings.Equal(residuals[bus.Id].Magnitude, 0, Invariant($"bus {bus.Id}"), t, "the power mismatch in MVA", ResidualMva);
        }

        var shuntMw = network.Buses.Sum(bus => bus.ShuntMw * Math.Pow(voltages[bus.Id].Magnitude, 2));
        findings.Equal(flow.LossMw, balance.LossMw + shuntMw, "network", t, "the loss in MW", ResidualMva);
        var outside = network
            .Buses.Zip(flow.Voltages)
            .Where(each =>
                Math.Max(each.First.MinVoltagePu - each.Second.VmPu, each.Second.VmPu - each.First.MaxVoltagePu) > Bus.ViolationTolerancePu
            );
        findings.Require(
            outside.Select(each => each.First.Id).SequenceEqual(flow.ViolatedBuses),
            "network",
            t,
            "the buses outside their limits are not those declared"
        );
        CheckOverloads(findings, balance, flow, t);
    }

    private static void CheckOverloads(Findings findings, BusBalance balance, AcSolution flow, int? t)
    {
        foreach (var (branch, loading) in balance.Loadings)
        {
            var isDeclared = flow.OverloadedBranches.Contains(branch);
            var isAsDeclared = isDeclared ? loading > Overloaded - LoadingTolerance : !(loading > Overloaded + LoadingTolerance);
            findings.Require(
                isAsDeclared,
                $"line {branch}",
                t,
                isDeclared ? "it is declared overloaded, and is not" : "its overload is not declared"
            );
        }
    }
}
