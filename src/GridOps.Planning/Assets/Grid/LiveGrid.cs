using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Costs;
using GridOps.Planning.Dispatch;

namespace GridOps.Planning.Assets;

/// <summary>
/// The grid in real time. It bids its tariff, up to what keeps the running interval's mean under each demand charge's target.
/// </summary>
internal sealed class LiveGrid(GridConnection grid, Site site, PlantState state) : LiveAsset(grid, site, state)
{
    /// <summary>A purchase or a sale cannot be taken back, so it waits while a store is within this share of its price.</summary>
    private const double Reluctance = 0.002;

    /// <summary>It aims this share below a target, since a change at the end of an interval can no longer be made up.</summary>
    private const double PeakMargin = 0.005;

    public override double MostMw(TimeSpan lasting) => grid.MaxImportMw;

    public override Bid BidAround(Plan plan, int t)
    {
        var offer = plan.Problem.Exchange ?? throw new ArgumentException("The plan is that of an island.", nameof(plan));
        var penalties = new Penalties(Site.ShortfallPrices);
        var plannedMw = plan.Schedule.ExchangeMw[t];
        var declaredMw = offer.DeclaredMw[t];
        var allowedMw = AllowedMw(plan, offer);
        var isBookedOut = State.BookedIn(grid, BookingKind.GridOutage, Period.At(State.Time)).Any();
        var isByValue = StoreBids.AreByValue(plan, t, State);
        double[] cornersMw = [0, plannedMw, declaredMw ?? 0, allowedMw, grid.MinImportMw];
        return Bid.Between(grid.Name, -grid.MaxExportMw, grid.MaxImportMw, cornersMw, PriceAt);

        double PriceAt(double mw)
        {
            // While its breaker is still closed, it carries only what nothing else can. That way it can be opened at no load.
            if (isBookedOut)
            {
                return Math.Sign(mw) * 1.1 * penalties.LastResort;
            }

            if (mw > 0 && mw < grid.MinImportMw)
            {
                return -penalties.StoredEnergy;
            }

            if (mw > allowedMw)
            {
                return penalties.NewPeak;
            }

            var tariffPerMwh = mw < 0 ? offer.SellPricePerMwh[t] : offer.BuyPricePerMwh[t];
            var deviationPerMwh = offer.DeviationPricePerMwh * Math.Sign(mw - (declaredMw ?? mw));
            return isByValue
                ? Reluctant(tariffPerMwh, isBuying: mw > 0)
                : AroundPlan(plan.Schedule.MarginalPricePerMwh[t], mw < plannedMw, tariffPerMwh + deviationPerMwh);
        }
    }

    public override double ReserveMw(double injectionMw) => grid.MaxImportMw - injectionMw;

    /// <summary>At a price of 0, it still takes what would otherwise be curtailed.</summary>
    private static double Reluctant(double pricePerMwh, bool isBuying) =>
        isBuying ? pricePerMwh + (Reluctance * Math.Abs(pricePerMwh)) + (3 * AlmostFreePerMwh)
        : pricePerMwh < 0 ? pricePerMwh * (1 + Reluctance)
        : (pricePerMwh * (1 - Reluctance)) + (AlmostFreePerMwh / 2);

    private double AllowedMw(Plan plan, ExchangeOffer offer)
    {
        var allowedMw = double.PositiveInfinity;
        foreach (var peak in offer.Peaks)
        {
            var charge = grid.DemandCharges.FirstOrDefault(each => each.Name == peak.Charge);
            var interval = peak.Intervals.FirstOrDefault(each => each.Contains(State.Time));
            if (charge is null || interval == default)
            {
                continue;
            }

            var known = State.Peaks.GetValueOrDefault(charge.Name, PeakState.None);
            var plannedMw = DemandCost.PeakMw(plan.Problem, plan.Schedule, peak);
            var targetMw = (1 - PeakMargin) * Math.Max(plannedMw, charge.BilledMw(peak.Month, known.PeaksMw));
            var spareMwh = (targetMw * (State.Time - interval.Start).TotalHours) - known.TakenMwh;

            // What it is over is made up by the end of the interval. What it is under is used with care, as there is less and less time.
            var leastHours = spareMwh < 0 ? Site.Cadences.RealTime.TotalHours : interval.Hours / 2;
            allowedMw = Math.Min(allowedMw, targetMw + (spareMwh / Math.Max(leastHours, (interval.End - State.Time).TotalHours)));
        }

        return Math.Max(0, allowedMw);
    }
}
