using GridOps.Domain.Plans;

namespace GridOps.Validation;

/// <summary>
/// A pinned asset is at its pin, unless one of its own limits keeps it away. An override may give way towards more supply.
/// </summary>
internal sealed class PinnedPowerRules(Findings findings, CommitmentProblem problem, Schedule schedule, IReadOnlyList<UnitRules> units)
{
    private const double Tolerance = 10 * Findings.Tolerance;

    public void Check()
    {
        // A line at its rating outranks a pin, and where demand goes unserved or output unabsorbed the site may be dark.
        var periods = Enumerable
            .Range(0, problem.Periods.Count)
            .Except(schedule.BindingLines.Select(limit => limit.Period))
            .Except(problem.InjectionLimits.Select(limit => limit.Period));
        foreach (var t in periods)
        {
            CheckUnits(t);
            if (!schedule.Shortfalls.Any(each => each.Period == t && each.Kind is ShortfallKind.Supply or ShortfallKind.Surplus))
            {
                CheckStores(t);
                CheckLoads(t);
            }
        }
    }

    private void CheckUnits(int t)
    {
        foreach (var (offer, planned, rules) in problem.Units.Zip(schedule.Units, units))
        {
            if (offer.IsPinned(t) && planned.On[t])
            {
                var (lowMw, highMw) = rules.WindowMw(t);
                Require(
                    offer,
                    planned.Name,
                    t,
                    planned.PowerMw[t] - offer.PinnedMw[t].GetValueOrDefault(),
                    isHeldUp: planned.PowerMw[t] <= lowMw + Tolerance,
                    isHeldDown: planned.PowerMw[t] >= highMw - Tolerance
                );
            }
        }
    }

    private void CheckStores(int t)
    {
        foreach (var (offer, planned) in problem.Storage.Zip(schedule.Storage))
        {
            if (offer.IsPinned(t))
            {
                var (store, laterMwh) = (offer.Store, planned.EnergyMwh.Skip(t).ToList());
                var fillsUp = laterMwh.Max() >= (store.MaxSoc * store.CapacityMwh) - Tolerance;
                var runsOut = laterMwh.Min() <= (store.MinSoc * store.CapacityMwh) + Tolerance;
                Require(offer, store.Name, t, planned.PowerMw[t] - offer.PinnedMw[t].GetValueOrDefault(), fillsUp, runsOut);
            }
        }
    }

    /// <summary>A shiftable load takes nothing outside its window, or once it has its energy.</summary>
    private void CheckLoads(int t)
    {
        foreach (var (offer, planned) in problem.FlexibleLoads.Zip(schedule.FlexibleLoads))
        {
            if (offer.IsPinned(t))
            {
                var period = problem.Periods[t];
                var need = offer.Needs.FirstOrDefault(each => each.Window.HoursSharedWith(period) > 0);
                var mostMw =
                    offer.Load.MaxPowerMw * (offer.Load.Need is null ? 1 : (need?.Window.HoursSharedWith(period) ?? 0) / period.Hours);
                var takenMwh = problem
                    .Periods.Select((each, other) => need?.Window.HoursSharedWith(each) > 0 ? each.Hours * planned.PowerMw[other] : 0)
                    .Sum();
                var isSated = planned.PowerMw[t] >= mostMw - Tolerance || takenMwh >= need?.MostMwh - Tolerance;
                Require(offer, planned.Name, t, offer.PinnedMw[t].GetValueOrDefault() - planned.PowerMw[t], isSated, isHeldDown: false);
            }
        }
    }

    private void Require(PinnableOffer offer, string name, int t, double extraSupplyMw, bool isHeldUp, bool isHeldDown)
    {
        var mostMw = isHeldUp || offer.Overridden.Contains(t) ? double.PositiveInfinity : Tolerance;
        var leastMw = isHeldDown ? double.NegativeInfinity : -Tolerance;
        findings.Require(
            extraSupplyMw >= leastMw && extraSupplyMw <= mostMw,
            name,
            t,
            Invariant($"it is {Math.Abs(extraSupplyMw):0.####} MW away from its pinned power, with no limit to keep it there")
        );
    }
}
