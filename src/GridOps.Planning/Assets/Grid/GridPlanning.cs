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
        var state = posing.Measured;
        return offer with
        {
            DeclaredMw = [.. posing.Periods.Select(period => period.Samples().Average(DeclaredAt))],
            Limits = state.Bookings.Any(each => each.Asset == grid.Name) ? [.. posing.Periods.Select(RangeIn)] : [],
            Out =
            [
                .. Enumerable
                    .Range(0, posing.Periods.Count)
                    .Where(t => state.BookedIn(grid, BookingKind.GridOutage, posing.Periods[t]).Any()),
            ],
            Peaks = [.. offer.Peaks.Select(FromPeakSoFar)],
        };

        PowerRange RangeIn(Period period) =>
            new(
                -state.BookedLimitMw(grid, BookingKind.ExportLimit, period, grid.MaxExportMw),
                state.BookedLimitMw(grid, BookingKind.ImportLimit, period, grid.MaxImportMw)
            );

        PeakOffer FromPeakSoFar(PeakOffer peak)
        {
            var known = state.Peaks.GetValueOrDefault(peak.Charge, PeakState.None);
            var charge = grid.DemandCharges.First(each => each.Name == peak.Charge);
            return peak with { TargetMw = charge.BilledMw(peak.Month, known.PeaksMw), TakenMwh = posing.IsFromNow ? known.TakenMwh : 0 };
        }

        double? DeclaredAt(DateTimeOffset instant) =>
            posing
                .Declaring.Select(plan => plan.PeriodAt(instant) is { } t ? plan.DeclaredMw?[t] : null)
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
    private readonly ExchangeOffer _offer;
    private readonly List<LinearExpression> _importMw = [];
    private readonly List<(int Period, Variable IsBuying)> _directions = [];

    public GridModel(CommitmentModel commitment, ExchangeOffer offer)
        : base(offer)
    {
        _model = commitment.Model;
        _offer = offer;
        foreach (var (t, period) in commitment.Problem.Periods.Index())
        {
            var boughtMw = _model.AddVariable(0, offer.RangeIn(t).HighMw);
            var soldMw = _model.AddVariable(0, 0 - offer.RangeIn(t).LowMw);
            _model.AddCost(period.Hours * ((offer.BuyPricePerMwh[t] * boughtMw) - (offer.SellPricePerMwh[t] * soldMw)));
            _importMw.Add(boughtMw - soldMw);
            BoughtMw.Add(boughtMw);
            if (offer.MinImportMw > 0)
            {
                var missingMw = _model.AddVariable();
                _model.Require(boughtMw + missingMw >= Math.Min(offer.MinImportMw, offer.RangeIn(t).HighMw));
                _model.AddCost(period.Hours * commitment.Penalties.StoredEnergy * missingMw);
            }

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

    public List<LinearExpression> BoughtMw { get; } = [];

    public override bool HasDirections => _directions.Count > 0;

    public override LinearExpression InjectionMw(int t) => _importMw[t];

    public override LinearExpression AddRoomUpMw(int t) => _offer.RangeIn(t).HighMw - _importMw[t];

    public override LinearExpression AddRoomDownMw(int t) => _importMw[t] - _offer.RangeIn(t).LowMw;

    /// <summary>Both what is bought and what is sold.</summary>
    public override LinearExpression IrreversibleMw(int t) => (2 * BoughtMw[t]) - _importMw[t];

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

    public override Room RoomIn(int t) => new(_offer.RangeIn(t).HighMw - _importMw[t], _importMw[t] - _offer.RangeIn(t).LowMw);

    public override string? WhyNotMore(int t) =>
        _offer.Out.Contains(t) ? "booked out"
        : RoomIn(t).UpMw <= NearMw ? "at its import limit"
        : null;

    public override string? WhyNotLess(int t) => RoomIn(t).DownMw <= NearMw ? "at its export limit" : null;
}
