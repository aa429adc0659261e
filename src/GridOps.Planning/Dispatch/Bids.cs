using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;

namespace GridOps.Planning.Dispatch;

/// <summary>What each source offers for the next real-time interval, around period <paramref name="t"/> of the plan.</summary>
internal sealed class Bids(Site site, PlantState state, Plan plan, int t)
{
    /// <summary>Storage and the grid leave the plan only for a price that beats the plan's own by this share.</summary>
    private const double Premium = 0.05;

    /// <summary>Just above free, so that a store takes power that would otherwise be curtailed.</summary>
    private const double AlmostFreePerMwh = 1e-3;

    private double PlannedPricePerMwh => plan.Schedule.MarginalPricePerMwh[t];

    public Bid Of(ThermalUnit unit)
    {
        var minutes = site.Cadences.RealTime.TotalMinutes;
        var powerMw = Math.Clamp(state.Units[unit.Name].PowerMw, unit.MinPowerMw, unit.MaxPowerMw);
        var (segments, cornerMw) = (CostSegments.Of(unit).Segments, unit.MinPowerMw);
        double[] cornersMw = [.. segments.Select(segment => cornerMw += segment.WidthMw)];
        var bid = Bid.Between(
            unit.Name,
            Math.Max(unit.MinPowerMw, powerMw - (unit.RampDownMwPerMin * minutes)),
            Math.Min(unit.MaxPowerMw, powerMw + (unit.RampUpMwPerMin * minutes)),
            cornersMw,
            mw => segments.Count == 0 ? 0 : segments[Math.Min(cornersMw.Count(corner => corner < mw), segments.Count - 1)].PricePerMwh);
        return bid with { GridForming = unit.GridForming };
    }

    public Bid Of(RenewablePlant plant)
    {
        var availableMw = state.AvailableMw[plant.Name];
        return Bid.Between(plant.Name, plant.Curtailable ? 0 : availableMw, availableMw, [], _ => 0);
    }

    public Bid Of(StorageUnit store)
    {
        var schedule = plan.Schedule.Storage.First(each => each.Name == store.Name);
        var (plannedMw, valuePerMwh) = (schedule.PowerMw[t], schedule.EnergyValuePerMwh[t]);
        var (energyMwh, hours) = (state.Storage[store.Name].Soc * store.CapacityMwh, site.Cadences.RealTime.TotalHours);

        // The energy that an island's downward headroom needs stays empty, unless the plan itself fills it.
        var fullMwh = store.MaxSoc * store.CapacityMwh;
        var headroomMwh = store.GridForming && site.Grid is null
            ? site.Reserve.HeadroomDownMw * site.Reserve.StorageDuration.TotalHours * store.ChargeEfficiency
            : 0;
        var ceilingMwh = Math.Min(fullMwh, Math.Max(fullMwh - headroomMwh, schedule.EnergyMwh[t]));
        var chargeMw = Math.Clamp((ceilingMwh - energyMwh) / store.ChargeEfficiency / hours, 0, store.MaxChargeMw);
        var dischargeMw = Math.Clamp((energyMwh - (store.MinSoc * store.CapacityMwh)) * store.DischargeEfficiency / hours, 0, store.MaxDischargeMw);
        var bid = Bid.Between(store.Name, -chargeMw, dischargeMw, [0, plannedMw], mw =>
        {
            var ownPerMwh = mw < 0 ? valuePerMwh * store.ChargeEfficiency : (valuePerMwh / store.DischargeEfficiency) + store.WearCostPerMwh;
            var price = AroundPlan(mw < plannedMw, ownPerMwh);
            return PlannedPricePerMwh >= 0 && mw < 0 ? Math.Max(price, AlmostFreePerMwh) : price;
        });
        return bid with { GridForming = store.GridForming };
    }

    public Bid Of(GridConnection grid, ExchangeOffer offer)
    {
        var (plannedMw, declaredMw) = (plan.Schedule.ExchangeMw[t], offer.DeclaredMw[t]);
        return Bid.Between(grid.Name, -grid.MaxExportMw, grid.MaxImportMw, [0, plannedMw, declaredMw ?? 0], mw =>
        {
            var ownPerMwh = (mw < 0 ? offer.SellPricePerMwh[t] : offer.BuyPricePerMwh[t])
                + (offer.DeviationPricePerMwh * Math.Sign(mw - (declaredMw ?? mw)));
            return AroundPlan(mw < plannedMw, ownPerMwh);
        });
    }

    /// <summary>Output up to the planned one is offered below the planned price, and more above it: a right forecast changes nothing.</summary>
    private double AroundPlan(bool isBelowPlan, double ownPerMwh)
    {
        var price = isBelowPlan ? Math.Min(ownPerMwh, PlannedPricePerMwh) : Math.Max(ownPerMwh, PlannedPricePerMwh);
        var premium = (Premium * Math.Abs(price)) + (2 * AlmostFreePerMwh);
        return isBelowPlan ? price - premium : price + premium;
    }
}
