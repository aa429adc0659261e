using GridOps.Domain.Plans;
using GridOps.Planning.Assets;
using GridOps.Planning.Commitment.Model;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Costs;

/// <summary>What a plan adds to the demand charges, by raising a month's peak above its target, (33).</summary>
internal sealed class DemandCost : CostTerm
{
    /// <summary>The target, or the schedule's own highest mean where that is higher.</summary>
    public static double PeakMw(CommitmentProblem problem, Schedule schedule, PeakOffer peak) =>
        MeansOf(problem, peak)
            .Select(mean => mean.TakenMw + mean.Shares.Sum(each => each.Share * Math.Max(0, schedule.ExchangeMw[each.Period])))
            .Append(peak.TargetMw)
            .Max();

    public override bool AppliesTo(CommitmentProblem problem) => problem.Exchange?.Peaks.Count > 0;

    public override void AddTo(CommitmentModel commitment)
    {
        var grid = commitment.Assets.OfType<GridModel>().Single();
        foreach (var peak in commitment.Problem.Exchange!.Peaks)
        {
            var riseMw = commitment.Model.AddVariable();
            commitment.Model.AddCost(peak.PricePerMw * riseMw);
            foreach (var (takenMw, shares) in MeansOf(commitment.Problem, peak))
            {
                var meanMw = takenMw + Sum(shares.Select(each => each.Share * grid.BoughtMw[each.Period]));
                commitment.Model.Require(meanMw <= peak.TargetMw + riseMw);
            }
        }
    }

    public override IEnumerable<CostItem> ItemsOf(CommitmentProblem problem, Schedule schedule) =>
        from peak in problem.Exchange!.Peaks
        select new CostItem("demand", problem.Exchange!.Name, peak.PricePerMw * (PeakMw(problem, schedule, peak) - peak.TargetMw));

    /// <summary>Each interval's mean import, as what it has had already and a share of each period's. Like ones are there once.</summary>
    private static IEnumerable<(double TakenMw, List<(int Period, double Share)> Shares)> MeansOf(CommitmentProblem problem, PeakOffer peak)
    {
        var periods = problem.Periods;
        List<(int Period, double Share)> before = [];
        var first = 0;
        foreach (var interval in peak.Intervals)
        {
            while (periods[first].End <= interval.Start)
            {
                first++;
            }

            var hours = Math.Min(interval.Hours, (periods[^1].End - interval.Start).TotalHours);
            var shares = Enumerable
                .Range(first, periods.Count - first)
                .TakeWhile(t => periods[t].Start < interval.End)
                .Select(t => (t, periods[t].HoursSharedWith(interval) / hours))
                .ToList();
            if (!shares.SequenceEqual(before))
            {
                yield return (interval.Start < periods[0].Start ? peak.TakenMwh / hours : 0, shares);
            }

            before = shares;
        }
    }
}
