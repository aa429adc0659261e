using GridOps.Domain.Plans;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Model;

/// <summary>The line limits that have proved necessary, and the prices that they set apart, (23).</summary>
internal sealed class LineModel
{
    private readonly ShiftFactors _factors;
    private readonly List<(LineLimit Limit, Constraint Row)> _rows = [];

    public LineModel(CommitmentModel commitment, ShiftFactors factors, IEnumerable<LineLimit> limits)
    {
        _factors = factors;
        foreach (var period in limits.GroupBy(limit => limit.Period))
        {
            var overloadMw = commitment.AddShortfall(commitment.Problem.Periods[period.Key].Hours * commitment.Penalties.LineOverload);
            var injections = commitment
                .Injections(period.Key)
                .GroupBy(each => each.Bus, each => each.PowerMw)
                .Select(bus => (bus.Key, PowerMw: Gathered(commitment.Model, bus)))
                .ToList();
            foreach (var limit in period)
            {
                var flowMw = factors.FixedFlowMw(limit) + Sum(injections.Select(bus => factors.Of(limit, bus.Key) * bus.PowerMw));
                _rows.Add((limit, commitment.Model.RequireWithDual(flowMw - overloadMw <= factors.RatingMw(limit))));
                _rows.Add((limit, commitment.Model.RequireWithDual(flowMw + overloadMw >= -factors.RatingMw(limit))));
            }
        }
    }

    /// <summary>One more MW of demand at a bus moves each flow by its shift factor, and so each limit by as much.</summary>
    public Dictionary<int, IReadOnlyList<double>> BusPrices(
        MilpSolution solution,
        CommitmentProblem problem,
        IReadOnlyList<double> systemPrices
    )
    {
        var binding = _rows.Where(each => solution.Dual(each.Row) != 0).ToLookup(each => each.Limit.Period);
        return _factors.Buses.ToDictionary(
            bus => bus,
            IReadOnlyList<double> (bus) =>
                [
                    .. problem.Periods.Select(
                        (period, t) =>
                            systemPrices[t]
                            + (binding[t].Sum(each => solution.Dual(each.Row) * _factors.Of(each.Limit, bus)) / period.Hours)
                    ),
                ]
        );
    }

    /// <summary>One variable for all that a bus injects keeps the rows of the lines short.</summary>
    private static LinearExpression Gathered(LinearModel model, IEnumerable<LinearExpression> parts)
    {
        var sum = Sum(parts);
        if (sum.AsConstant is not null)
        {
            return sum;
        }

        var powerMw = model.AddVariable(double.NegativeInfinity);
        model.Require(powerMw.EqualTo(sum));
        return powerMw;
    }
}
