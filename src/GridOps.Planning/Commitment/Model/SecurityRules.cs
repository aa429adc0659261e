using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Model;

/// <summary>Spinning reserve, and what an island needs of its grid-forming sources.</summary>
internal static class SecurityRules
{
    public static void Require(CommitmentModel plant, int t)
    {
        var (problem, rule) = (plant.Problem, plant.Problem.Reserve);
        (bool GridForming, LinearExpression RoomMw)[] up =
        [
            .. plant.Units.Select(unit => (unit.Offer.Unit.GridForming, unit.RoomUpMw(t))),
            .. plant.Storage.Select(store => (store.Offer.Store.GridForming, store.AddRoomUpMw(t))),
        ];
        (bool GridForming, LinearExpression RoomMw)[] down =
            rule.DownLoadShare == 0 && (rule.HeadroomDownMw == 0 || !problem.IsIsland)
                ? []
                :
                [
                    .. plant.Units.Select(unit => (unit.Offer.Unit.GridForming, unit.AddRoomDownMw(t))),
                    .. plant.Storage.Select(store => (store.Offer.Store.GridForming, store.AddRoomDownMw(t))),
                ];
        RequireReserve(plant, t, Sum(up.Select(source => source.RoomMw)) + (plant.Exchange?.RoomUpMw(t) ?? Zero));
        RequireRoom(
            Sum(down.Select(source => source.RoomMw)) + (plant.Exchange?.RoomDownMw(t) ?? Zero),
            rule.DownLoadShare * problem.DemandMw[t]
        );
        if (problem.IsIsland)
        {
            RequireRoom(Sum(up.Where(source => source.GridForming).Select(source => source.RoomMw)), rule.HeadroomUpMw);
            RequireRoom(Sum(down.Where(source => source.GridForming).Select(source => source.RoomMw)), rule.HeadroomDownMw);
            RequireGridForming(plant, t);
        }

        void RequireRoom(LinearExpression roomMw, double neededMw)
        {
            if (neededMw > 0)
            {
                plant.Model.Require(roomMw + AddShortfall(plant, t) >= neededMw);
            }
        }
    }

    private static void RequireReserve(CommitmentModel plant, int t, LinearExpression roomMw)
    {
        var (problem, rule) = (plant.Problem, plant.Problem.Reserve);
        var (shortfallMw, neededMw) = (AddShortfall(plant, t), ScheduleFigures.FixedReserveMw(problem, t));
        var reserveMw = roomMw + shortfallMw;
        if (plant.HasGroups)
        {
            RequireCapacity(plant, t, neededMw - shortfallMw);
        }

        if (neededMw > 0)
        {
            plant.Model.Require(reserveMw >= neededMw);
        }

        // Curtailed power is its own reserve: only output above what survives the fall is at risk.
        var availableMw = problem.Renewables.Sum(offer => offer.AvailableMw[t]);
        if (rule.RenewableShare * availableMw > 0)
        {
            var outputMw = Sum(plant.Renewables.Select(renewable => renewable.PowerMw[t]));
            plant.Model.Require(reserveMw >= neededMw + outputMw - ((1 - rule.RenewableShare) * availableMw));
        }

        if (rule.CoversLargestUnit)
        {
            var largestMw = plant.Model.AddVariable();
            plant.Model.Require(reserveMw >= largestMw);
            plant.Units.ToList().ForEach(unit => plant.Model.Require(largestMw >= unit.PowerMw(t) + unit.RoomUpMw(t)));
        }
    }

    /// <summary>
    /// Balance and reserve imply this row. With many like units it gives the solver far better cuts than they do, and a count of
    /// the units of each size to branch on.
    /// </summary>
    private static void RequireCapacity(CommitmentModel plant, int t, LinearExpression reserveMw)
    {
        var problem = plant.Problem;
        var otherMw =
            problem.Renewables.Sum(offer => offer.AvailableMw[t])
            + plant.Storage.Sum(store => store.MaxDischargeMw)
            + (problem.Exchange?.MaxImportMw ?? 0);
        var capacityMw = Sum(
            plant
                .Units.GroupBy(unit => unit.Offer.Unit.MaxPowerMwIn(problem.Periods[t]))
                .Select(size =>
                {
                    var count = Sum(size.Select(unit => unit.Status.IsOn[t]));
                    if (size.Count() == 1 || count.AsConstant is not null)
                    {
                        return size.Key * count;
                    }

                    var running = plant.Model.AddInteger(size.Sum(unit => unit.Members.Length));
                    plant.Model.Require(running <= count);
                    return size.Key * running;
                })
        );
        plant.Model.Require(capacityMw + otherMw + plant.UnservedMw[t] >= problem.DemandMw[t] + problem.LossMw[t] + reserveMw);
    }

    private static void RequireGridForming(CommitmentModel plant, int t)
    {
        if (plant.Storage.Any(store => store.Offer.Store.GridForming && store.Offer.IsFree(t)))
        {
            return;
        }

        // With no grid-forming source online, nothing is served and no store works.
        var units = plant.Units.Where(unit => unit.Offer.Unit.GridForming && unit.Offer.Initial.Available).ToList();
        var formers = Sum(units.Select(unit => unit.Status.IsOn[t]));
        plant.Model.Require(plant.UnservedMw[t] >= plant.Problem.DemandMw[t] * (1 - formers));
        foreach (var store in plant.Storage)
        {
            plant.Model.Require(store.ChargeMw[t] + store.DischargeMw[t] <= Math.Max(store.MaxChargeMw, store.MaxDischargeMw) * formers);
        }

        foreach (var (offer, load) in plant.Problem.FlexibleLoads.Zip(plant.FlexibleLoads))
        {
            plant.Model.Require(load.PowerMw[t] <= offer.Load.MaxPowerMw * formers);
        }

        // One stops only while another, already online, keeps running. An outage leaves no choice.
        var carrying = units.Select(unit => unit.Status.IsOn[t] - unit.Status.Starts[t]).ToList();
        foreach (var (index, unit) in units.Index().Where(each => !each.Item.Offer.Unit.IsOutIn(plant.Problem.Periods[t])))
        {
            plant.Model.Require(unit.Status.Stops[t] <= Sum(carrying.Where((_, other) => other != index)));
        }
    }

    private static LinearExpression AddShortfall(CommitmentModel plant, int t) =>
        plant.AddShortfall(plant.Problem.Periods[t].Hours * plant.Problem.ShortfallPrices.ReservePerMwh);
}
