namespace GridOps.Solvers.Milp;

public sealed record MilpOptions
{
    public double RelativeGap { get; init; }

    public TimeSpan TimeLimit { get; init; } = TimeSpan.MaxValue;

    /// <summary>Values for some integer variables, which the solver tries to complete into its first solution.</summary>
    public IReadOnlyList<(Variable Variable, double Value)> Start { get; init; } = [];
}

/// <summary>A feasible point of a <see cref="LinearModel"/>, and the bound proved on its optimum.</summary>
public sealed class MilpSolution
{
    private readonly double[] _values;
    private readonly double[] _duals;

    internal MilpSolution(double[] values, double[] duals, double objective, double lowerBound) =>
        (_values, _duals, Objective, LowerBound) = (values, duals, objective, lowerBound);

    public double Objective { get; }

    /// <summary>Negative infinity when the search was stopped before it had one.</summary>
    public double LowerBound { get; }

    public double this[LinearExpression expression]
    {
        get
        {
            var value = expression.Constant;
            foreach (var (column, weight) in expression.Terms)
            {
                value += weight * _values[column];
            }

            return value;
        }
    }

    /// <summary>How the objective rises with a constraint's right-hand side. Meaningful for an LP only.</summary>
    public double Dual(Constraint constraint) => _duals[constraint.Row];
}
