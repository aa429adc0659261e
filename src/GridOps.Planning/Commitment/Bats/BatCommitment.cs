using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Commitment.Search;
using GridOps.Solvers.Bats;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Bats;

/// <summary>
/// Unit commitment by bats, after Weng et al. (2016). The best commitments that they meet are dispatched exactly in the full model,
/// and the bound is that of its LP relaxation.
/// </summary>
internal sealed class BatCommitment
{
    private const int Finalists = 4;

    private readonly RunLengths _coding;
    private readonly MeritOrderCost _cost;
    private readonly PriorityRepair _repair;
    private readonly bool[][] _on;
    private readonly SortedList<double, bool[][]> _best = [];

    public BatCommitment(Refinements refinements)
    {
        var periods = refinements.Problem.Periods;
        (_coding, _cost) = (
            new RunLengths(periods.Count, (int)Math.Ceiling((periods[^1].End - periods[0].Start).TotalDays)),
            new MeritOrderCost(refinements)
        );
        (_repair, _on) = (
            new PriorityRepair(refinements.Problem, refinements.Limits, _cost.NeededMw),
            [.. refinements.Limits.Select(_ => new bool[periods.Count])]
        );
        var size = _on.Length * _coding.PerUnit;
        Problem = new SearchProblem(
            [.. Enumerable.Repeat<double>(-periods.Count, size)],
            [.. Enumerable.Repeat<double>(periods.Count, size)],
            Evaluate
        )
        {
            Repair = Repair,
        };
    }

    public SearchProblem Problem { get; }

    public static void Run(SearchState search, BatOptions options)
    {
        var (bats, whole) = (new BatCommitment(search.Refinements), new CommitmentModel(search.Refinements, allowsShortfalls: true));
        search.Prove(whole.Model.LeastConceivableCost);
        search.Prove(
            Highs.Solve(whole.Model, new MilpOptions { IsRelaxed = true, TimeLimit = search.TimeLeft / 3 }, search.Ending).LowerBound
        );

        // Half of the time that is left is kept for the full model.
        using var flight = CancellationTokenSource.CreateLinkedTokenSource(search.Ending);
        flight.CancelAfter(search.TimeLeft / 2);
        if (bats._on.Length > 0)
        {
            Swarm.Minimise(bats.Problem, options, flight.Token);
        }
        bats.Finish(search);
    }

    /// <summary>Where what the estimate leaves out makes them all fall short, the next units in the order run in those periods.</summary>
    public void Finish(SearchState search)
    {
        _best.Values.ToList().ForEach(on => search.Offer(on));
        for (
            var round = 0;
            round < 3 * _on.Length && search.Best is { Schedule: { Shortfalls.Count: > 0 } schedule } && !search.IsOver;
            round++
        )
        {
            foreach (
                var t in schedule
                    .Shortfalls.Where(each => each.Kind != Domain.Plans.ShortfallKind.Surplus)
                    .Select(each => each.Period)
                    .Distinct()
            )
            {
                _cost.NeededMw[t] =
                    1e-3
                    + schedule.Shortfalls.Where(each => each.Period == t).Max(each => each.PowerMw)
                    + Math.Max(
                        _cost.NeededMw[t],
                        search
                            .Refinements.Problem.Machines.Where((_, unit) => schedule.Machines[unit].On[t])
                            .Sum(offer => offer.Unit.MaxPowerMw)
                    );
            }

            bool[][] on = [.. schedule.Machines.Select(unit => unit.On.ToArray())];
            _repair.Apply(on);
            search.Offer(on);
        }
    }

    private void Decode(double[] position)
    {
        for (var unit = 0; unit < _on.Length; unit++)
        {
            _coding.Decode(position.AsSpan(unit * _coding.PerUnit, _coding.PerUnit), _on[unit]);
        }

        _repair.Apply(_on);
    }

    private void Repair(double[] position, Random random)
    {
        Decode(position);
        var (first, second) = (random.Next(_cost.NeededMw.Length), random.Next(_cost.NeededMw.Length));
        _repair.Shed(_on, Math.Min(first, second), Math.Max(first, second));
        _repair.Apply(_on);
        for (var unit = 0; unit < _on.Length; unit++)
        {
            _coding.Encode(_on[unit], position.AsSpan(unit * _coding.PerUnit, _coding.PerUnit));
        }
    }

    private void Evaluate(ReadOnlySpan<double[]> positions, Span<double> values)
    {
        for (var index = 0; index < positions.Length; index++)
        {
            Decode(positions[index]);
            var cost = values[index] = Math.Round(_cost.Of(_on), 6);
            if (
                (_best.Count < Finalists || cost < _best.Keys[^1])
                && _best.TryAdd(cost, Array.ConvertAll(_on, unit => unit.ToArray()))
                && _best.Count > Finalists
            )
            {
                _best.RemoveAt(Finalists);
            }
        }
    }
}
