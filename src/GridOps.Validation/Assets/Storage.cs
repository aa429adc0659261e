using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Validation.Assets;

internal sealed class StorageRules(StorageUnit store) : AssetRules
{
    public override ScheduleRules? InSchedule(Findings findings, CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        own is (StorageOffer offer, StorageSchedule planned) ? new Scheduled(findings, problem, own, offer, planned) : null;

    public override (double Low, double High)? RangeOf(Quantity setpoint) =>
        setpoint switch
        {
            Quantity.PowerSetpointMw => (-store.MaxChargeMw, store.MaxDischargeMw),
            Quantity.ReactiveSetpointMvar when store.ConverterMva is { } mva => (-mva, mva),
            _ => null,
        };

    public override double? CheckSetpoints(SetpointCheck check)
    {
        var (soc, isAvailable) = check.State.Storage[store.Name];
        var share = isAvailable ? 1 : 0;
        var powerMw = check.Within(
            store,
            Quantity.PowerSetpointMw,
            0 - (share * store.MaxChargeMw),
            share * store.MaxDischargeMw,
            "the setpoint in MW"
        );
        var nextSoc = soc - (check.Interval.Hours * DrawnMw(store, powerMw) / store.CapacityMwh);
        check.Findings.Within(
            nextSoc,
            Math.Min(soc, store.MinSoc),
            Math.Max(soc, store.MaxSoc),
            store.Name,
            null,
            "the next state of charge"
        );
        check.RequireWithinConverter(store, powerMw, store.ConverterMva);
        return powerMw;
    }

    public override double ReserveMw(SetpointCheck check, double injectionMw) =>
        check.State.Storage[store.Name] is { Available: true, IsInDoubt: false } now && check.State.PinnedMwOf(store) is null
            ? Math.Max(0, UpMw(store, now.Soc, injectionMw, check.Site.Reserve))
            : 0;

    /// <summary>Energy follows from the net power alone, so charging and discharging at once shows as a mismatch.</summary>
    private static double DrawnMw(StorageUnit store, double powerMw) =>
        powerMw > 0 ? powerMw / store.DischargeEfficiency : powerMw * store.ChargeEfficiency;

    private static double UpMw(StorageUnit store, double soc, double powerMw, ReserveRule rule) =>
        Math.Min(
            Math.Max(0, soc - store.MinSoc) * store.CapacityMwh * store.DischargeEfficiency / rule.StorageDuration.TotalHours,
            store.MaxDischargeMw - powerMw
        );

    private sealed class Scheduled(
        Findings findings,
        CommitmentProblem problem,
        AssetPlan own,
        StorageOffer offer,
        StorageSchedule schedule
    ) : ScheduleRules(own)
    {
        private readonly StorageUnit _store = offer.Store;

        public override IEnumerable<(string Term, double Amount)> Check()
        {
            var energyMwh = offer.Initial.Soc * _store.CapacityMwh;
            var lowestMwh = Math.Min(offer.Initial.Soc, _store.MinSoc) * _store.CapacityMwh;
            var highestMwh = Math.Max(offer.Initial.Soc, _store.MaxSoc) * _store.CapacityMwh;
            var wear = 0.0;
            foreach (var (t, period) in problem.Periods.Index())
            {
                var powerMw = schedule.PowerMw[t];
                energyMwh -= period.Hours * DrawnMw(_store, powerMw);
                wear += period.Hours * Math.Max(0, powerMw) * _store.WearCostPerMwh;
                findings.Within(powerMw, LeastMw(t), offer.RangeIn(t).HighMw, _store.Name, t, "the power in MW");
                findings.Equal(schedule.EnergyMwh[t], energyMwh, _store.Name, t, "the stored energy in MWh");
                findings.Within(energyMwh, lowestMwh, highestMwh, _store.Name, t, "the stored energy in MWh");
            }

            return [("wear", wear)];
        }

        public override (double UpMw, double DownMw)? MarginIn(int t)
        {
            var soc = schedule.EnergyMwh[t] / _store.CapacityMwh;
            var canTakeMw =
                Math.Max(0, _store.MaxSoc - soc)
                * _store.CapacityMwh
                / (_store.ChargeEfficiency * problem.Reserve.StorageDuration.TotalHours);
            var downMw = Math.Min(canTakeMw, schedule.PowerMw[t] - offer.RangeIn(t).LowMw);
            var limited = _store with { MaxDischargeMw = offer.RangeIn(t).HighMw };
            return offer.IsFree(t) ? (UpMw(limited, soc, schedule.PowerMw[t], problem.Reserve), downMw) : null;
        }

        public override (bool Up, bool Down)? HeldFromPin(int t)
        {
            var laterMwh = schedule.EnergyMwh.Skip(t).ToList();
            return (
                laterMwh.Max() >= (_store.MaxSoc * _store.CapacityMwh) - Near,
                laterMwh.Min() <= (_store.MinSoc * _store.CapacityMwh) + Near
            );
        }

        /// <summary>
        /// It ends at its end charge, unless that would cost security. So one that ends below it could not have taken more.
        /// </summary>
        public override void CheckEnd(Predicate<double> isPowerSpareBelow)
        {
            var last = problem.Periods.Count - 1;
            var wantedMwh = _store.EndSoc * _store.CapacityMwh;
            var couldTakeMore = offer.IsFree(last) && schedule.PowerMw[last] > LeastMw(last) + Notable;

            // The plan pays a quarter of the reserve price for each MWh that is missing.
            var worthPerMwh = problem.ShortfallPrices.ReservePerMwh / 4 * _store.ChargeEfficiency;
            findings.Require(
                _store.IsEndFree
                    || schedule.EnergyMwh[last] >= wantedMwh - Notable
                    || !couldTakeMore
                    || !isPowerSpareBelow(worthPerMwh / 2),
                _store.Name,
                last,
                Invariant($"it ends with {schedule.EnergyMwh[last]:0.###} MWh, below its end charge of {wantedMwh:0.###} MWh, ")
                    + "beside power to spare"
            );
        }

        /// <summary>An operator's pin counts before the rule against charging from the grid.</summary>
        private double LeastMw(int t)
        {
            if (!_store.TakesOnlySurplus || problem.IsIslandIn(t) || offer.IsPinned(t))
            {
                return offer.RangeIn(t).LowMw;
            }

            var surplusMw = Math.Max(0, problem.Renewables.Sum(plant => plant.AvailableMw[t]) - problem.DemandMw[t]);
            return Math.Max(offer.RangeIn(t).LowMw, -surplusMw);
        }
    }
}
