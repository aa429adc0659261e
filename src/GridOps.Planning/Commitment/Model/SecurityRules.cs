using GridOps.Planning.Assets;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Model;

/// <summary>Spinning reserve, and what an island needs of its grid-forming sources, (19) to (22).</summary>
internal static class SecurityRules
{
    public static void Require(CommitmentModel commitment, int t)
    {
        var problem = commitment.Problem;
        var rule = problem.Reserve;
        var needsRoomDown = rule.DownLoadShare > 0 || (rule.HeadroomDownMw > 0 && problem.IsIslandIn(t));
        var upMw = commitment.Assets.ConvertAll(asset => asset.AddRoomUpMw(t));
        var downMw = commitment.Assets.ConvertAll(asset => needsRoomDown ? asset.AddRoomDownMw(t) : Zero);
        RequireReserve(commitment, t, upMw);
        RequireRoom(Sum(downMw), rule.DownLoadShare * problem.DemandMw[t]);
        if (problem.IsIslandIn(t))
        {
            RequireRoom(Sum(upMw.Where((_, index) => commitment.Assets[index].Asset.FormsGrid)), rule.HeadroomUpMw);
            RequireRoom(Sum(downMw.Where((_, index) => commitment.Assets[index].Asset.FormsGrid)), rule.HeadroomDownMw);
            RequireGridForming(commitment, t);
        }

        void RequireRoom(LinearExpression roomMw, double neededMw)
        {
            if (neededMw > 0)
            {
                commitment.Model.Require(roomMw + AddShortfall(commitment, t) >= neededMw);
            }
        }
    }

    private static void RequireReserve(CommitmentModel commitment, int t, List<LinearExpression> roomsMw)
    {
        var problem = commitment.Problem;
        var rule = problem.Reserve;
        var shortfallMw = AddShortfall(commitment, t);
        var neededMw = ScheduleFigures.FixedReserveMw(problem, t);
        var reserveMw = Sum(roomsMw) + shortfallMw;
        if (commitment.HasGroups)
        {
            RequireCapacity(commitment, t, neededMw - shortfallMw);
        }

        if (neededMw > 0)
        {
            commitment.Model.Require(reserveMw >= neededMw);
        }

        // Curtailed power is its own reserve: only output above what survives the fall is at risk.
        var availableMw = problem.Renewables.Sum(offer => offer.AvailableMw[t]);
        if (rule.RenewableShare * availableMw > 0)
        {
            var outputMw = Sum(commitment.Assets.OfType<RenewableModel>().Select(renewable => renewable.InjectionMw(t)));
            commitment.Model.Require(reserveMw >= neededMw + outputMw - ((1 - rule.RenewableShare) * availableMw));
        }

        if (rule.CoversLargestUnit)
        {
            var largestMw = commitment.Model.AddVariable();
            commitment.Model.Require(reserveMw >= largestMw);
            foreach (var (index, asset) in commitment.Assets.Index().Where(each => each.Item.Offer.Machine is not null))
            {
                commitment.Model.Require(largestMw >= asset.InjectionMw(t) + roomsMw[index]);
            }
        }
    }

    /// <summary>
    /// Balance and reserve imply this row. With many like units it gives the solver far better cuts than they do, and a count of
    /// the units of each size to branch on.
    /// </summary>
    private static void RequireCapacity(CommitmentModel commitment, int t, LinearExpression reserveMw)
    {
        var problem = commitment.Problem;
        var otherMw = commitment.Assets.Where(asset => asset.Offer.Machine is null).Sum(asset => asset.Offer.MostMw(t));
        var capacityMw = Sum(
            commitment
                .Machines.GroupBy(unit => unit.Unit.MaxPowerMwIn(problem.Periods[t]))
                .Select(size =>
                {
                    var count = Sum(size.Select(unit => unit.Status.IsOn[t]));
                    if (size.Count() == 1 || count.AsConstant is not null)
                    {
                        return size.Key * count;
                    }

                    var running = commitment.Model.AddInteger(size.Sum(unit => unit.Members.Length));
                    commitment.Model.Require(running <= count);
                    return size.Key * running;
                })
        );
        commitment.Model.Require(capacityMw + otherMw + commitment.UnservedMw[t] >= problem.DemandMw[t] + problem.LossMw[t] + reserveMw);
    }

    private static void RequireGridForming(CommitmentModel commitment, int t)
    {
        if (commitment.Problem.Offers.Any(offer => offer.FormsGridIn(t)))
        {
            return;
        }

        // With no grid-forming source online, nothing is served and no store works.
        var units = commitment.Machines.Where(unit => unit.Unit.GridForming && unit.Offer.Machine is { Initial.Available: true }).ToList();
        var formers = Sum(units.Select(unit => unit.Status.IsOn[t]));
        commitment.Model.Require(commitment.UnservedMw[t] >= commitment.Problem.DemandMw[t] * (1 - formers));

        commitment.Assets.ForEach(asset => asset.RequireLiveGrid(t, formers));

        // One stops only while another, already online, keeps running. An outage leaves no choice.
        var carrying = units.Select(unit => unit.Status.IsOn[t] - unit.Status.Starts[t]).ToList();
        foreach (var (index, unit) in units.Index().Where(each => !each.Item.Unit.IsOutIn(commitment.Problem.Periods[t])))
        {
            commitment.Model.Require(unit.Status.Stops[t] <= Sum(carrying.Where((_, other) => other != index)));
        }
    }

    private static LinearExpression AddShortfall(CommitmentModel commitment, int t) =>
        commitment.AddShortfall(commitment.Problem.Periods[t].Hours * commitment.Penalties.Reserve);
}
