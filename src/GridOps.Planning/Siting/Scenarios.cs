using GridOps.Domain.Networks;
using GridOps.Domain.Studies;
using GridOps.Planning.PowerFlow;

namespace GridOps.Planning.Siting;

/// <summary>One plan operated in full, with its flows, the limits that it breaks, and its money.</summary>
internal static class Scenarios
{
    public static StorageScenario Of(string name, StorageStudy study, IReadOnlyList<int> modules)
    {
        var (year, prices) = (new StorageYear(study), study.Prices);
        var steps = year.Steps.Select((_, index) => StepOf(year, index, modules)).ToList();
        var (lossMwh, deviationHours) = (Yearly(step => step.LossMw), Yearly(step => step.Deviation));
        return new StorageScenario(
            name,
            [.. study.Days.Select(day => steps.Where((_, index) => ReferenceEquals(year.Steps[index].Day, day)).ToList())]
        )
        {
            Violations = [.. Violations(year, steps)],
            LossMwh = lossMwh,
            Deviation = deviationHours / year.HoursPerYear,
            LossCost = prices.LossPerMwh * lossMwh,
            DeviationCost = prices.LossPerMwh * prices.DeviationMw * deviationHours,
            AssetCost = year.CostPerYear(modules.Sum()) + (prices.CapitalRecovery * (study.Transformer?.Cost ?? 0)),
            Earnings = Yearly(step => (prices.SpreadPerMwh * Math.Max(0, step.StorageMw)) + (prices.LossPerMwh * step.StorageMw)),
        };

        double Yearly(Func<OperatedStep, double> rate) => steps.Select((step, index) => year.HoursOf(index) * rate(step)).Sum();
    }

    /// <summary>A step with no power flow has no figures.</summary>
    private static OperatedStep StepOf(StorageYear year, int index, IReadOnlyList<int> modules)
    {
        var (source, (powerMw, soc), transformer) = (year.CaseAt(index, modules), year.Schedule(modules.Sum()), year.Study.Transformer);
        var flow = PowerFlowSolver.Solve(source);
        var supplies = flow
            .Buses.Zip(source.Conditions, source.Network.Buses)
            .Where(each => each.Second.Kind == BusKind.Reference || flow.PromotedBuses.Contains(each.Third.Id))
            .Select(each => new Power(each.First.Net.Mw + each.Second.Demand.Mw, each.First.Net.Mvar + each.Second.Demand.Mvar))
            .ToList();
        var supply = new Power(supplies.Sum(power => power.Mw), supplies.Sum(power => power.Mvar));
        var lossMw =
            flow.LossMw
            + (transformer is null ? 0 : transformer.NoLoadLossMw + (transformer.LoadLossMw * Math.Pow(Loading(supply, transformer), 2)));
        var deviation = flow.Buses.Where(bus => bus.IsEnergised).Sum(bus => Math.Pow((bus.VmPu - 1) / StorageYear.DeviationPu, 2));
        return new OperatedStep(
            flow,
            powerMw[index],
            soc[index],
            supply,
            flow.Fault is null ? lossMw : double.NaN,
            flow.Fault is null ? deviation : double.NaN
        );
    }

    private static double Loading(Power supply, Transformer transformer) => double.Hypot(supply.Mw, supply.Mvar) / transformer.RatingMva;

    private static IEnumerable<string> Violations(StorageYear year, List<OperatedStep> steps) =>
        from each in steps.Zip(year.Steps, (step, time) => (Step: step, time.Day, Hours: time.Step * time.Day.StepHours))
        from excess in Excesses(year.Study, each.Step)
        where excess.By > VoltVarResult.Tolerance
        group (excess.By, excess.What, each.Day, each.Hours) by excess.Kind into ofKind
        let worst = ofKind.MaxBy(each => each.By)
        select Invariant($"{Invariant(worst.What)} ({worst.Day.Name}, {TimeSpan.FromHours(worst.Hours):hh\\:mm})");

    private static IEnumerable<(string Kind, double By, FormattableString What)> Excesses(StorageStudy study, OperatedStep step)
    {
        yield return ("flow", step.Flow.Fault is null ? 0 : 1, $"no power flow");
        foreach (var (bus, limits) in step.Flow.Buses.Zip(study.Case.Network.Buses).Where(each => each.First.IsEnergised))
        {
            yield return (
                bus.VmPu < limits.MinVoltagePu ? "low" : "high",
                Math.Max(limits.MinVoltagePu - bus.VmPu, bus.VmPu - limits.MaxVoltagePu),
                $"bus {bus.Id} at {bus.VmPu:0.000} p.u."
            );
        }

        foreach (var branch in step.Flow.Branches.Where(branch => branch.Loading > 1))
        {
            yield return ("branch", branch.Loading - 1 ?? 0, $"branch {branch.FromBus}-{branch.ToBus} at {100 * branch.Loading:0.0}%");
        }

        var loading = study.Transformer is { } transformer ? Loading(step.Supply, transformer) : 0;
        yield return ("transformer", loading - 1, $"the transformer at {100 * loading:0.0}%");
    }
}
