namespace GridOps.Solvers.Separable;

/// <summary>The constraint Σx − (x·Qx + l·x) = total. What it counts must rise with every variable.</summary>
/// <param name="Total">Its right-hand side.</param>
/// <param name="Quadratic">Q, symmetric; null for none.</param>
/// <param name="Linear">l; null for none.</param>
public sealed record Balance(double Total, double[][]? Quadratic = null, double[]? Linear = null)
{
    public double Excess(ReadOnlySpan<double> point)
    {
        var excess = -Total;
        for (var index = 0; index < point.Length; index++)
        {
            excess += point[index] * (1 - (Linear?[index] ?? 0) - Row(point, index));
        }

        return excess;
    }

    public double Weight(ReadOnlySpan<double> point, int index) => 1 - (Linear?[index] ?? 0) - (2 * Row(point, index));

    /// <summary>The value of one variable that meets it, with the others held. NaN where there is none.</summary>
    public double Closing(ReadOnlySpan<double> point, int index)
    {
        var (excess, weight) = (Excess(point), Weight(point, index));
        return point[index] - (2 * excess / (weight + Math.Sqrt((weight * weight) + (4 * (Quadratic?[index][index] ?? 0) * excess))));
    }

    /// <summary>Whether Q has no negative eigenvalue, by Cholesky's method.</summary>
    internal bool IsConvex()
    {
        var factor = Array.ConvertAll(Quadratic ?? [], row => row.ToArray());
        for (var row = 0; row < factor.Length; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                var rest =
                    factor[row][column]
                    + (row == column ? 1e-16 : 0)
                    - factor[row].Zip(factor[column]).Take(column).Sum(each => each.First * each.Second);
                factor[row][column] = row == column ? Math.Sqrt(rest) : rest / factor[column][column];
            }
        }

        return factor.All(row => row.All(double.IsFinite));
    }

    private double Row(ReadOnlySpan<double> point, int row)
    {
        var sum = 0.0;
        for (var column = 0; column < point.Length && Quadratic is not null; column++)
        {
            sum += Quadratic[row][column] * point[column];
        }

        return sum;
    }
}
