using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Commitment.Costs;

/// <summary>The price of leaving the import that the day-ahead plan declared, (17).</summary>
internal sealed class DeviationCost : CostTerm
{
    public override bool AppliesTo(CommitmentProblem problem) => problem.Exchange is not null;

    public override void AddTo(CommitmentModel commitment)
    {
        var model = commitment.Model;
        var grid = commitment.Assets.Single(asset => asset.Offer is ExchangeOffer);
        foreach (var (t, declaredMw, pricePerMw) in Declared(commitment.Problem))
        {
            var aboveMw = model.AddVariable();
            var belowMw = model.AddVariable();
            model.Require(grid.InjectionMw(t).EqualTo(declaredMw + aboveMw - belowMw));
            model.AddCost(pricePerMw * (aboveMw + belowMw));
        }
    }

    public override IEnumerable<CostItem> ItemsOf(CommitmentProblem problem, Schedule schedule) =>
        [
            new(
                "deviation",
                problem.Exchange?.Name ?? "",
                Declared(problem).Sum(each => each.PricePerMw * Math.Abs(schedule.ExchangeMw[each.Period] - each.Mw))
            ),
        ];

    private static IEnumerable<(int Period, double Mw, double PricePerMw)> Declared(CommitmentProblem problem) =>
        from offer in new[] { problem.Exchange }.OfType<ExchangeOffer>()
        from t in Enumerable.Range(0, problem.Periods.Count)
        where offer.DeclaredMw[t] is not null
        select (t, offer.DeclaredMw[t].GetValueOrDefault(), problem.Periods[t].Hours * offer.DeviationPricePerMwh);
}
