using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Dispatch;

/// <summary>What each source offers for the next real-time interval, around period <paramref name="t"/> of the plan.</summary>
internal sealed class Bids(Site site, PlantState state, Plan plan, int t)
{
    /// <summary>Storage and the grid leave the plan only for a price that beats the plan's own by this share.</summary>
    private const double Premium = 0.05;

    /// <summary>Just above free, so that a store takes power that would otherwise be curtailed.</summary>
    private const double AlmostFreePerMwh = 1e-3;

    private double PlannedPricePerMwh => plan.Schedule.MarginalPricePerMwh[t];

    /// <summary>A derating holds. A unit that is due out but cannot stop yet is needed, so it keeps its whole range.</summary>
    public static double CeilingMw(ThermalUnit unit, Site site, PlantState state) =>
        new Period(state.Time, site.Cadences.RealTime) is var next && unit.IsOutIn(next) ? unit.MaxPowerMw : unit.MaxPowerMwIn(next);

    /// <summary>The most that GridOps can have of it.</summary>
    public static double MostMw(ThermalUnit unit, Site site, PlantState state) =>
        Math.Min(CeilingMw(unit, site, state), state.PinOf(unit, Quantity.PowerSetpointMw)?.Value ?? double.PositiveInfinity);

    public static double MostMw(RenewablePlant plant, PlantState state) =>
        Math.Min(state.AvailableMw[plant.Name], PinnedLimitMw(plant, state) ?? double.PositiveInfinity);

    public static double? PinnedLimitMw(RenewablePlant plant, PlantState state) =>
        plant.Curtailable && state.PinOf(plant, Quantity.PowerLimitMw) is { } pin ? Math.Clamp(pin.Value, 0, plant.RatedPowerMw) : null;

    /// <summary>As an injection. A shiftable load follows the plan, and gives way only before other demand must.</summary>
    public Bid Of(FlexibleLoad load)
    {
        if (state.PinOf(load, Quantity.PowerSetpointMw) is { } pin)
        {
            return new Bid(load.Name, -Math.Clamp(pin.Value, 0, load.MaxPowerMw), []);
        }

        if (load.Need is null)
        {
            return Bid.Between(load.Name, -load.MaxPowerMw, 0, [], _ => load.InterruptionCostPerMwh);
        }

        var (period, (offer, schedule)) = (
            plan.Problem.Periods[t],
            plan.Problem.FlexibleLoads.Zip(plan.Schedule.FlexibleLoads).First(each => each.Second.Name == load.Name)
        );
        var (plannedMw, hours) = (0.0, site.Cadences.RealTime.TotalHours);
        if (offer.Needs.FirstOrDefault(need => need.Window.Contains(state.Time)) is { } open)
        {
            // What full power could no longer make up later is taken now, whatever the plan says.
            var laterMwh = load.MaxPowerMw * Math.Max(0, (open.Window.End - state.Time).TotalHours - hours);
            var urgentMw = (state.EnergyDueMwh.GetValueOrDefault(load.Name) - laterMwh) / hours;
            plannedMw = Math.Max(urgentMw, schedule.PowerMw[t] * period.Hours / period.HoursSharedWith(open.Window));
        }

        var mostMw = Math.Min(load.MaxPowerMw, state.EnergyDueMwh.GetValueOrDefault(load.Name, double.PositiveInfinity) / hours);
        return Bid.Between(load.Name, -Math.Min(plannedMw, mostMw), 0, [], _ => site.ShortfallPrices.EnergyPerMwh / 2);
    }

    public Bid Of(ThermalUnit unit)
    {
        var minutes = site.Cadences.RealTime.TotalMinutes;
        var powerMw = Math.Clamp(state.Units[unit.Name].PowerMw, unit.MinPowerMw, unit.MaxPowerMw);
        var (segments, cornerMw) = (CostSegments.Of(unit).Segments, unit.MinPowerMw);
        double[] cornersMw = [.. segments.Select(segment => cornerMw += segment.WidthMw)];
        var leastMw = Math.Max(unit.MinPowerMw, powerMw - (unit.RampDownMwPerMin * minutes));
        var bid = Bid.Between(
            unit.Name,
            leastMw,
            Math.Max(leastMw, Math.Min(CeilingMw(unit, site, state), powerMw + (unit.RampUpMwPerMin * minutes))),
            cornersMw,
            mw => segments.Count == 0 ? 0 : segments[Math.Min(cornersMw.Count(corner => corner < mw), segments.Count - 1)].PricePerMwh
        );
        return Pinned(unit, bid) with { GridForming = unit.GridForming };
    }

