namespace GridOps.Solvers.Separable;

/// <summary>Makes a point meet the balance, and takes it to where no shift between two variables lowers the sum.</summary>
internal sealed class PairwiseDescent(IReadOnlyList<Curve> curves, Balance balance)
{
    private const double Tolerance = 1e-8;

    /// <summary>Null where the balance cannot be met without crossing a gap.</summary>
    public double[]? From(IEnumerable<double> start)
    {
        double[] point = [.. curves.Zip(start, (curve, x) => curve.Nearest(x))];
        for (var round = 0; Math.Abs(balance.Excess(point)) > Tolerance / 100; round++)
        {
            if (round > 100 * point.Length || Steepest(point, -Math.Sign(balance.Excess(point)), -1) is not var (index, piece, _))
            {
                return Math.Abs(balance.Excess(point)) <= 10 * Tolerance ? point : null;
            }

            var closing = balance.Closing(point, index);
            point[index] = Math.Clamp(double.IsNaN(closing) ? piece.High : closing, piece.Low, piece.High);
        }

        for (var steps = 50 * point.Length; steps > 0 && Shift(point);)
        {
            steps--;
        }

        return point;
    }

    /// <summary>The variable that is cheapest to raise, or saves most when lowered, for each unit of the balance.</summary>
    private (int Index, Piece Piece, double Price)? Steepest(double[] point, int direction, int except)
    {
        (int, Piece, double Price)? best = null;
        for (var index = 0; index < point.Length; index++)
        {
            if (index != except && curves[index].Onwards(point[index], direction) is { } piece)
            {
                var price = piece.Slope(point[index]) / balance.Weight(point, index);
                best = direction * price >= direction * best?.Price ? best : (index, piece, price);
            }
        }

        return best;
    }

    private bool Shift(double[] point)
    {
        if (
            Steepest(point, 1, -1) is not var (up, rising, cost)
            || Steepest(point, -1, up) is not var (down, falling, saving)
            || saving - cost < Tolerance
        )
        {
            return false;
        }

        var (from, other) = (point[up], point[down]);
        var bend =
            rising.Curvature(from)
            + falling.Curvature(other)
            + (balance.Quadratic is { } q ? 2 * Math.Abs(cost) * (q[up][up] + q[down][down] - (2 * q[up][down])) : 0);
        for (var step = bend > 0 ? (saving - cost) / bend : rising.High - from; step > 1e-12; step = Math.Min(step, rising.High - from) / 4)
        {
            point[up] = Math.Min(rising.High, from + step);
            point[down] = balance.Closing(point, down);
            if (!(point[down] >= falling.Low))
            {
                point[down] = falling.Low;
                point[up] = Math.Clamp(balance.Closing(point, up), from, rising.High);
            }

            point[down] = Math.Min(point[down], other);
            if (rising.Value(point[up]) - rising.Value(from) + (falling.Value(point[down]) - falling.Value(other)) < 1e-11)
            {
                return true;
            }

            (point[up], point[down]) = (from, other);
        }

        return false;
    }
}
