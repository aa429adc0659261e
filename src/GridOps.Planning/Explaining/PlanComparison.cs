using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;

namespace GridOps.Planning.Explaining;

/// <summary>Sets a plan against the one before it.</summary>
internal static class PlanComparison
{
    /// <summary>Null where the two have no time in common.</summary>
    public static PlanChanges? Of(Plan plan, Plan previous)
    {
        var start = new[] { plan.Horizon.Start, previous.Horizon.Start }.Max();
        var shared = new Period(start, new[] { plan.Horizon.End, previous.Horizon.End }.Min() - start);
        if (shared.Duration <= TimeSpan.Zero)
        {
            return null;
        }

        // A run that begins where the earlier plan had nothing to say is news too.
        var before = previous.Spells();
        var added = plan.Spells()
            .Where(spell => spell.IsOn && (spell.From >= shared.End || !before.Exists(each => each.Unit == spell.Unit)));
        var changed = plan.Spells().ChangesFrom(before).Select(ToItsEnd);
        return new PlanChanges(
            previous.RunId,
            [.. changed.Concat(added).OrderBy(spell => spell.From)],
            shared,
            CostIn(plan, shared) - CostIn(previous, shared),
            UnservedMwh(plan, shared) - UnservedMwh(previous, shared)
        );

        UnitSpell ToItsEnd(UnitSpell change) =>
            change.Until < shared.End
                ? change
                : change with { Until = plan.Spells().First(each => each.Unit == change.Unit && each.Until >= change.Until).Until };
    }

    public static double UnservedMwh(Plan plan, Period span) =>
        plan
            .Schedule.Shortfalls.Where(each => each.Kind == ShortfallKind.Supply)
            .Sum(each => each.PowerMw * plan.Problem.Periods[each.Period].HoursSharedWith(span));

    /// <summary>What is paid by the hour is that of periods cut to the span. Starts and stops count by how many lie in it.</summary>
    private static double CostIn(Plan plan, Period span)
    {
        var cut = plan.Problem with
        {
            Periods =
            [
                .. plan.Problem.Periods.Select(period => period with { Duration = TimeSpan.FromHours(period.HoursSharedWith(span)) }),
            ],
        };
        var switchings = Switching.In(plan);
        var byHour = AssetOutcome
            .AllOf(cut, plan.Schedule)
            .SelectMany(each => each.Costs())
            .Where(item => item.Term is not ("starts" or "stops"));
        var bySwitching =
            from item in plan.Schedule.Costs
            where item.Term is "starts" or "stops"
            let own = switchings.FindAll(each => each.Unit == item.Asset && each.IsStart == (item.Term == "starts"))
            select item.Amount * own.Count(each => span.Contains(each.Time)) / Math.Max(1, own.Count);
        return byHour.Sum(item => item.Amount) + bySwitching.Sum();
    }
}
