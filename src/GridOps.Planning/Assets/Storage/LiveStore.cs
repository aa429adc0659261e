using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Dispatch;

namespace GridOps.Planning.Assets;

/// <summary>A store in real time.</summary>
internal sealed class LiveStore(StorageUnit store, Site site, PlantState state) : LiveAsset(store, site, state)
{
    public override double LeastMw => Math.Max(0, PinnedMw ?? 0);

    private double EnergyMwh => State.Storage[store.Name].Soc * store.CapacityMwh;

    public override double MostMw(TimeSpan lasting) =>
        Math.Min(StoragePlanning.RoomOf(store, 0, EnergyMwh, lasting).UpMw, PinnedMw ?? double.PositiveInfinity);

    /// <summary>One that is pinned to charge counts for nothing, since no one would shed load to charge it.</summary>
    public override double SupplyMw(TimeSpan lasting) => Math.Max(0, MostMw(lasting));

    public override Bid BidAround(Plan plan, int t)
    {
        var (offer, schedule) = PartIn(plan);
        var interval = Site.Cadences.RealTime;
        var range = new PowerRange(-MostChargeMw(schedule.StoredMwh![t]), StoragePlanning.RoomOf(store, 0, EnergyMwh, interval).UpMw);
        var bid = StoreBids.AreByValue(plan, t, State)
            ? StoreBids.ByValue(store, ((StorageOffer)offer).Values[t], EnergyMwh, range, plan.Problem.Periods[t].End - State.Time)
            : Banded(plan, t, range);

        // What it is to keep is spent only where nothing else can carry the load.
        var keptMwh = store.CapacityMwh * StoragePlanning.KeptSoc(store, Site, State, Period.At(State.Time));
        var freeMw = Math.Max(0, (EnergyMwh - keptMwh) * store.DischargeEfficiency / interval.TotalHours);
        return HeldToPin(keptMwh > 0 ? bid.From(freeMw, new Penalties(Site.ShortfallPrices).LastResort) : bid);
    }

    public override double ReserveMw(double injectionMw) =>
        PinnedMw is null && !State.Storage[store.Name].IsInDoubt
            ? StoragePlanning.RoomOf(store, injectionMw, EnergyMwh, Site.Reserve.StorageDuration).UpMw
            : 0;

    public override double WithinKnownLimits(double setpointMw) =>
        State.Storage.GetValueOrDefault(store.Name) is { } now
        && (!now.Available || (setpointMw > 0 ? now.Soc <= store.MinSoc : now.Soc >= store.MaxSoc))
            ? 0
            : setpointMw;

    private double MostChargeMw(double plannedMwh)
    {
        // The energy that an island's downward headroom needs stays empty, unless the plan itself fills it.
        var fullMwh = store.MaxSoc * store.CapacityMwh;
        var headroomMw = store.GridForming && Site.Grid is null ? Site.Reserve.HeadroomDownMw : 0;
        var headroomMwh = headroomMw * Site.Reserve.StorageDuration.TotalHours * store.ChargeEfficiency;
        var ceilingMwh = Math.Min(fullMwh, Math.Max(fullMwh - headroomMwh, plannedMwh));
        var mostMw = Math.Clamp(
            (ceilingMwh - EnergyMwh) / store.ChargeEfficiency / Site.Cadences.RealTime.TotalHours,
            0,
            store.MaxChargeMw
        );
        var isOnGrid = Site.Grid is { } grid && !State.BookedIn(grid, BookingKind.GridOutage, Period.At(State.Time)).Any();
        return store.TakesOnlySurplus && isOnGrid && PinnedMw is null
            ? Math.Min(mostMw, store.ShareOfSurplusMw(State.AvailableMw.Values.Sum() - State.DemandMw, Site.Storage))
            : mostMw;
    }

    private Bid Banded(Plan plan, int t, PowerRange range)
    {
        var schedule = (StorageSchedule)PartIn(plan).Schedule;
        var plannedMw = schedule.PowerMw[t];
        var plannedPerMwh = plan.Schedule.MarginalPricePerMwh[t];
        var valuePerMwh = schedule.EnergyValuePerMwh[t];
        return Bid.Between(store.Name, range.LowMw, range.HighMw, [0, plannedMw], PriceAt);

        double PriceAt(double mw) =>
            mw < 0
                ? AtLeastAlmostFree(plannedPerMwh, AroundPlan(plannedPerMwh, mw < plannedMw, valuePerMwh * store.ChargeEfficiency))
                : AroundPlan(plannedPerMwh, mw < plannedMw, (valuePerMwh / store.DischargeEfficiency) + store.WearCostPerMwh);
    }
}
