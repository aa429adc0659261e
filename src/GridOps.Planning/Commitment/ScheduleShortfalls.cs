using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment;

/// <summary>What a schedule leaves uncovered, worked out from its powers rather than read from the model's slacks.</summary>
internal static class ScheduleShortfalls
{
    private const double SmallestMw = 1e-6;

    public static IEnumerable<Shortfall> Of(CommitmentProblem problem, Schedule schedule) =>
        problem.Periods.SelectMany((_, t) => InPeriod(problem, schedule, t)).Where(shortfall => shortfall.PowerMw > SmallestMw);

    private static IEnumerable<Shortfall> InPeriod(CommitmentProblem problem, Schedule schedule, int t)
    {
        var renewableMw = schedule.Renewables.Sum(plant => plant.PowerMw[t]);
        var missingMw = problem.DemandMw[t] + problem.LossMw[t] - renewableMw - schedule.ExchangeMw[t]
            - schedule.Units.Sum(unit => unit.PowerMw[t]) - schedule.Storage.Sum(store => store.PowerMw[t]);
        yield return new Shortfall(missingMw > 0 ? ShortfallKind.Supply : ShortfallKind.Surplus, t, Math.Abs(missingMw));

        var rule = problem.Reserve;
        Room[] rooms =
        [
            .. problem.Units.Zip(schedule.Units).Where(unit => unit.Second.On[t]).Select(unit => Room.Of(unit.First.Unit, unit.Second.PowerMw[t])),
            .. problem.Storage.Zip(schedule.Storage).Where(store => store.First.Initial.Available)
                .Select(store => Room.Of(store.First.Store, store.Second.PowerMw[t], store.Second.EnergyMwh[t], rule)),
        ];
        var requiredMw = Room.RequiredReserveMw(rule, problem.DemandMw[t], renewableMw, problem.Renewables.Sum(plant => plant.AvailableMw[t]));
        var gridRoomMw = (problem.Exchange?.MaxImportMw ?? 0) - schedule.ExchangeMw[t];
        yield return new Shortfall(ShortfallKind.Reserve, t, requiredMw - gridRoomMw - rooms.Sum(room => room.UpMw));

        if (problem.Exchange is null)
        {
            var forming = rooms.Where(room => room.GridForming).ToList();
            yield return new Shortfall(ShortfallKind.HeadroomUp, t, rule.HeadroomUpMw - forming.Sum(room => room.UpMw));
            yield return new Shortfall(ShortfallKind.HeadroomDown, t, rule.HeadroomDownMw - forming.Sum(room => room.DownMw));
        }
    }
}
