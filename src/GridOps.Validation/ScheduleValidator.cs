using GridOps.Domain.Plans;

namespace GridOps.Validation;

/// <summary>Checks a schedule against its problem by stepping through it. It shares no code with the model that made it.</summary>
public static class ScheduleValidator
{
    public static IReadOnlyList<Violation> Check(CommitmentProblem problem, Schedule schedule)
    {
        var findings = new Findings();
        Check(findings, problem, schedule);
        return findings.Violations;
    }

    /// <summary>False where the schedule is too malformed to check further.</summary>
    internal static bool Check(Findings findings, CommitmentProblem problem, Schedule schedule)
    {
        if (!HasShapeOf(problem, schedule))
        {
            findings.Require(false, "schedule", null, "it does not have the problem's assets and periods");
            return false;
        }

        var units = problem.Units.Zip(schedule.Units, (offer, unit) => new UnitRules(findings, problem, offer, unit).Check()).ToList();
        var cost =
            units.Sum(unit => unit.Cost)
            + FlexibleLoadRules.Check(findings, problem, schedule)
            + problem.Storage.Zip(schedule.Storage, (offer, store) => StorageRules.Check(findings, problem.Periods, offer, store)).Sum();
        foreach (var (t, period) in problem.Periods.Index())
        {
            foreach (var (offer, planned) in problem.Renewables.Zip(schedule.Renewables))
            {
                findings.Within(planned.PowerMw[t], offer.MinMw(t), offer.AvailableMw[t], planned.Name, t, "the output in MW");
            }

            cost += period.Hours * CheckExchange(findings, problem.Exchange, schedule.ExchangeMw[t], t);
            new SystemRules(findings, problem, schedule, units, t).Check();
        }

        new PinnedPowerRules(findings, problem, schedule, units).Check();
        new EndChargeRule(findings, problem, schedule, units).Check();
        if (problem.Transmission is { } transmission)
        {
            new LineRules(transmission).Check(findings, problem, schedule);
        }

        findings.Equal(schedule.Cost, cost, "schedule", null, "the cost", Findings.Tolerance + (1e-9 * Math.Abs(cost)));
        return true;
    }

    private static bool HasShapeOf(CommitmentProblem problem, Schedule schedule)
    {
        int[] lengths =
        [
            .. schedule.Units.SelectMany(unit => new[] { unit.On.Count, unit.PowerMw.Count }),
            .. schedule.Renewables.Select(plant => plant.PowerMw.Count),
            .. schedule.Storage.SelectMany(store => new[] { store.PowerMw.Count, store.EnergyMwh.Count }),
            .. schedule.FlexibleLoads.Select(load => load.PowerMw.Count),
            schedule.ExchangeMw.Count,
        ];
        return lengths.All(length => length == problem.Periods.Count)
            && schedule.Units.Select(unit => unit.Name).SequenceEqual(problem.Units.Select(offer => offer.Unit.Name))
            && schedule.Renewables.Select(plant => plant.Name).SequenceEqual(problem.Renewables.Select(offer => offer.Plant.Name))
            && schedule.FlexibleLoads.Select(load => load.Name).SequenceEqual(problem.FlexibleLoads.Select(offer => offer.Load.Name))
            && schedule.Storage.Select(store => store.Name).SequenceEqual(problem.Storage.Select(offer => offer.Store.Name));
    }

    /// <summary>Returns the cost per hour.</summary>
    private static double CheckExchange(Findings findings, ExchangeOffer? offer, double importMw, int t)
    {
        findings.Within(importMw, -offer?.MaxExportMw ?? 0, offer?.MaxImportMw ?? 0, "grid", t, "the import in MW");
        if (offer is null)
        {
            return 0;
        }

        var deviationMw = offer.DeclaredMw[t] is { } declaredMw ? Math.Abs(importMw - declaredMw) : 0;
        return (Math.Max(0, importMw) * offer.BuyPricePerMwh[t])
            - (Math.Max(0, -importMw) * offer.SellPricePerMwh[t])
            + (deviationMw * offer.DeviationPricePerMwh);
    }
}
