using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Solvers.Bats;
using GridOps.Solvers.Separable;

namespace GridOps.Planning.Dispatch;

/// <summary>Dispatch with valve points, prohibited zones, ramp windows and losses.</summary>
public sealed class EconomicDispatch
{
    /// <summary>Below a cent on a million.</summary>
    private const double Gap = 5e-9;

    private readonly DispatchProblem _problem;
    private readonly Curve[] _curves;
    private readonly Balance _balance;

    public EconomicDispatch(DispatchProblem problem)
    {
        var alike = new Dictionary<string, Curve>();
        _curves =
        [
            .. problem
                .Units.Select(offer => UnitCurves.Of(offer.Unit).Within(offer.Window.LowMw, offer.Window.HighMw))
                .Select(curve => alike.TryAdd(string.Join(' ', curve.Pieces), curve) ? curve : alike[string.Join(' ', curve.Pieces)]),
        ];
        (_problem, _balance) = (
            problem,
            problem.Losses is not var (b, b0, b00Mw)
                ? new Balance(problem.DemandMw)
                : new Balance(
                    problem.DemandMw + b00Mw,
                    [.. b.Select((row, i) => row.Select((entry, j) => (entry + b[j][i]) / 2).ToArray())],
                    [.. b0]
                )
        );

        // A limit is printed to six decimals, and that figure must be met too.
        var missesMw = _curves.All(curve => curve.Pieces.Count > 0)
            ? FeasibleDemand().ConvertAll(range => Math.Clamp(problem.DemandMw, range.LowMw, range.HighMw) - problem.DemandMw)
            : [];
        if (missesMw.DefaultIfEmpty().MinBy(Math.Abs) is var missMw && Math.Abs(missMw) < 8e-7)
        {
            (_problem, _balance) = (
                problem with
                {
                    DemandMw = problem.DemandMw + missMw,
                },
                _balance with
                {
                    Total = _balance.Total + missMw,
                }
            );
        }
    }

    /// <summary>The global optimum with its proof or, on cancellation, the best so far with the bound so far.</summary>
    public DispatchResult Exact(CancellationToken cancellation)
    {
        if (Refusal() is { } refusal)
        {
            return refusal;
        }

        var (point, cost, bound, evaluations) = SeparableSolver.Minimise(_curves, _balance, Gap, cancellation);
        return point is not null
            ? ResultOf(point, cost, bound) with
            {
                Evaluations = evaluations,
            }
            : Failure(
                double.IsPositiveInfinity(bound) ? "falls in a gap that the prohibited zones leave" : "was not met before the search ended"
            );
    }

    /// <summary>Its bound is that of the costs' convex hulls, which takes no search.</summary>
    public DispatchResult Bat(BatOptions options, CancellationToken cancellation)
    {
        if (Refusal() is { } refusal)
        {
            return refusal;
        }

        var (point, cost, evaluations, convergence) = Swarm.Minimise(AsSearch(), options, cancellation);
        var bound = SeparableSolver.Minimise(_curves, _balance, Gap, new CancellationToken(canceled: true)).LowerBound;
        return double.IsFinite(cost)
            ? ResultOf(point, cost, Math.Min(bound, cost)) with
            {
                Evaluations = evaluations,
                Convergence = [.. convergence.Where(step => double.IsFinite(step.Value)).Select(step => (step.Evaluations, step.Value))],
            }
            : Failure("was not met before the search ended");
    }

    internal SearchProblem AsSearch()
    {
        var units = _problem.Units.Select(offer => offer.Unit).ToArray();
        return new SearchProblem([.. _curves.Select(curve => curve.Low)], [.. _curves.Select(curve => curve.High)], (positions, values) =>
        {
            for (var index = 0; index < positions.Length; index++)
            {
                var powersMw = positions[index];
                var cost = 0.0;
                for (var unit = 0; unit < units.Length; unit++)
                {
                    cost +=
                        units[unit].Cost.PerHourAt(powersMw[unit])
                        + (units[unit].Valves?.PerHourAt(powersMw[unit] - units[unit].MinPowerMw) ?? 0);
                }

                values[index] = Math.Abs(_balance.Excess(powersMw)) <= 1e-7 ? cost : double.PositiveInfinity;
            }
        })
        { Repair = new ValvePointRepair(_curves, _balance).Apply };
    }

    private DispatchResult ResultOf(double[] point, double cost, double bound) =>
        new()
        {
            PowerMw = point,
            CostPerHour = cost,
            LowerBound = bound,
            LossMw = _problem.Losses is null ? 0 : point.Sum() - NetMw(point),
        };

    private double NetMw(IEnumerable<double> powersMw) => _balance.Excess([.. powersMw]) + _problem.DemandMw;

    private List<PowerRange> FeasibleDemand() =>
        _problem.Losses is null
            ? [.. SeparableSolver.Totals(_curves).Select(total => new PowerRange(total.Low, total.High))]
            : [new PowerRange(NetMw(_curves.Select(curve => curve.Low)), NetMw(_curves.Select(curve => curve.High)))];

    private DispatchResult? Refusal() =>
        Array.FindIndex(_curves, curve => curve.Pieces.Count == 0) is var stuck and >= 0
            ? new DispatchResult
            {
                Fault = $"{_problem.Units[stuck].Unit.Name} can reach no allowed output: its ramps give {_problem.Units[stuck].Window}.",
            }
        : FeasibleDemand().Exists(range => range.LowMw - 1e-8 <= _problem.DemandMw && _problem.DemandMw <= range.HighMw + 1e-8) ? null
        : Failure("cannot be met");

    private DispatchResult Failure(string what)
    {
        var ranges = FeasibleDemand();
        var nearest = ranges
            .OrderBy(range => Math.Abs(Math.Clamp(_problem.DemandMw, range.LowMw, range.HighMw) - _problem.DemandMw))
            .Take(4);
        return new DispatchResult
        {
            FeasibleDemand = ranges,
            Fault =
                Invariant($"A demand of {_problem.DemandMw:0.######} MW {what}. The units can meet ")
                + string.Join(", or ", nearest.OrderBy(range => range.LowMw))
                + (_problem.Losses is null ? "." : " after losses."),
        };
    }
}
