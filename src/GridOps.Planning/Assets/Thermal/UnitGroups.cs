using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>
/// Identical units as one count, which spares the solver from trying every way to swap them (Knueven, Ostrowski and Watson 2018).
/// Only units whose counts can always be shared out again at the same cost are grouped.
/// </summary>
internal static class UnitGroups
{
    /// <summary>The indexes of each group's members. Most groups are of one.</summary>
    public static List<int[]> Of(Refinements refinements) =>
        [.. Enumerable.Range(0, refinements.Limits.Count).GroupBy(unit => KeyOf(refinements, unit)).Select(group => group.ToArray())];

    /// <summary>The status of each member. The longest on stops first; the hot one that would go cold soonest starts first.</summary>
    public static bool[][] Split(UnitOffer offer, int count, IReadOnlyList<Period> periods, int[] starts, int[] stops)
    {
        var members = Enumerable.Range(0, count).ToList();
        var on = members.ConvertAll(_ => new bool[periods.Count]);
        var states = members.ConvertAll(_ => (IsOn: offer.Initial.Running, Since: periods[0].Start - offer.Initial.TimeInState));
        foreach (var (t, period) in periods.Index())
        {
            var stopping = members.Where(member => states[member].IsOn).OrderBy(member => states[member].Since).Take(stops[t]);
            var starting = members
                .Where(member => !states[member].IsOn)
                .Select(member => (Member: member, TimeOff: period.Start - states[member].Since))
                .OrderBy(each => (each.TimeOff < offer.Unit.MinDownTime, offer.Unit.StartCostAfter(each.TimeOff), -each.TimeOff))
                .Select(each => each.Member)
                .Take(starts[t]);
            foreach (var member in starts[t] + stops[t] > 0 ? stopping.Concat(starting).ToList() : [])
            {
                states[member] = (!states[member].IsOn, period.Start);
            }

            members.ForEach(member => on[member][t] = states[member].IsOn);
        }

        return [.. on];
    }

    /// <summary>Equal for units that can be grouped. One that cannot has its own index.</summary>
    private static string KeyOf(Refinements refinements, int index)
    {
        var problem = refinements.Problem;
        var limits = refinements.Limits[index];
        var offer = limits.Offer;
        var unit = limits.Offer.Unit;
        if (
            problem.IsIsland
            || problem.Exchange?.Out.Count > 0
            || unit.TrueCost is not null
            || index >= problem.Units.Count
            || problem.Reserve.CoversLargestUnit
            || offer.MaxSwitchings is not null
            || offer.PromisedStarts.Count + offer.PinnedMw.Count + offer.Allowances.Count > 0
            || unit.StartCosts.Count > 2
            || !limits.IsMemoryless
            || limits.IsOut.Contains(true)
        )
        {
            return Invariant($"{index}");
        }

        var curve = unit.Cost is Domain.Assets.PiecewiseCost piecewise ? string.Join(' ', piecewise.Points) : $"{unit.Cost}";
        return string.Join(
            '|',
            problem.Transmission is null ? 0 : unit.Bus,
            unit.MinPowerMw,
            unit.MaxPowerMw,
            unit.MaxReserveMw,
            curve,
            unit.MinUpTime,
            unit.MinDownTime,
            unit.MustRun,
            unit.StopCost,
            string.Join(' ', unit.StartCosts),
            string.Join(' ', offer.PlannedOn),
            offer.Initial.Running,
            offer.Initial.TimeInState,
            offer.EarliestStart.UtcTicks
        );
    }
}
