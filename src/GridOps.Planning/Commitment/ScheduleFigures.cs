using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Commitment;

/// <summary>What follows from a schedule's powers, worked out from them rather than read from the model's slacks.</summary>
internal static class ScheduleFigures
{
    /// <summary>A few watts, which is the solver's own tolerance over a large fleet.</summary>
    private const double SmallestMw = 5e-6;

    /// <summary>The schedule with its cost, its shortfalls and the lines that bind.</summary>
    public static Schedule Complete(Refinements refinements, Schedule schedule)
    {
        var problem = refinements.Problem;
        var loadings = refinements
            .Factors?.WorstLoadings(problem.Periods.Count, t => Injections(problem, schedule, t))
            .Where(each => each.ExcessMw > -1e-4)
            .ToList()
            ?? [];
        IEnumerable<Shortfall> shortfalls =
        [
            .. problem.Periods.SelectMany((_, t) => InPeriod(refinements, schedule, t)),
            .. problem.FlexibleLoads.Zip(schedule.FlexibleLoads).SelectMany(load => EnergyMissed(problem, load.First, load.Second)),
            .. loadings.GroupBy(
                each => each.Limit.Period,
                (t, lines) => new Shortfall(ShortfallKind.LineOverload, t, lines.Max(line => line.ExcessMw))
            ),
        ];
        return schedule with
        {
            Cost = ScheduleCost.Of(problem, schedule),
            Shortfalls = [.. shortfalls.Where(shortfall => shortfall.PowerMw > SmallestMw)],
            BindingLines = loadings.ConvertAll(each => each.Limit),
        };
    }

    /// <summary>The part of the reserve that does not depend on the schedule.</summary>
    public static double FixedReserveMw(CommitmentProblem problem, int t) =>
        problem.Reserve.FixedMw + (problem.Reserve.LoadShare * problem.DemandMw[t]) + problem.ExtraReserveMw.ElementAtOrDefault(t);

    public static IEnumerable<(int Bus, double PowerMw)> Injections(CommitmentProblem problem, Schedule schedule, int t) =>
        [
            .. problem.Units.Zip(schedule.Units, (offer, unit) => (offer.Unit.Bus, unit.PowerMw[t])),
            .. problem.Renewables.Zip(schedule.Renewables, (offer, plant) => (offer.Plant.Bus, plant.PowerMw[t])),
            .. problem.Storage.Zip(schedule.Storage, (offer, store) => (offer.Store.Bus, store.PowerMw[t])),
            .. problem.FlexibleLoads.Zip(schedule.FlexibleLoads, (offer, load) => (offer.Load.Bus, -load.PowerMw[t])),
            .. problem.Exchange is null ? [] : new[] { (problem.Exchange.Bus, schedule.ExchangeMw[t]) },
        ];

    private static IEnumerable<Shortfall> InPeriod(Refinements refinements, Schedule schedule, int t)
    {
        var (problem, rule) = (refinements.Problem, refinements.Problem.Reserve);
        var missingMw = problem.DemandMw[t] + problem.LossMw[t] - Injections(problem, schedule, t).Sum(each => each.PowerMw);
        yield return new Shortfall(missingMw > 0 ? ShortfallKind.Supply : ShortfallKind.Surplus, t, Math.Abs(missingMw));

        var units = refinements
            .Limits.Zip(schedule.Units, (limits, unit) => (limits, unit))
            .Where(each => each.unit.On[t])
            .Select(each =>
                (
                    PowerMw: each.unit.PowerMw[t],
                    Room: Room.Of(
                            each.limits.Offer.Unit,
                            each.unit.PowerMw[t],
                            each.limits.Offer.Unit.MinPowerMw + each.limits.CeilingMw(each.unit, t, rule.SharesRamp)
                        )
                        .Unless(each.limits.Offer.IsPinned(t))
                )
            )
            .ToList();
        Room[] rooms =
        [
            .. units.Select(unit => unit.Room),
            .. problem
                .Storage.Zip(schedule.Storage)
                .Where(store => store.First.IsFree(t))
                .Select(store => Room.Of(store.First.Store, store.Second.PowerMw[t], store.Second.EnergyMwh[t], rule)),
        ];
        var requiredMw =
            problem.ExtraReserveMw.ElementAtOrDefault(t)
            + Room.RequiredReserveMw(
                rule,
                problem.DemandMw[t],
                schedule.Renewables.Sum(plant => plant.PowerMw[t]),
                problem.Renewables.Sum(plant => plant.AvailableMw[t])
            );
        var largestMw = rule.CoversLargestUnit ? units.Select(unit => unit.PowerMw + unit.Room.UpMw).DefaultIfEmpty().Max() : 0;
        var upMw = rooms.Sum(room => room.UpMw) + (problem.Exchange?.MaxImportMw ?? 0) - schedule.ExchangeMw[t];
        var downMw = rooms.Sum(room => room.DownMw) + (problem.Exchange?.MaxExportMw ?? 0) + schedule.ExchangeMw[t];
        yield return new Shortfall(ShortfallKind.Reserve, t, Math.Max(requiredMw, largestMw) - upMw);
        yield return new Shortfall(ShortfallKind.ReserveDown, t, (rule.DownLoadShare * problem.DemandMw[t]) - downMw);

        if (problem.IsIsland)
        {
            var forming = rooms.Where(room => room.GridForming).ToList();
            yield return new Shortfall(ShortfallKind.HeadroomUp, t, rule.HeadroomUpMw - forming.Sum(room => room.UpMw));
            yield return new Shortfall(ShortfallKind.HeadroomDown, t, rule.HeadroomDownMw - forming.Sum(room => room.DownMw));
        }
    }

    private static IEnumerable<Shortfall> EnergyMissed(CommitmentProblem problem, FlexibleOffer offer, FlexibleSchedule schedule)
    {
        var unused = problem.Periods.Index().ToList();
        foreach (var need in offer.Needs)
        {
            var (t, last) = problem.Periods.Index().Last(period => period.Item.HoursSharedWith(need.Window) > 0);
            var takenMwh = unused
                .Where(period => period.Item.HoursSharedWith(need.Window) > 0)
                .Sum(period => period.Item.Hours * schedule.PowerMw[period.Index]);
            unused.RemoveAll(period => period.Index <= t);
            yield return new Shortfall(ShortfallKind.EnergyDue, t, (need.LeastMwh - takenMwh) / last.Hours);
        }
    }
}
