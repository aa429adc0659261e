using System.Numerics;
using GridOps.Domain.Networks;
using GridOps.Planning.PowerFlow;
using GridOps.Planning.VoltVar;

namespace GridOps.Interop;

/// <summary>A yardstick for Volt/VAR that shares only the power flow with the optimiser: hill climbing from random settings.</summary>
internal static class RandomRestart
{
    /// <summary>The least loss of any setting that it met within the voltage limits, in MW.</summary>
    public static double LeastLossMw(VoltVarStudy study, int restarts, int stepsEach)
    {
        var (circuit, random, bestMw) = (new Circuit(study.Case), new Random(1), double.PositiveInfinity);
        study
            .Sources.ToList()
            .ForEach(source => circuit.InjectionsPu[circuit.NodeOf(source.Bus)] += circuit.PerUnit(new(source.PowerMw, 0)));
        Control[] controls =
        [
            .. study.Sources.Select(each =>
                Control.OfPower(each.Name, circuit, each.Bus, new(each.MinMvar, each.MaxMvar), Complex.ImaginaryOne, 0)
            ),
            .. study.Devices.Select(device => Control.Of(device, circuit)),
        ];
        var (model, demandMw) = (new VoltVarModel(circuit, controls), study.Case.Conditions.Sum(bus => bus.Demand.Mw));
        for (var restart = 0; restart < restarts; restart++)
        {
            var setting = controls
                .Select(each => Allowed(each, double.Lerp(each.Range.Min, each.Range.Max, random.NextDouble())))
                .ToArray();
            var value = ValueOf(setting);
            for (var step = 0; step < stepsEach; step++)
            {
                var trial = setting.ToArray();
                for (var changes = random.Next(1, 4); changes > 0; changes--)
                {
                    var index = random.Next(controls.Length);
                    var (min, max, isWhole) = controls[index].Range;
                    var size = isWhole ? 1 : (max - min) * Math.Pow(10, -3 * random.NextDouble());
                    trial[index] = Allowed(controls[index], trial[index] + (random.Next(2) == 0 ? size : -size));
                }

                (setting, value) = ValueOf(trial) is var tried && tried < value ? (trial, tried) : (setting, value);
            }
        }

        return bestMw;

        static double Allowed(Control control, double value) =>
            Math.Clamp(control.Range.IsWhole ? Math.Round(value) : value, control.Range.Min, control.Range.Max);

        double ValueOf(double[] setting)
        {
            if (!model.Apply(setting))
            {
                return double.PositiveInfinity;
            }

            var excessPu = circuit
                .Buses.Zip(circuit.VoltagesPu, (bus, voltage) =>
                    Math.Max(0, Math.Max(bus.MinVoltagePu - voltage.Magnitude, voltage.Magnitude - bus.MaxVoltagePu) - 1e-9)
                )
                .Sum();
            bestMw = excessPu == 0 ? Math.Min(bestMw, circuit.LossMw) : bestMw;
            return circuit.LossMw + (demandMw * excessPu);
        }
    }
}
