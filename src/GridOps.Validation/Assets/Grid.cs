using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Validation.Assets;

/// <summary>The grid takes no setpoint: it gives what the other sources leave.</summary>
internal sealed class GridRules(GridConnection grid) : AssetRules
{
    public override ScheduleRules? InSchedule(Findings findings, CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        own is (ExchangeOffer offer, ExchangeSchedule) ? new Scheduled(findings, problem.Periods, own, offer) : null;

    public override (double Low, double High)? RangeOf(Quantity setpoint) => null;

    public override double ReserveMw(SetpointCheck check, double injectionMw) => grid.MaxImportMw - injectionMw;

    private sealed class Scheduled(Findings findings, IReadOnlyList<Period> periods, AssetPlan own, ExchangeOffer offer)
        : ScheduleRules(own)
    {
        private readonly IReadOnlyList<double> _importMw = own.Schedule.PowerMw;

        public override IEnumerable<(string Term, double Amount)> Check()
        {
            foreach (var (t, mw) in _importMw.Index())
            {
                findings.Within(mw, offer.RangeIn(t).LowMw, offer.RangeIn(t).HighMw, offer.Name, t, "the import in MW");
                yield return ("import", periods[t].Hours * Math.Max(0, mw) * offer.BuyPricePerMwh[t]);
                yield return ("export", -periods[t].Hours * Math.Max(0, -mw) * offer.SellPricePerMwh[t]);
                yield return ("deviation", periods[t].Hours * Math.Abs(mw - offer.DeclaredMw[t] ?? 0) * offer.DeviationPricePerMwh);
            }

            foreach (var peak in offer.Peaks)
            {
                var highestMw = peak.Intervals.Select(interval => MeanMw(peak, interval)).Append(peak.TargetMw).Max();
                yield return ("demand", peak.PricePerMw * (highestMw - peak.TargetMw));
            }
        }

        public override (double UpMw, double DownMw)? MarginIn(int t) =>
            offer.Out.Contains(t) ? null : (offer.RangeIn(t).HighMw - _importMw[t], _importMw[t] - offer.RangeIn(t).LowMw);

        public override bool HasRoom(int t, double belowPerMwh) =>
            offer.Peaks.Count == 0
            && _importMw[t] < offer.RangeIn(t).HighMw - Notable
            && Math.Max(offer.BuyPricePerMwh[t], offer.SellPricePerMwh[t]) + offer.DeviationPricePerMwh < belowPerMwh;

        /// <summary>An interval that outlasts the horizon is taken to go on as it has been.</summary>
        private double MeanMw(PeakOffer peak, Period interval)
        {
            var beforeMwh = interval.Start < periods[0].Start ? peak.TakenMwh : 0;
            var withinMwh = periods.Select((period, t) => period.HoursSharedWith(interval) * Math.Max(0, _importMw[t])).Sum();
            return (beforeMwh + withinMwh) / Math.Min(interval.Hours, (periods[^1].End - interval.Start).TotalHours);
        }
    }
}
