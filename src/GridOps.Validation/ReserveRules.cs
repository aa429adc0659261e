using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Validation;

/// <summary>A dispatch declares the reserve that its setpoints leave, and no less of a need than the site's rule has.</summary>
internal sealed class ReserveRules(Site site, PlantState state, IReadOnlyDictionary<string, double> outputsMw)
{
    /// <summary>The grid takes what the losses leave, which is known to this share of the peak load.</summary>
    private const double Tolerance = 1e-3;

    public void Check(Findings findings, DispatchDecision decision)
    {
        var (rule, toleranceMw) = (site.Reserve, Tolerance * site.ScaleMw);
        var online = site.Units.Where(unit => outputsMw.ContainsKey(unit.Name)).ToList();
        var reserveMw = online.Sum(RoomMw) + site.Storage.Sum(RoomMw);
        if (site.Grid is not { } grid)
        {
            findings.Equal(decision.ReserveMw, reserveMw, "system", null, "the declared reserve in MW", toleranceMw);
        }
        else if (decision.Expected is { } flow)
        {
            var importMw = state.DemandMw + flow.LossMw - decision.ImbalanceMw - outputsMw.Values.Sum();
            findings.Equal(
                decision.ReserveMw,
                reserveMw + grid.MaxImportMw - importMw,
                "system",
                null,
                "the declared reserve in MW",
                toleranceMw
            );
        }

        var survivingMw = (1 - rule.RenewableShare) * site.Renewables.Sum(plant => state.AvailableMw[plant.Name]);
        var atRiskMw = Math.Max(0, site.Renewables.Sum(plant => outputsMw[plant.Name]) - survivingMw);
        var neededMw = online
            .Where(_ => rule.CoversLargestUnit)
            .Select(unit => outputsMw[unit.Name] + RoomMw(unit))
            .Append(rule.FixedMw + (rule.LoadShare * state.DemandMw) + atRiskMw)
            .Max();
        findings.Within(
            decision.RequiredReserveMw,
            neededMw - toleranceMw,
            double.MaxValue,
            "system",
            null,
            "the declared need of reserve in MW"
        );
    }

    private bool IsPinned(Asset source) => state.PinOf(source, Quantity.PowerSetpointMw) is not null;

    private double RoomMw(ThermalUnit unit)
    {
        var ceilingMw = UnitRules.LimitMw(unit, new Period(state.Time, site.Cadences.RealTime)) ?? unit.MaxPowerMw;
        return IsPinned(unit) ? 0 : Math.Min(unit.MaxReserveMw, Math.Max(0, ceilingMw - outputsMw[unit.Name]));
    }

    private double RoomMw(StorageUnit store)
    {
        var now = state.Storage[store.Name];
        var lastingMw = (now.Soc - store.MinSoc) * store.CapacityMwh * store.DischargeEfficiency / site.Reserve.StorageDuration.TotalHours;
        var holdsReserve = now is { Available: true, IsInDoubt: false } && !IsPinned(store);
        return holdsReserve ? Math.Max(0, Math.Min(lastingMw, store.MaxDischargeMw - outputsMw[store.Name])) : 0;
    }
}
