using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Dispatch;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Assets;

/// <summary>Buying from and selling to the grid, (16).</summary>
internal sealed class GridPlanning(GridConnection grid) : PlanningKind
{
    public override IOffer Offer(Posing posing)
    {
        var offer = Offers.Of(grid, posing.Periods, posing.Site.TimeZone);
        return offer with { DeclaredMw = [.. posing.Periods.Select(period => period.Samples().Average(DeclaredAt))] };

        double? DeclaredAt(DateTimeOffset instant) =>
            posing
                .Declaring.Where(plan => plan.Problem.Exchange is not null)
                .Select(plan => plan.PeriodAt(instant) is { } t ? plan.Schedule.ExchangeMw[t] : (double?)null)
                .FirstOrDefault(mw => mw is not null);
    }

    public override AssetModel Model(CommitmentModel commitment, IOffer offer) => new GridModel(commitment, (ExchangeOffer)offer);

    public override AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        new GridOutcome(problem.Periods, own);

    public override LiveAsset Live(Site site, PlantState state) => new LiveGrid(grid, site, state);
}

internal sealed class GridModel : AssetModel
{
    private readonly LinearModel _model;
    private readonly List<LinearExpression> _importMw = [];
    private readonly List<(int Period, Variable IsBuying)> _directions = [];

    public GridModel(CommitmentModel commitment, ExchangeOffer offer)
        : base(offer)
    {
        _model = commitment.Model;
        foreach (var (t, period) in commitment.Problem.Periods.Index())
        {
            var boughtMw = _model.AddVariable(0, offer.MaxImportMw);
            var soldMw = _model.AddVariable(0, offer.MaxExportMw);
            _model.AddCost(period.Hours * ((offer.BuyPricePerMwh[t] * boughtMw) - (offer.SellPricePerMwh[t] * soldMw)));
            _importMw.Add(boughtMw - soldMw);

            // A feed-in price above the purchase price would otherwise have one meter run both ways.
            if (offer.SellPricePerMwh[t] > offer.BuyPricePerMwh[t])
            {
                var isBuying = _model.AddBinary();
                _model.Require(boughtMw <= offer.MaxImportMw * isBuying);
                _model.Require(soldMw <= offer.MaxExportMw * (1 - isBuying));
                _directions.Add((t, isBuying));
            }
        }
    }

    public override bool HasDirections => _directions.Count > 0;

    public override LinearExpression InjectionMw(int t) => _importMw[t];

    public override LinearExpression AddRoomUpMw(int t) => Asset.OnlineRange.HighMw - _importMw[t];

    public override LinearExpression AddRoomDownMw(int t) => _importMw[t] - Asset.OnlineRange.LowMw;

    public override void FixDirections(IAssetSchedule earlier, MilpSolution? solution) =>
        _directions.ForEach(each => _model.Fix(each.IsBuying, earlier.PowerMw[each.Period] >= 0 ? 1 : 0));

    public override IAssetSchedule Read(MilpSolution solution, UnitSchedule? machine) =>
        new ExchangeSchedule(Asset.Name, _importMw.ConvertAll(mw => solution[mw]));
}

internal sealed class GridOutcome(IReadOnlyList<Period> periods, AssetPlan own) : AssetOutcome(own)
{
    private readonly ExchangeOffer _offer = (ExchangeOffer)own.Offer;
    private readonly IReadOnlyList<double> _importMw = own.Schedule.PowerMw;

    public override IEnumerable<(string Term, double Amount)> Costs() =>
        [
            ("import", periods.Select((period, t) => period.Hours * _offer.BuyPricePerMwh[t] * Math.Max(0, _importMw[t])).Sum()),
            ("export", periods.Select((period, t) => period.Hours * _offer.SellPricePerMwh[t] * Math.Min(0, _importMw[t])).Sum()),
        ];

    public override Room RoomIn(int t) => new(_offer.MaxImportMw - _importMw[t], _offer.MaxExportMw + _importMw[t]);

    public override string? WhyNotMore(int t) => RoomIn(t).UpMw <= NearMw ? "at its import limit" : null;

    public override string? WhyNotLess(int t) => RoomIn(t).DownMw <= NearMw ? "at its export limit" : null;
}

internal sealed class LiveGrid(GridConnection grid, Site site, PlantState state) : LiveAsset(grid, site, state)
{
    public override double MostMw(TimeSpan lasting) => grid.MaxImportMw;

    public override Bid BidAround(Plan plan, int t)
    {
        var offer = plan.Problem.Exchange ?? throw new ArgumentException("The plan is that of an island.", nameof(plan));
        var plannedMw = plan.Schedule.ExchangeMw[t];
        var declaredMw = offer.DeclaredMw[t];
        return Bid.Between(grid.Name, -grid.MaxExportMw, grid.MaxImportMw, [0, plannedMw, declaredMw ?? 0], mw =>
        {
            var tariffPerMwh = mw < 0 ? offer.SellPricePerMwh[t] : offer.BuyPricePerMwh[t];
            var deviationPerMwh = offer.DeviationPricePerMwh * Math.Sign(mw - (declaredMw ?? mw));
            return AroundPlan(plan.Schedule.MarginalPricePerMwh[t], mw < plannedMw, tariffPerMwh + deviationPerMwh);
        });
    }

    public override double ReserveMw(double injectionMw) => grid.MaxImportMw - injectionMw;
}
