using GridOps.Domain.Assets;

namespace GridOps.Planning.Siting;

/// <summary>
/// The charging policy: storage fills the valleys of the net load up to one level and shaves its peaks down to another, within its
/// power rating. It cycles as much as its SoC window allows, and ends the day as it began.
/// </summary>
internal static class PeakShaving
{
    private const int Halvings = 40;

    /// <summary>For a store of so many modules: the power in each step, with discharge positive, and the charge at its end.</summary>
    public static (double[] PowerMw, double[] Soc) Of(StorageUnit module, int modules, double[] netMw, double stepHours)
    {
        var (powerMw, storedMwh) = (new double[netMw.Length], new double[netMw.Length]);
        var (lowest, highest, maxMw) = (netMw.Min(), netMw.Max(), modules * module.MaxDischargeMw);
        var roundTrip = module.ChargeEfficiency * module.DischargeEfficiency;
        var windowMwh = modules * module.CapacityMwh * (module.MaxSoc - module.MinSoc);
        Fits(Bisect(highest, lowest, Fits));
        var leastMwh = storedMwh.Min();
        return (
            powerMw,
            Array.ConvertAll(storedMwh, mwh => module.MinSoc + (modules > 0 ? (mwh - leastMwh) / (modules * module.CapacityMwh) : 0))
        );

        bool Fits(double ceilingMw)
        {
            // The levels stay apart by the share that a cycle loses, or it would only burn energy.
            var (neededMw, mostMw) = (Total(1, ceilingMw) / roundTrip, ceilingMw - ((1 - roundTrip) * Math.Abs(ceilingMw)));
            var floorMw = Bisect(lowest, Math.Max(lowest, mostMw), levelMw => Total(-1, levelMw) <= neededMw);
            for (var (step, mwh) = (0, 0.0); step < netMw.Length; step++)
            {
                powerMw[step] = Math.Clamp(netMw[step] - ceilingMw, 0, maxMw) - Math.Clamp(floorMw - netMw[step], 0, maxMw);
                storedMwh[step] = mwh -=
                    stepHours * powerMw[step] * (powerMw[step] > 0 ? 1 / module.DischargeEfficiency : module.ChargeEfficiency);
            }

            return Total(-1, mostMw) >= neededMw && storedMwh.Max() - storedMwh.Min() <= windowMwh;
        }

        double Total(int sign, double levelMw)
        {
            var totalMw = 0.0;
            foreach (var mw in netMw)
            {
                totalMw += Math.Clamp(sign * (mw - levelMw), 0, maxMw);
            }

            return totalMw;
        }
    }

    /// <summary>The furthest value at which something holds, from one at which it does.</summary>
    private static double Bisect(double good, double beyond, Func<double, bool> holds)
    {
        for (var halving = 0; halving < Halvings; halving++)
        {
            (good, beyond) = (good + beyond) / 2 is var middle && holds(middle) ? (middle, beyond) : (good, middle);
        }

        return good;
    }
}
