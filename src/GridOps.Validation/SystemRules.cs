using GridOps.Domain.Plans;

namespace GridOps.Validation;

/// <summary>Balance, reserve and grid forming in one period. A schedule may fall short of them only by what it declares.</summary>
internal sealed class SystemRules(
    Findings findings,
    CommitmentProblem problem,
    Schedule schedule,
    IReadOnlyList<UnitRules> unitRules,
    int t
)
{
    private const string Subject = "system";

    public void Check()
    {
        var supplyMw =
            schedule.Units.Sum(unit => unit.PowerMw[t])
            + schedule.Renewables.Sum(plant => plant.PowerMw[t])
            + schedule.Storage.Sum(store => store.PowerMw[t])
            + schedule.ExchangeMw[t]
            - schedule.FlexibleLoads.Sum(load => load.PowerMw[t]);
        RequireDeclared(ShortfallKind.Supply, problem.DemandMw[t] + problem.LossMw[t] - supplyMw);
        RequireDeclared(ShortfallKind.Surplus, supplyMw - problem.DemandMw[t] - problem.LossMw[t]);

        var rule = problem.Reserve;
        RequireDeclared(ShortfallKind.Reserve, -SpareReserveMw());
        var downMw = Margins().Sum(source => source.DownMw) + (problem.Exchange?.MaxExportMw ?? 0) + schedule.ExchangeMw[t];
        RequireDeclared(ShortfallKind.ReserveDown, (rule.DownLoadShare * problem.DemandMw[t]) - downMw);

        if (problem.IsIsland)
        {
            CheckIsland();
        }
    }

    /// <summary>How much more the sources could give before reserve or headroom is short.</summary>
    public double SpareMw() =>
        Math.Min(
            SpareReserveMw(),
            problem.IsIsland
                ? Margins().Where(source => source.GridForming).Sum(source => source.UpMw) - problem.Reserve.HeadroomUpMw
                : double.PositiveInfinity
        );

    private double SpareReserveMw()
    {
        var rule = problem.Reserve;
        var survivingMw = (1 - rule.RenewableShare) * problem.Renewables.Sum(offer => offer.AvailableMw[t]);
        var atRiskMw = Math.Max(0, schedule.Renewables.Sum(plant => plant.PowerMw[t]) - survivingMw);
        var reserveMw = Margins().Sum(source => source.UpMw) + (problem.Exchange?.MaxImportMw ?? 0) - schedule.ExchangeMw[t];
        var neededMw =
            rule.FixedMw
            + (rule.LoadShare * problem.DemandMw[t])
            + atRiskMw
            + (problem.ExtraReserveMw.Count > 0 ? problem.ExtraReserveMw[t] : 0);
        var afterTripsMw = schedule.Units.Zip(unitRules, (unit, rules) => reserveMw - rules.ReserveMw[t] - unit.PowerMw[t]);
        return afterTripsMw.Where(_ => rule.CoversLargestUnit).Append(reserveMw - neededMw).Min();
    }

    private void CheckIsland()
    {
        var forming = Margins().Where(source => source.GridForming).ToList();
        RequireDeclared(ShortfallKind.HeadroomUp, problem.Reserve.HeadroomUpMw - forming.Sum(source => source.UpMw));
        RequireDeclared(ShortfallKind.HeadroomDown, problem.Reserve.HeadroomDownMw - forming.Sum(source => source.DownMw));
        var isDark = Declared(ShortfallKind.Supply) >= problem.DemandMw[t] - UnstoppableMw() - Findings.Tolerance;
        findings.Require(forming.Count > 0 || isDark, Subject, t, "demand is served with no grid-forming source online");

        var units = problem
            .Units.Zip(schedule.Units)
            .Where(unit => unit.First.Unit.GridForming && unit.First.Initial.Available)
            .Where(unit => UnitRules.LimitMw(unit.First.Unit, problem.Periods[t]) is not null)
            .Select(unit => (Before: t == 0 ? unit.First.Initial.Running : unit.Second.On[t - 1], Now: unit.Second.On[t]))
            .ToList();
        var isCarried = units.Any(unit => unit.Before && unit.Now) || problem.Storage.Any(each => each.Store.GridForming && each.IsFree(t));
        findings.Require(
            isCarried || !units.Any(unit => unit.Before),
            Subject,
            t,
            "a grid-forming unit stops before its replacement is online"
        );
    }

    /// <summary>What a schedule cannot take away even in a blackout: units inside their minimum times, plants with no limit.</summary>
    private double UnstoppableMw() => schedule.Units.Sum(unit => unit.PowerMw[t]) + problem.Renewables.Sum(offer => offer.MinMw(t));

    private IEnumerable<(double UpMw, double DownMw, bool GridForming)> Margins()
    {
        foreach (var (offer, planned, rules) in problem.Units.Zip(schedule.Units, unitRules).Where(each => each.Second.On[t]))
        {
            var downMw = offer.IsPinned(t) ? 0 : Math.Min(offer.Unit.MaxReserveMw, planned.PowerMw[t] - offer.Unit.MinPowerMw);
            yield return (rules.ReserveMw[t], downMw, offer.Unit.GridForming);
        }

        var hours = problem.Reserve.StorageDuration.TotalHours;
        foreach (var ((store, _), planned) in problem.Storage.Zip(schedule.Storage).Where(each => each.First.IsFree(t)))
        {
            var soc = planned.EnergyMwh[t] / store.CapacityMwh;
            var canGiveMw = Math.Max(0, soc - store.MinSoc) * store.CapacityMwh * store.DischargeEfficiency / hours;
            var canTakeMw = Math.Max(0, store.MaxSoc - soc) * store.CapacityMwh / (store.ChargeEfficiency * hours);
            yield return (
                Math.Min(canGiveMw, store.MaxDischargeMw - planned.PowerMw[t]),
                Math.Min(canTakeMw, store.MaxChargeMw + planned.PowerMw[t]),
                store.GridForming
            );
        }
    }

    private double Declared(ShortfallKind kind) =>
        schedule.Shortfalls.Where(each => each.Kind == kind && each.Period == t).Sum(each => each.PowerMw);

    private void RequireDeclared(ShortfallKind kind, double missingMw) =>
        findings.Equal(Declared(kind), Math.Max(0, missingMw), Subject, t, $"the declared shortfall of kind {kind} in MW");
}
