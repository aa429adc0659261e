using GridOps.Domain.Plans;
using GridOps.Domain.Time;

namespace GridOps.Validation;

/// <summary>Steps a store through its schedule.</summary>
internal static class StorageRules
{
    /// <summary>Returns what the wear costs.</summary>
    public static double Check(Findings findings, IReadOnlyList<Period> periods, StorageOffer offer, StorageSchedule schedule)
    {
        var (store, available) = (offer.Store, offer.Initial.Available);
        var (energyMwh, cost) = (offer.Initial.Soc * store.CapacityMwh, 0.0);
        var lowestMwh = Math.Min(offer.Initial.Soc, store.MinSoc) * store.CapacityMwh;
        var highestMwh = Math.Max(offer.Initial.Soc, store.MaxSoc) * store.CapacityMwh;
        foreach (var (t, period) in periods.Index())
        {
            var powerMw = schedule.PowerMw[t];
            findings.Within(
                powerMw,
                available ? -store.MaxChargeMw : 0,
                available ? store.MaxDischargeMw : 0,
                store.Name,
                t,
                "the power in MW"
            );

            // Energy follows from the net power alone, so charging and discharging at once shows as a mismatch.
            energyMwh -= period.Hours * (powerMw > 0 ? powerMw / store.DischargeEfficiency : powerMw * store.ChargeEfficiency);
            findings.Equal(schedule.EnergyMwh[t], energyMwh, store.Name, t, "the stored energy in MWh");
            findings.Within(energyMwh, lowestMwh, highestMwh, store.Name, t, "the stored energy in MWh");
            cost += period.Hours * Math.Max(0, powerMw) * store.WearCostPerMwh;
        }

        return cost;
    }
}
