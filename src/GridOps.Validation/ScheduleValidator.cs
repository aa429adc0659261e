using GridOps.Domain.Plans;
using GridOps.Validation.Assets;

namespace GridOps.Validation;

/// <summary>
/// Checks a schedule against its problem by stepping through it. It shares the records of Domain with the model that made it, and works
/// out limits, cost and reserve afresh.
/// </summary>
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
        var parts = schedule.PartsOf(problem).Where(part => HasShape(part, problem.Periods.Count));
        var assets = parts
            .Select(part => AssetRules.For(part.Asset).InSchedule(findings, problem, schedule, part))
            .OfType<ScheduleRules>()
            .ToList();
        if (
            assets.Count != problem.Offers.Count
            || assets.Count != schedule.AssetsFor(problem).Count
            || schedule.ExchangeMw.Count != problem.Periods.Count
        )
        {
            findings.Require(false, "schedule", null, "it does not have the problem's assets and periods");
            return false;
        }

        List<CostItem> costs =
        [
            .. assets.SelectMany(asset => asset.Check(), (asset, cost) => new CostItem(cost.Term, asset.Own.Asset.Name, cost.Amount)),
        ];
        var periods = problem.Periods.Select((_, t) => new SystemRules(findings, problem, schedule, assets, t)).ToList();
        periods.ForEach(period => period.Check());
        assets.ForEach(asset => asset.CheckEnd(periods[^1].IsPowerSpareBelow));
        if (problem.Transmission is { } transmission)
        {
            new LineRules(transmission).Check(findings, problem, schedule);
        }

        CheckMissedEnergy(findings, problem, schedule, assets);
        CheckCosts(findings, schedule, costs);
        return true;
    }

    private static bool HasShape(AssetPlan part, int periods) =>
        part.Schedule.Name == part.Asset.Name
        && part.Schedule.PowerMw.Count == periods
        && (part.Schedule.Machine?.On.Count ?? periods) == periods
        && (part.Schedule.StoredMwh?.Count ?? periods) == periods;

    private static void CheckMissedEnergy(Findings findings, CommitmentProblem problem, Schedule schedule, List<ScheduleRules> assets)
    {
        var missedMwh = assets.SelectMany(asset => asset.Missed).ToLookup(missed => missed.Kind, missed => missed.Mwh);
        foreach (var kind in Enum.GetValues<ShortfallKind>().Except(SystemRules.Kinds).Except([ShortfallKind.LineOverload]))
        {
            var declaredMwh = schedule
                .Shortfalls.Where(each => each.Kind == kind)
                .Sum(each => each.PowerMw * problem.Periods[each.Period].Hours);
            findings.Equal(
                declaredMwh,
                missedMwh[kind].Sum(),
                "schedule",
                null,
                $"the energy declared as missed ({kind}), in MWh,",
                10 * Findings.Tolerance
            );
        }
    }

    private static void CheckCosts(Findings findings, Schedule schedule, List<CostItem> costs)
    {
        var tolerance = Findings.Tolerance + (1e-9 * costs.Sum(item => Math.Abs(item.Amount)));
        findings.Equal(schedule.Cost, costs.Sum(item => item.Amount), "schedule", null, "the cost", tolerance);
        var declared = schedule.Costs.ToLookup(item => (item.Asset, item.Term), item => item.Amount);
        var found = costs.ToLookup(item => (item.Asset, item.Term), item => item.Amount);
        foreach (var key in declared.Count == 0 ? [] : declared.Concat(found).Select(items => items.Key).Distinct())
        {
            findings.Equal(declared[key].Sum(), found[key].Sum(), key.Asset, null, $"the cost of {key.Term}", tolerance);
        }
    }
}
