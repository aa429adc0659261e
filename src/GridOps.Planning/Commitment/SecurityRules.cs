using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment;

/// <summary>Spinning reserve, and what an island needs of its grid-forming sources.</summary>
internal static class SecurityRules
{
    public static void Require(CommitmentModel plant, int t)
    {
        var storageRoomUpMw = plant.Storage.Select(store => (store.Offer.Store.GridForming, RoomMw: store.AddRoomUpMw(t))).ToList();
        RequireReserve(plant, t, Sum(storageRoomUpMw.Select(store => store.RoomMw)));
        if (plant.Exchange is null)
        {
            RequireHeadroom(plant, t, Sum(storageRoomUpMw.Where(store => store.GridForming).Select(store => store.RoomMw)));
            RequireGridForming(plant, t);
        }
    }

    private static void RequireReserve(CommitmentModel plant, int t, LinearExpression fromStorageMw)
    {
        var (problem, rule) = (plant.Problem, plant.Problem.Reserve);
        var shortfallMw = AddShortfall(plant, t);
        var spareMw = Sum(plant.Units.Select(unit => unit.RoomUpMw(t))) + fromStorageMw + (plant.Exchange?.RoomUpMw(t) ?? Zero)
            + shortfallMw - (rule.FixedMw + (rule.LoadShare * problem.DemandMw[t]));
        plant.Model.Require(spareMw >= 0);

        // Curtailed power is its own reserve: only output above what survives the fall is at risk.
        var availableMw = problem.Renewables.Sum(offer => offer.AvailableMw[t]);
        if (rule.RenewableShare * availableMw > 0)
        {
            var outputMw = Sum(plant.Renewables.Select(renewable => renewable.PowerMw[t]));
            plant.Model.Require(spareMw >= outputMw - ((1 - rule.RenewableShare) * availableMw));
        }
    }

    private static void RequireHeadroom(CommitmentModel plant, int t, LinearExpression storageRoomUpMw)
    {
        var rule = plant.Problem.Reserve;
        var units = plant.Units.Where(unit => unit.Offer.Unit.GridForming).ToList();
        if (rule.HeadroomUpMw > 0)
        {
            plant.Model.Require(Sum(units.Select(unit => unit.RoomUpMw(t))) + storageRoomUpMw + AddShortfall(plant, t) >= rule.HeadroomUpMw);
        }

        if (rule.HeadroomDownMw > 0)
        {
            var storageRoomMw = Sum(plant.Storage.Where(store => store.Offer.Store.GridForming).Select(store => store.AddRoomDownMw(t)));
            plant.Model.Require(Sum(units.Select(unit => unit.RoomDownMw(t))) + storageRoomMw + AddShortfall(plant, t) >= rule.HeadroomDownMw);
        }
    }

    private static void RequireGridForming(CommitmentModel plant, int t)
    {
        if (plant.Storage.Any(store => store.Offer.Store.GridForming && store.Offer.Initial.Available))
        {
            return;
        }

        // With no grid-forming source online, nothing is served and no store works.
        var units = plant.Units.Where(unit => unit.Offer.Unit.GridForming && unit.Offer.Initial.Available).Select(unit => unit.Status).ToList();
        var formers = Sum(units.Select(unit => unit.IsOn[t]));
        plant.Model.Require(plant.UnservedMw[t] >= plant.Problem.DemandMw[t] * (1 - formers));
        foreach (var store in plant.Storage)
        {
            plant.Model.Require(store.ChargeMw[t] + store.DischargeMw[t] <= Math.Max(store.MaxChargeMw, store.MaxDischargeMw) * formers);
        }

        // One stops only while another, already online, keeps running.
        foreach (var unit in units)
        {
            plant.Model.Require(unit.Stops[t] <= Sum(units.Where(other => other != unit).Select(other => other.IsOn[t] - other.Starts[t])));
        }
    }

    private static Variable AddShortfall(CommitmentModel plant, int t)
    {
        var shortfallMw = plant.Model.AddVariable();
        plant.Model.AddCost(plant.Problem.Periods[t].Hours * plant.Problem.ShortfallPrices.ReservePerMwh * shortfallMw);
        return shortfallMw;
    }
}
