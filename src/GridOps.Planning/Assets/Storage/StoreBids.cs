using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Planning.Dispatch;

namespace GridOps.Planning.Assets;

/// <summary>
/// Real-time bids from what stored energy is worth under the forecast's spread, (36). They stand in for the plan's own powers where the
/// grid is the only alternative to the stores. Anywhere else, the plan knows of things that those values leave out.
/// </summary>
internal static class StoreBids
{
    /// <summary>A store moves towards a level over at least this long, so that a noisy state of charge does not throw it about.</summary>
    private static readonly TimeSpan Quickest = TimeSpan.FromMinutes(3);

    public static bool AreByValue(Plan plan, int t, PlantState state) =>
        plan.Problem is { Exchange: { } grid, InjectionLimits: [], Storage: [_, ..] stores }
        && plan.Schedule is { BindingLines: [], Shortfalls: [] }
        && grid.SellPricePerMwh[t] <= grid.BuyPricePerMwh[t]
        && stores.All(offer => t < offer.Values.Count || (!offer.Initial.Available && !state.Storage[offer.Store.Name].Available))
        && !plan.Schedule.Machines.Any(machine => machine.On.Contains(true))
        && !state.Units.Values.Any(unit => unit.Running);

    /// <param name="store">Under the state's limits.</param>
    /// <param name="curve">At the end of the period.</param>
    /// <param name="energyMwh">What it holds now.</param>
    /// <param name="range">What it can do in the next interval.</param>
    /// <param name="left">Of the period. A power is priced by the charge that it would reach by then.</param>
    public static Bid ByValue(StorageUnit store, ValueCurve curve, double energyMwh, PowerRange range, TimeSpan left)
    {
        var hours = Math.Max(left.TotalHours, Quickest.TotalHours);
        var cornersMw = Enumerable
            .Range(0, curve.PerMwh.Count)
            .Select(step => (energyMwh - curve.LowMwh - (step * curve.StepMwh)) / hours)
            .Select(drawnMw => drawnMw > 0 ? drawnMw * store.DischargeEfficiency : drawnMw / store.ChargeEfficiency);
        return Bid.Between(store.Name, range.LowMw, range.HighMw, cornersMw.Append(0), PriceAt);

        double PriceAt(double mw)
        {
            if (mw < 0)
            {
                var takenPerMwh = store.ChargeEfficiency * curve.PerMwhAt(energyMwh - (hours * mw * store.ChargeEfficiency));
                return takenPerMwh < 0 ? takenPerMwh / store.ChargeEfficiency : takenPerMwh + LiveAsset.AlmostFreePerMwh;
            }

            var givenPerMwh = curve.PerMwhAt(energyMwh - (hours * mw / store.DischargeEfficiency));
            return Math.Max(givenPerMwh, givenPerMwh / store.DischargeEfficiency) + store.WearCostPerMwh + (2 * LiveAsset.AlmostFreePerMwh);
        }
    }
}
