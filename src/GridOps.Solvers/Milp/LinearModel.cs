namespace GridOps.Solvers.Milp;

/// <summary>
/// A mixed-integer linear minimisation, stored row by row as HiGHS takes it. A relation that the bounds already imply is dropped,
/// and one on a single variable becomes its bound, so a model with most of its decisions made comes out small.
/// </summary>
public sealed class LinearModel
{
    private const double Tolerance = 1e-9;

    /// <summary>A relation of constants may be off by what a solver would let pass.</summary>
    private const double FeasibilityTolerance = 1e-6;

    private readonly List<int> _lastEntryOfColumn = [];

    public int ColumnCount => Costs.Count;

    internal List<double> Costs { get; } = [];

    internal double CostOffset { get; private set; }

    internal List<double> ColumnLower { get; } = [];

    internal List<double> ColumnUpper { get; } = [];

    /// <summary>1 for an integer column, otherwise 0.</summary>
    internal List<int> Integrality { get; } = [];

    internal List<double> RowLower { get; } = [];

    internal List<double> RowUpper { get; } = [];

    internal List<int> RowStarts { get; } = [];

    internal List<int> EntryColumns { get; } = [];

    internal List<double> EntryWeights { get; } = [];

    /// <summary>A relation could not hold within the bounds.</summary>
    internal bool IsInfeasible { get; private set; }

    /// <summary>The cost with every variable at its cheaper bound: a poor lower bound, but one that needs no solver.</summary>
    public double LeastConceivableCost => CostOffset + Costs.Select((cost, column) => Least(cost, column)).Sum();

    public Variable AddVariable(double lower = 0, double upper = double.PositiveInfinity)
    {
        Costs.Add(0);
        ColumnLower.Add(lower);
        ColumnUpper.Add(upper);
        Integrality.Add(0);
        _lastEntryOfColumn.Add(-1);
        return new Variable(Costs.Count - 1);
    }

    /// <summary>From 0 to <paramref name="upper"/>.</summary>
    public Variable AddInteger(int upper)
    {
        var variable = AddVariable(0, upper);
        Integrality[variable.Column] = 1;
        return variable;
    }

    public Variable AddBinary() => AddInteger(1);

    /// <summary>Something that is at most each of the limits and can reach the least, for a model that wants it large.</summary>
    public LinearExpression AddMinimum(params ReadOnlySpan<LinearExpression> limits)
    {
        var binding = new List<LinearExpression>();
        foreach (var limit in limits)
        {
            if (!binding.Exists(other => Greatest(other - limit) <= Tolerance))
            {
                binding.RemoveAll(other => Greatest(limit - other) <= Tolerance);
                binding.Add(limit);
            }
        }

        if (binding is [var only])
        {
            return only;
        }

        var minimum = AddVariable(binding.Min(limit => -Greatest(-1 * limit)));
        binding.ForEach(limit => Require(minimum <= limit));
        return minimum;
    }

    /// <summary>Pins a variable. A model whose integers are all pinned is solved as an LP, and so has duals.</summary>
    public void Fix(Variable variable, double value) =>
        (ColumnLower[variable.Column], ColumnUpper[variable.Column], Integrality[variable.Column]) = (value, value, 0);

    public void AddCost(LinearExpression cost)
    {
        CostOffset += cost.Constant;
        foreach (var term in cost.Terms)
        {
            Costs[term.Column] += term.Weight;
        }
    }

    public void Require(Relation relation)
    {
        var (expression, lower, upper) = relation;
        var (least, greatest) = (-Greatest(-1 * expression), Greatest(expression));
        IsInfeasible |= least > upper + FeasibilityTolerance || greatest < lower - FeasibilityTolerance;
        if (expression.Terms.Length == 0 || (least >= lower - Tolerance && greatest <= upper + Tolerance))
        {
            return;
        }

        if (expression.Terms is not [var (column, weight)])
        {
            RequireWithDual(relation);
            return;
        }

        var (first, second) = ((lower - expression.Constant) / weight, (upper - expression.Constant) / weight);
        var (low, high) = (ColumnLower[column], ColumnUpper[column]);
        ColumnLower[column] = Math.Clamp(Math.Min(first, second), low, high);
        ColumnUpper[column] = Math.Clamp(Math.Max(first, second), low, high);
    }

    /// <summary>Always a row of its own.</summary>
    public Constraint RequireWithDual(Relation relation)
    {
        var start = EntryColumns.Count;
        RowStarts.Add(start);
        RowLower.Add(relation.Lower - relation.Expression.Constant);
        RowUpper.Add(relation.Upper - relation.Expression.Constant);
        foreach (var (column, weight) in relation.Expression.Terms)
        {
            // HiGHS refuses a row that names a column twice.
            if (_lastEntryOfColumn[column] >= start)
            {
                EntryWeights[_lastEntryOfColumn[column]] += weight;
                continue;
            }

            _lastEntryOfColumn[column] = EntryColumns.Count;
            EntryColumns.Add(column);
            EntryWeights.Add(weight);
        }

        return new Constraint(RowStarts.Count - 1);
    }

    private double Greatest(LinearExpression expression)
    {
        var greatest = expression.Constant;
        foreach (var (column, weight) in expression.Terms)
        {
            greatest -= Least(-weight, column);
        }

        return greatest;
    }

    private double Least(double weight, int column) => weight == 0 ? 0 : weight * (weight > 0 ? ColumnLower[column] : ColumnUpper[column]);
}
