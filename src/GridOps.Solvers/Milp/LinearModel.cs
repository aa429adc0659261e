namespace GridOps.Solvers.Milp;

/// <summary>A mixed-integer linear minimisation, stored row by row as HiGHS takes it.</summary>
public sealed class LinearModel
{
    private readonly List<int> _lastEntryOfColumn = [];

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

    public Variable AddVariable(double lower = 0, double upper = double.PositiveInfinity)
    {
        Costs.Add(0);
        ColumnLower.Add(lower);
        ColumnUpper.Add(upper);
        Integrality.Add(0);
        _lastEntryOfColumn.Add(-1);
        return new Variable(Costs.Count - 1);
    }

    public Variable AddBinary()
    {
        var variable = AddVariable(0, 1);
        Integrality[variable.Column] = 1;
        return variable;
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

    public Constraint Require(Relation relation)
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
}
