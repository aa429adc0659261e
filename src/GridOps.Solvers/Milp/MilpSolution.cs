namespace GridOps.Solvers.Milp;

/// <summary>How much the solver spends on anything but plain branching.</summary>
public enum MilpEffort
{
    /// <summary>For a few hundred integers, on which heuristics, restarts and strong branching cost more than they save.</summary>
    Light,

    /// <summary>For a large model.</summary>
    Full,

    /// <summary>The same with no presolve, which would remove integers that are there only to be branched on.</summary>
    AsStated,

    /// <summary>HiGHS as it comes, for comparisons.</summary>
    Untuned,
}

public sealed record MilpOptions
{
    public MilpEffort Effort { get; init; }

    /// <summary>Solve the LP relaxation.</summary>
    public bool IsRelaxed { get; init; }

    public int MaxNodes { get; init; } = int.MaxValue;

    /// <summary>Is told the best objective and the bound as the search goes on, and ends it by returning true.</summary>
    public Func<double, double, bool>? IsEnough { get; init; }

    public double RelativeGap { get; init; }

    /// <summary>The solver looks at its clock in places where it does not look for cancellation.</summary>
    public TimeSpan TimeLimit { get; init; } = TimeSpan.MaxValue;

    /// <summary>Values for some integer variables, which the solver tries to complete into its first solution.</summary>
    public IReadOnlyList<(Variable Variable, double Value)> Start { get; init; } = [];
}

/// <param name="Solution">The best found; null where there is none.</param>
/// <param name="LowerBound">Infinite for an infeasible model, and minus infinity where the search stopped before it had one.</param>
public sealed record MilpResult(MilpSolution? Solution, double LowerBound);

/// <summary>A feasible point of a <see cref="LinearModel"/>.</summary>
public sealed class MilpSolution
{
    private readonly double[] _values;
    private readonly double[] _duals;

    internal MilpSolution(double[] values, double[] duals, double objective) => (_values, _duals, Objective) = (values, duals, objective);

    public double Objective { get; }

    internal IReadOnlyList<double> Values => _values;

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
