using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Commitment.Search;

namespace GridOps.Planning.Commitment.Bats;

/// <summary>
/// A quick estimate of a commitment's cost: each period in merit order, with shortfalls priced. It leaves out ramps, storage,
/// flexible loads and lines, so it only guides the search.
/// </summary>
internal sealed class MeritOrderCost
{
    private readonly Refinements _refinements;
    private readonly double[] _minimumCosts;

    /// <summary>By period, in rising order of price. Renewables and imports are of no unit, -1.</summary>
    private readonly (int Unit, double WidthMw, double Price)[][] _blocks;
    private readonly double[] _reserveMw;

    public MeritOrderCost(Refinements refinements)
    {
        var problem = (_refinements = refinements).Problem;
        var segments = problem.Machines.Select(offer => CostSegments.Of(offer.Unit, 1e-5)).ToList();
        _minimumCosts = [.. segments.Select(each => each.CostAtMinimumPerHour)];
        _blocks =
        [
            .. problem.Periods.Select(
                (_, t) =>
                    segments
                        .SelectMany((each, unit) => each.Segments.Select(block => (unit, block.WidthMw, Price: block.PricePerMwh)))
                        .Append((-1, problem.Renewables.Sum(offer => offer.AvailableMw[t]), 0))
                        .Append((-1, problem.Exchange?.MaxImportMw ?? 0, problem.Exchange?.BuyPricePerMwh[t] ?? 0))
                        .OrderBy(block => block.Item3)
                        .ToArray()
            ),
        ];
        _reserveMw =
        [
            .. problem.DemandMw.Select(
                (mw, t) => Room.RequiredReserveMw(problem.Reserve, mw, 0, 0) + problem.ExtraReserveMw.ElementAtOrDefault(t)
            ),
        ];
        NeededMw = FeasiblePlans.NeededMw(problem);
    }

    /// <summary>By period, the capacity that the units must have online.</summary>
    public double[] NeededMw { get; }

    public double Of(bool[][] on)
    {
        var (problem, cost) = (_refinements.Problem, 0.0);
        for (var t = 0; t < NeededMw.Length; t++)
        {
            cost += problem.Periods[t].Hours * PerHour(on, t);
        }

        for (var unit = 0; unit < on.Length; unit++)
        {
            var (asset, initial) = _refinements.Limits[unit].Offer;
            TimeSpan? timeOff = initial.Running ? null : initial.TimeInState;
            for (var t = 0; t < NeededMw.Length; t++)
            {
                cost +=
                    on[unit][t] ? (timeOff is { } off ? asset.StartCostAfter(off) : 0)
                    : timeOff is null ? asset.StopCost
                    : 0;
                timeOff = on[unit][t] ? null : (timeOff ?? TimeSpan.Zero) + problem.Periods[t].Duration;
            }
        }

        return cost;
    }

    private double PerHour(bool[][] on, int t)
    {
        var problem = _refinements.Problem;
        var (cost, leftMw, capacityMw, quickMw) = (0.0, problem.DemandMw[t] + problem.LossMw[t], 0.0, problem.Exchange?.MaxImportMw ?? 0);
        for (var index = 0; index < on.Length; index++)
        {
            if (on[index][t])
            {
                var (unit, rangeMw) = (_refinements.Limits[index].Offer.Unit, _refinements.Limits[index].RangeMw[t]);
                (cost, leftMw) = (cost + _minimumCosts[index], leftMw - unit.MinPowerMw);
                (capacityMw, quickMw) = (capacityMw + unit.MinPowerMw + rangeMw, quickMw + Math.Min(rangeMw, unit.MaxReserveMw));
            }
        }

        foreach (var (unit, widthMw, price) in _blocks[t])
        {
            if (leftMw <= 0)
            {
                break;
            }

            var takenMw = unit < 0 || on[unit][t] ? Math.Min(leftMw, widthMw) : 0;
            (cost, leftMw) = (cost + (takenMw * price), leftMw - takenMw);
        }

        var shortMw = Math.Max(0, Math.Max(NeededMw[t] - capacityMw, _reserveMw[t] - quickMw) - 1e-9);
        return cost + (Math.Abs(leftMw) * problem.ShortfallPrices.EnergyPerMwh) + (shortMw * problem.ShortfallPrices.ReservePerMwh);
    }
}