    public Bid Of(RenewablePlant plant)
    {
        var mostMw = MostMw(plant, state);
        return Bid.Between(plant.Name, plant.Curtailable && PinnedLimitMw(plant, state) is null ? 0 : mostMw, mostMw, [], _ => 0);
    }

    public Bid Of(StorageUnit store)
    {
        var schedule = plan.Schedule.Storage.First(each => each.Name == store.Name);
        var (plannedMw, valuePerMwh) = (schedule.PowerMw[t], schedule.EnergyValuePerMwh[t]);
        var (energyMwh, hours) = (state.Storage[store.Name].Soc * store.CapacityMwh, site.Cadences.RealTime.TotalHours);

        // The energy that an island's downward headroom needs stays empty, unless the plan itself fills it.
        var fullMwh = store.MaxSoc * store.CapacityMwh;
        var headroomMwh =
            store.GridForming && site.Grid is null
                ? site.Reserve.HeadroomDownMw * site.Reserve.StorageDuration.TotalHours * store.ChargeEfficiency
                : 0;
        var ceilingMwh = Math.Min(fullMwh, Math.Max(fullMwh - headroomMwh, schedule.EnergyMwh[t]));
        var chargeMw = Math.Clamp((ceilingMwh - energyMwh) / store.ChargeEfficiency / hours, 0, store.MaxChargeMw);
        var dischargeMw = Math.Clamp(
            (energyMwh - (store.MinSoc * store.CapacityMwh)) * store.DischargeEfficiency / hours,
            0,
            store.MaxDischargeMw
        );
        var bid = Bid.Between(store.Name, -chargeMw, dischargeMw, [0, plannedMw], mw =>
        {
            var ownPerMwh =
                mw < 0 ? valuePerMwh * store.ChargeEfficiency : (valuePerMwh / store.DischargeEfficiency) + store.WearCostPerMwh;
            var price = AroundPlan(mw < plannedMw, ownPerMwh);
            return PlannedPricePerMwh >= 0 && mw < 0 ? Math.Max(price, AlmostFreePerMwh) : price;
        });
        return Pinned(store, bid) with { GridForming = store.GridForming };
    }

    public Bid Of(GridConnection grid, ExchangeOffer offer)
    {
        var (plannedMw, declaredMw) = (plan.Schedule.ExchangeMw[t], offer.DeclaredMw[t]);
        return Bid.Between(grid.Name, -grid.MaxExportMw, grid.MaxImportMw, [0, plannedMw, declaredMw ?? 0], mw =>
        {
            var ownPerMwh =
                (mw < 0 ? offer.SellPricePerMwh[t] : offer.BuyPricePerMwh[t])
                + (offer.DeviationPricePerMwh * Math.Sign(mw - (declaredMw ?? mw)));
            return AroundPlan(mw < plannedMw, ownPerMwh);
        });
    }

    /// <summary>As near to its pin as its ramp and its energy allow.</summary>
    private Bid Pinned(Asset source, Bid bid) =>
        state.PinOf(source, Quantity.PowerSetpointMw) is { } pin ? bid.PinnedAt(Math.Clamp(pin.Value, bid.MinMw, bid.MaxMw)) : bid;

    /// <summary>Output up to the planned one is offered below the planned price, and more above it: a right forecast changes nothing.</summary>
    private double AroundPlan(bool isBelowPlan, double ownPerMwh)
    {
        var price = isBelowPlan ? Math.Min(ownPerMwh, PlannedPricePerMwh) : Math.Max(ownPerMwh, PlannedPricePerMwh);
        var premium = (Premium * Math.Abs(price)) + (2 * AlmostFreePerMwh);
        return isBelowPlan ? price - premium : price + premium;
    }
}
