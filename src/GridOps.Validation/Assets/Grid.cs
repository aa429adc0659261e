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
                findings.Within(mw, -offer.MaxExportMw, offer.MaxImportMw, offer.Name, t, "the import in MW");
                yield return ("import", periods[t].Hours * Math.Max(0, mw) * offer.BuyPricePerMwh[t]);
                yield return ("export", -periods[t].Hours * Math.Max(0, -mw) * offer.SellPricePerMwh[t]);
                yield return ("deviation", periods[t].Hours * Math.Abs(mw - offer.DeclaredMw[t] ?? 0) * offer.DeviationPricePerMwh);
            }
        }

        public override (double UpMw, double DownMw)? MarginIn(int t) =>
            (offer.MaxImportMw - _importMw[t], offer.MaxExportMw + _importMw[t]);

        public override bool HasRoom(int t, double belowPerMwh) =>
            _importMw[t] < offer.MaxImportMw - Notable
            && Math.Max(offer.BuyPricePerMwh[t], offer.SellPricePerMwh[t]) + offer.DeviationPricePerMwh < belowPerMwh;
    }
}
