namespace GridOps.Solvers.Bats;

/// <summary>Gives the value of each position. Lower is better, and infinity is no value at all.</summary>
public delegate void BatchObjective(ReadOnlySpan<double[]> positions, Span<double> values);

/// <summary>A minimisation within a box.</summary>
public sealed record SearchProblem(double[] Lower, double[] Upper, BatchObjective Objective)
{
    /// <summary>Moves a position, in place, to one that is allowed. It must not evaluate the objective.</summary>
    public Action<double[], Random>? Repair { get; init; }
}

/// <summary>The best value after so many evaluations.</summary>
public readonly record struct Improvement(int Evaluations, double Value);

public sealed record SearchResult(double[] Position, double Value, int Evaluations, IReadOnlyList<Improvement> Convergence);

/// <summary>The one way from a search to its objective, so that every evaluation is counted and the best is never lost.</summary>
public sealed class Evaluator(SearchProblem problem, int budget, int seed, CancellationToken cancellation)
{
    private readonly List<Improvement> _convergence = [];
    private int _used;

    public SearchProblem Problem => problem;

    public Random Random { get; } = new(seed);

    public double[] Best { get; } = [.. problem.Lower];

    public double BestValue { get; private set; } = double.PositiveInfinity;

    /// <summary>The share of the budget that is spent.</summary>
    public double Progress => (double)_used / budget;

    public bool IsOver => _used >= budget || cancellation.IsCancellationRequested;

    public SearchResult Result => new([.. Best], BestValue, _used, _convergence);

    public double Range(int axis) => problem.Upper[axis] - problem.Lower[axis];

    public double[] Anywhere() => [.. problem.Lower.Select((low, axis) => low + (Range(axis) * Random.NextDouble()))];

    /// <summary>Clamps and repairs the positions in place. Those beyond the budget get infinity.</summary>
    public void Evaluate(ReadOnlySpan<double[]> positions, Span<double> values)
    {
        values.Fill(double.PositiveInfinity);
        positions = positions[..Math.Min(positions.Length, budget - _used)];
        foreach (var position in positions)
        {
            for (var axis = 0; axis < position.Length; axis++)
            {
                position[axis] = Math.Clamp(position[axis], problem.Lower[axis], problem.Upper[axis]);
            }

            problem.Repair?.Invoke(position, Random);
        }

        problem.Objective(positions, values[..positions.Length]);
        for (var index = 0; index < positions.Length; index++)
        {
            if (++_used == 1 || values[index] < BestValue)
            {
                positions[index].CopyTo(Best, 0);
                _convergence.Add(new Improvement(_used, BestValue = values[index]));
            }
        }
    }
}
