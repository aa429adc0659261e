using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Commitment.Lagrangian;

/// <summary>
/// The problem with its balance and reserve priced instead of required, which leaves each unit to itself. Its value at any prices
/// is a lower bound on the cost.
/// </summary>
internal sealed class DualFunction
{
    private const int UnitsPerTurn = 8;

    private readonly UnitSubproblem[] _workspaces;
    private readonly double[] _leastRenewableMw;
    private readonly double[] _mostRenewableMw;

    public DualFunction(Refinements refinements)
    {
        var (problem, periods) = (refinements.Problem, Enumerable.Range(0, refinements.Problem.Periods.Count).ToList());
        Units = [.. refinements.Limits.Select((limits, unit) => new PricedUnit(limits, refinements.SegmentsOf(unit, 0), problem))];
        Answers = [.. Units.Select(_ => new UnitAnswer(periods.Count))];
        DemandMw = [.. periods.Select(t => problem.DemandMw[t] + problem.LossMw[t])];
        ReserveMw = [.. periods.Select(t => ScheduleFigures.FixedReserveMw(problem, t))];
        _leastRenewableMw = [.. periods.Select(t => problem.Renewables.Sum(offer => offer.MinMw(t)))];
        _mostRenewableMw = [.. periods.Select(t => problem.Renewables.Sum(offer => offer.AvailableMw[t]))];

        // Each period adds the corners of the cost curve, of the reward and of the ramp.
        var maxPieces = (periods.Count + 1) * (Units.Max(unit => unit.SegmentCosts.Length) + 3);
        _workspaces =
        [
            .. Enumerable.Range(0, Math.Min(4, Environment.ProcessorCount)).Select(_ => new UnitSubproblem(periods.Count, maxPieces)),
        ];
    }

    public PricedUnit[] Units { get; }

    /// <summary>To the prices last evaluated.</summary>
    public UnitAnswer[] Answers { get; }

    public double[] DemandMw { get; }

    public double[] ReserveMw { get; }

    /// <summary>For each period, the average cost at full output of the last unit that a merit order would need.</summary>
    public Prices MeritOrderPrices()
    {
        var order = Units
            .Select(unit => (Mw: unit.MinMw + unit.RangeMw, Price: FullCost(unit) / (unit.MinMw + unit.RangeMw)))
            .Where(unit => unit.Mw > 0)
            .OrderBy(unit => unit.Price)
            .ToList();
        return new Prices([.. DemandMw.Select((demandMw, t) => PriceOf(demandMw - _mostRenewableMw[t]))], new double[DemandMw.Length]);

        double PriceOf(double neededMw) => neededMw <= 0 ? 0 : order.FirstOrDefault(unit => (neededMw -= unit.Mw) <= 0, order[^1]).Price;

        static double FullCost(PricedUnit unit) =>
            unit.CostAtMinimum
            + unit.SegmentCosts.Select(
                    (cost, index) => cost * (unit.SegmentEndsMw[index] - unit.SegmentEndsMw.ElementAtOrDefault(index - 1))
                )
                .Sum();
    }

    /// <summary>The bound at some prices. The sums run in one order, so the result does not depend on the threads.</summary>
    /// <param name="prices">Reserve prices must not be negative.</param>
    /// <param name="missingMw">Gets what the answers lack in each period: first of energy, then of reserve. It is a subgradient.</param>
    public double Evaluate(Prices prices, Span<double> missingMw)
    {
        var (next, periods) = (0, DemandMw.Length);
        Parallel.ForEach(_workspaces, workspace =>
        {
            for (int first; (first = Interlocked.Add(ref next, UnitsPerTurn) - UnitsPerTurn) < Units.Length;)
            {
                for (var unit = first; unit < Math.Min(Units.Length, first + UnitsPerTurn); unit++)
                {
                    workspace.Solve(Units[unit], prices, Answers[unit]);
                }
            }
        });

        DemandMw.CopyTo(missingMw);
        ReserveMw.CopyTo(missingMw[periods..]);
        var value = 0.0;
        for (var unit = 0; unit < Units.Length; unit++)
        {
            var (answer, minMw) = (Answers[unit], Units[unit].MinMw);
            value += answer.Loss;
            for (var t = 0; t < periods; t++)
            {
                missingMw[t] -= (answer.On[t] * minMw) + answer.OutputMw[t];
                missingMw[periods + t] -= answer.ReserveMw[t];
            }
        }

        for (var t = 0; t < periods; t++)
        {
            // At a price of zero any renewable output is as good as any other, so take the one that balances.
            var price = prices.Energy[t];
            var renewableMw =
                price > 0 ? _mostRenewableMw[t]
                : price < 0 ? _leastRenewableMw[t]
                : Math.Clamp(missingMw[t], _leastRenewableMw[t], _mostRenewableMw[t]);
            missingMw[t] -= renewableMw;
            value += (price * (DemandMw[t] - renewableMw)) + (prices.Reserve[t] * ReserveMw[t]);
        }

        return value;
    }
}
