using System.Numerics;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;

namespace GridOps.Validation;

/// <summary>Checks a Volt/VAR result: its settings are within range, its flow is true, and it breaks only the limits that it names.</summary>
public static class VoltVarValidator
{
    public static IReadOnlyList<Violation> Check(VoltVarStudy study, VoltVarResult result)
    {
        var (findings, (network, conditions, generators)) = (new Findings(), study.Case);
        foreach (var source in study.Sources)
        {
            findings.Within(
                result.ReactiveMvar[source.Name],
                source.MinMvar,
                source.MaxMvar,
                source.Name,
                null,
                "the reactive power in Mvar"
            );
        }

        foreach (var device in study.Devices)
        {
            findings.Within(result.Positions[device.Name], device.MinPosition, device.MaxPosition, device.Name, null, "the position");
        }

        var buses = network.Buses.Zip(conditions, result.Flow.Buses).Where(bus => bus.Third.IsEnergised).ToList();
        var balance = new BusBalance(
            network,
            buses.ToDictionary(bus => bus.First.Id, bus => BusBalance.Phasor(bus.Third.VmPu, bus.Third.VaDeg)),
            study.Devices,
            result.Positions
        );
        var (running, sources) = (
            generators.Where(generator => generator.InService).ToLookup(generator => generator.Bus),
            study.Sources.ToLookup(source => source.Bus)
        );
        foreach (var (bus, condition, flow) in buses)
        {
            var (name, holdsVoltage) = (Invariant($"bus {bus.Id}"), condition.Kind != BusKind.Load && running[bus.Id].Any());
            var mismatch =
                balance.DrawnMva[bus.Id]
                + new Complex(
                    condition.Demand.Mw
                        - running[bus.Id].Sum(generator => generator.Output.Mw)
                        - sources[bus.Id].Sum(source => source.PowerMw),
                    condition.Demand.Mvar
                        - running[bus.Id].Sum(generator => generator.Output.Mvar)
                        - sources[bus.Id].Sum(source => result.ReactiveMvar[source.Name])
                );
            var isReference = holdsVoltage && (condition.Kind == BusKind.Reference || result.Flow.PromotedBuses.Contains(bus.Id));
            findings.Equal(
                isReference ? 0
                    : holdsVoltage ? mismatch.Real
                    : mismatch.Magnitude,
                0,
                name,
                null,
                "the power mismatch in MVA",
                BusBalance.ResidualMva
            );
            if (holdsVoltage)
            {
                var heldPu = study
                    .Devices.OfType<TapChanger>()
                    .Where(tap => tap.Bus == bus.Id && tap.ToBus == bus.Id)
                    .Aggregate(running[bus.Id].Last().VoltagePu, (voltage, tap) =>
                        voltage * (1 + (tap.StepPu * result.Positions[tap.Name]))
                    );
                findings.Equal(flow.VmPu, heldPu, name, null, "the voltage that it holds, in p.u.,");
            }

            var isOutside =
                flow.VmPu < bus.MinVoltagePu - VoltVarResult.Tolerance || flow.VmPu > bus.MaxVoltagePu + VoltVarResult.Tolerance;
            findings.Require(
                isOutside == result.ViolatedBuses.Contains(flow),
                name,
                null,
                "the result is wrong about whether it is within its limits"
            );
        }

        findings.Equal(result.Flow.LossMw, balance.LossMw, "network", null, "the loss in MW", BusBalance.ResidualMva);
        findings.Equal(result.OverloadedBranches.Count, balance.Overloads, "network", null, "the number of overloaded branches");
        return findings.Violations;
    }
}
