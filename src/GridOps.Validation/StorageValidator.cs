using System.Numerics;
using GridOps.Domain.Networks;
using GridOps.Domain.Studies;

namespace GridOps.Validation;

/// <summary>Checks a siting study's front, and steps through the chosen plan: its storage, its power flows, its limits and objectives.</summary>
public static class StorageValidator
{
    public static IReadOnlyList<Violation> Check(StorageStudy study, StorageResult result)
    {
        var (findings, plan, module) = (new Findings(), result.Front[result.Chosen], study.Module);
        FrontRules.Check(findings, [.. result.Front.Select(member => (member.Objectives, member.Score))], result.Chosen);
        foreach (var member in result.Front)
        {
            var fits = member.Modules.Zip(study.Candidates).All(site => site.First >= 0 && site.First <= site.Second.MaxModules);
            findings.Require(
                fits && member.Modules.Count(count => count > 0) <= study.MaxSites,
                "front",
                null,
                "a member has more storage or sites than is allowed"
            );
        }

        var (modules, lossMwh, deviationHours) = (plan.Modules.Sum(), 0.0, 0.0);
        foreach (var (day, steps) in study.Days.Zip(result.Scenarios[2].Days))
        {
            foreach (var (t, step) in steps.Index())
            {
                // The step before the first is the last, so that the day repeats.
                var drawnMwh =
                    day.StepHours
                    * (step.StorageMw > 0 ? step.StorageMw / module.DischargeEfficiency : step.StorageMw * module.ChargeEfficiency);
                var fallMwh = (steps[(t + steps.Count - 1) % steps.Count].Soc - step.Soc) * modules * module.CapacityMwh;
                findings.Equal(fallMwh, drawnMwh, day.Name, t, "the energy drawn from storage, in MWh,");
                findings.Within(
                    step.StorageMw,
                    -modules * module.MaxChargeMw,
                    modules * module.MaxDischargeMw,
                    day.Name,
                    t,
                    "the storage's power in MW"
                );
                findings.Within(step.Soc, module.MinSoc, module.MaxSoc, day.Name, t, "the state of charge");
                lossMwh += day.DaysPerYear * day.StepHours * CheckFlow(findings, study, plan, day, t, step);
                deviationHours +=
                    day.DaysPerYear
                    * day.StepHours
                    * step.Flow.Buses.Where(bus => bus.IsEnergised).Sum(bus => 400 * (bus.VmPu - 1) * (bus.VmPu - 1));
            }
        }

        var (prices, deviation) = (study.Prices, deviationHours / (24 * study.Days.Sum(day => day.DaysPerYear)));
        var annuity = Enumerable.Range(1, prices.LifeYears).Sum(year => Math.Pow(1 + prices.DiscountRate, -year));
        var cost =
            modules
            * (
                (module.CapacityMwh * (prices.UpkeepPerMwhYear + (prices.InvestmentPerMwh / annuity)))
                + (module.MaxDischargeMw * prices.InvestmentPerMw / annuity)
            );
        foreach (
            var (stated, found, what) in plan.Objectives.Zip(
                [lossMwh, deviation, cost],
                ["the loss in MWh", "the voltage deviation", "the cost"]
            )
        )
        {
            findings.Equal(stated, found, "the chosen plan", null, what, 1e-5 * (1 + found));
        }

        return findings.Violations;
    }

    /// <summary>Returns the loss, with that of the transformer.</summary>
    private static double CheckFlow(Findings findings, StorageStudy study, StoragePlan plan, TypicalDay day, int t, OperatedStep step)
    {
        var (network, conditions, generators) = study.Case;
        var buses = network.Buses.Zip(conditions, step.Flow.Buses).Where(bus => bus.Third.IsEnergised).ToList();
        var balance = new BusBalance(
            network,
            buses.ToDictionary(bus => bus.First.Id, bus => BusBalance.Phasor(bus.Third.VmPu, bus.Third.VaDeg)),
            [],
            new Dictionary<string, int>()
        );
        var supplyMva = 0.0;
        foreach (var (bus, condition, flow) in buses)
        {
            var running = generators.Where(generator => generator.InService && generator.Bus == bus.Id).ToList();
            var share =
                study.Candidates.Zip(plan.Modules).Where(site => site.First.Bus == bus.Id).Sum(site => site.Second)
                / Math.Max(1.0, plan.Modules.Sum());
            var neededMva =
                balance.DrawnMva[bus.Id]
                + (day.Load[t] * new Complex(condition.Demand.Mw, condition.Demand.Mvar))
                - (share * step.StorageMw)
                - study.Plants.Where(plant => plant.Bus == bus.Id).Sum(plant => day.OutputMw(plant, t));
            var mismatch = neededMva - new Complex(running.Sum(each => each.Output.Mw), running.Sum(each => each.Output.Mvar));
            var isReference = running.Count > 0 && (condition.Kind == BusKind.Reference || step.Flow.PromotedBuses.Contains(bus.Id));
            supplyMva += isReference ? neededMva.Magnitude : 0;
            var unexplained =
                isReference ? 0
                : running.Count > 0 && condition.Kind == BusKind.Regulated ? mismatch.Real
                : mismatch.Magnitude;
            findings.Equal(unexplained, 0, Invariant($"{day.Name}, bus {bus.Id}"), t, "the power mismatch in MVA", BusBalance.ResidualMva);
            findings.Within(
                flow.VmPu,
                bus.MinVoltagePu,
                bus.MaxVoltagePu,
                Invariant($"{day.Name}, bus {bus.Id}"),
                t,
                "the voltage in p.u."
            );
        }

        var loading = supplyMva / study.Transformer?.RatingMva ?? 0;
        findings.Require(
            buses.Count > 0 && balance.Overloads == 0 && loading <= 1 + Findings.Tolerance,
            day.Name,
            t,
            "it has no power flow, or an overload"
        );
        return balance.LossMw
            + (study.Transformer is { } transformer ? transformer.NoLoadLossMw + (transformer.LoadLossMw * loading * loading) : 0);
    }
}
