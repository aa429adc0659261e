using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Model;

/// <summary>Buying from and selling to the grid, and the price of leaving the declared schedule.</summary>
internal sealed class ExchangeModel
{
    private readonly ExchangeOffer _offer;

    public ExchangeModel(LinearModel model, IReadOnlyList<Period> periods, ExchangeOffer offer)
    {
        _offer = offer;
        ImportMw = [.. periods.Select((period, t) => AddPeriod(model, period, t))];
    }

    /// <summary>Net, so negative while exporting.</summary>
    public LinearExpression[] ImportMw { get; }

    /// <summary>The direction, in the periods where it is a choice that the solver must branch on.</summary>
    public List<(int Period, Variable IsBuying)> Directions { get; } = [];

    public LinearExpression RoomUpMw(int t) => _offer.MaxImportMw - ImportMw[t];

    public LinearExpression RoomDownMw(int t) => _offer.MaxExportMw + ImportMw[t];

    private LinearExpression AddPeriod(LinearModel model, Period period, int t)
    {
        var (boughtMw, soldMw) = (model.AddVariable(0, _offer.MaxImportMw), model.AddVariable(0, _offer.MaxExportMw));
        model.AddCost(period.Hours * ((_offer.BuyPricePerMwh[t] * boughtMw) - (_offer.SellPricePerMwh[t] * soldMw)));

        // A feed-in price above the purchase price would otherwise have one meter run both ways.
        if (_offer.SellPricePerMwh[t] > _offer.BuyPricePerMwh[t])
        {
            var isBuying = model.AddBinary();
            model.Require(boughtMw <= _offer.MaxImportMw * isBuying);
            model.Require(soldMw <= _offer.MaxExportMw * (1 - isBuying));
            Directions.Add((t, isBuying));
        }

        if (_offer.DeclaredMw[t] is { } declaredMw)
        {
            var (aboveMw, belowMw) = (model.AddVariable(), model.AddVariable());
            model.Require((boughtMw - soldMw).EqualTo(declaredMw + aboveMw - belowMw));
            model.AddCost(period.Hours * _offer.DeviationPricePerMwh * (aboveMw + belowMw));
        }

        return boughtMw - soldMw;
    }
}
