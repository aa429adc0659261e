using GridOps.Domain.Plans;

namespace GridOps.Validation;

/// <summary>
/// A store ends at its end charge, unless that would cost security. So one that ends below it has no last period in which it could
/// have taken more, from a source with power to spare.
/// </summary>
internal sealed class EndChargeRule(Findings findings, CommitmentProblem problem, Schedule schedule, IReadOnlyList<UnitRules> units)
{
    /// <summary>In MW and MWh: a hundred times the tolerance of the other checks, since this one adds up several figures.</summary>
    private const double Notable = 1e-3;

    private readonly int _last = problem.Periods.Count - 1;

    public void Check()
    {
        foreach (var (offer, planned) in problem.Storage.Zip(schedule.Storage))
        {
            var store = offer.Store;
            var (endMwh, wantedMwh) = (planned.EnergyMwh[_last], store.EndSoc * store.CapacityMwh);
            var couldTakeMore = offer.Initial.Available && !offer.IsPinned(_last) && planned.PowerMw[_last] > Notable - store.MaxChargeMw;

            // The plan pays a quarter of the reserve price for each MWh that is missing.
            var worthPerMwh = problem.ShortfallPrices.ReservePerMwh / 4 * store.ChargeEfficiency;
            findings.Require(
                endMwh >= wantedMwh - Notable || !couldTakeMore || !HasPowerToSpare(worthPerMwh / 2),
                store.Name,
                _last,
                Invariant($"it ends with {endMwh:0.###} MWh, below its end charge of {wantedMwh:0.###} MWh, beside power to spare")
            );
        }
    }

    private bool HasPowerToSpare(double belowPerMwh)
    {
        var isConstrained =
            schedule.Shortfalls.Any(each => each.Period == _last)
            || schedule.BindingLines.Any(limit => limit.Period == _last)
            || problem.InjectionLimits.Any(limit => limit.Period == _last)
            || problem.Reserve.DownLoadShare > 0
            || new SystemRules(findings, problem, schedule, units, _last).SpareMw() < Notable;
        var gridHasRoom =
            problem.Exchange is { } grid
            && schedule.ExchangeMw[_last] < grid.MaxImportMw - Notable
            && Math.Max(grid.BuyPricePerMwh[_last], grid.SellPricePerMwh[_last]) + grid.DeviationPricePerMwh < belowPerMwh;
        return !isConstrained && (gridHasRoom || Enumerable.Range(0, units.Count).Any(unit => HasRoom(unit, belowPerMwh)));
    }

    private bool HasRoom(int index, double belowPerMwh)
    {
        var (offer, powerMw) = (problem.Units[index], schedule.Units[index].PowerMw[_last]);
        var extraPerHour = UnitRules.CostPerHour(offer.Unit.Cost, powerMw + Notable) - UnitRules.CostPerHour(offer.Unit.Cost, powerMw);

        // A unit that does not form the grid would move headroom from one source to another.
        return schedule.Units[index].On[_last]
            && !offer.IsPinned(_last)
            && (offer.Unit.GridForming || !problem.IsIsland)
            && powerMw < units[index].WindowMw(_last).HighMw - Notable
            && extraPerHour / Notable < belowPerMwh;
    }
}
