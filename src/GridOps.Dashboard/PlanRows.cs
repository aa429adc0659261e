using GridOps.Domain.Plans;
using GridOps.Domain.Sites;

namespace GridOps.Dashboard;

/// <summary>A plan as a table, with a row for each period, in the site's units.</summary>
internal static class PlanRows
{
    public static IEnumerable<object?[]> Of(Plan plan, Display display)
    {
        var periods = plan.Problem.Periods;
        var power = display.PowerUnit;
        List<(string Heading, Func<int, object?> Cell)> columns =
        [
            ("Start", t => periods[t].Start),
            ("End", t => periods[t].End),
            ($"Demand, {power}", t => Shown(plan.Problem.DemandMw[t])),
            ($"Losses, {power}", t => Shown(plan.Problem.LossMw[t])),
            ($"Unserved, {power}", t => Shown(UnservedMw(plan, t))),
            ($"Marginal price, per {display.EnergyUnit}", t => Math.Round(display.ScaledPrice(plan.Schedule.MarginalPricePerMwh[t]), 5)),
        ];
        var spells = plan.Spells().Where(spell => spell.IsOn).ToLookup(spell => spell.Unit);
        foreach (var part in plan.Parts)
        {
            var name = part.Asset.Name;
            columns.Add(($"{name} gives, {power}", t => Shown(part.InjectionMw(t))));
            if (part.Asset.Machine is not null)
            {
                columns.Add(
                    ($"{name} is on", t =>
                        spells[name].Any(spell => spell.From <= periods[t].Start && periods[t].Start < spell.Until) ? 1 : 0
                    )
                );
            }

            if (part.Asset.Window is { } window && part.Schedule.StoredMwh is { } storedMwh)
            {
                columns.Add(($"{name} at the end, %", t => Math.Round(100 * storedMwh[t] / window.CapacityMwh, 2)));
            }
        }

        return periods
            .Select(object?[] (_, t) => [.. columns.Select(column => column.Cell(t))])
            .Prepend([.. columns.Select(column => column.Heading)]);

        double Shown(double mw) => Math.Round(display.Scaled(mw), 4);
    }

    public static double UnservedMw(Plan plan, int t) =>
        plan.Schedule.Shortfalls.Where(each => each.Period == t && each.Kind == ShortfallKind.Supply).Sum(each => each.PowerMw);
}
