namespace GridOps.Solvers.LeastSquares;

public sealed record Unknown(double Min, double Max, bool IsWhole = false);

/// <summary>Fills in the residuals at a point: first the squares, then the hinges. False where there are none.</summary>
public delegate bool ResidualFunction(ReadOnlySpan<double> point, Span<double> residuals);

/// <summary>
/// Minimises a sum of squares, plus the squares of the hinges that are above zero, within bounds and with some unknowns whole.
/// A steep hinge is a constraint that gives way, as little as it can, where it cannot be met. The minimum is a local one.
/// </summary>
public sealed class GaussNewton(IReadOnlyList<Unknown> unknowns, int squares, int hinges, ResidualFunction function)
{
    private const int MaxSteps = 40;
    private const int MaxRounds = 6;
    private const int MaxNeighbours = 16;

    /// <summary>A step must gain this share of the value to be worth another.</summary>
    private const double Tolerance = 1e-9;

    private readonly double[] _residuals = new double[squares + hinges];

    public IReadOnlyList<Unknown> Unknowns => unknowns;

    /// <summary>Infinite where the function has no residuals.</summary>
    public double ValueAt(ReadOnlySpan<double> point)
    {
        var value = function(point, _residuals) ? 0 : double.PositiveInfinity;
        for (var index = 0; index < _residuals.Length && double.IsFinite(value); index++)
        {
            value += index < squares || _residuals[index] > 0 ? _residuals[index] * _residuals[index] : 0;
        }

        return value;
    }

    /// <summary>The function with its residuals taken as linear, by finite differences. Null where there are none.</summary>
    /// <param name="point">Around which.</param>
    /// <param name="holdsWhole">Leaves the whole unknowns out, which saves their evaluations.</param>
    public LocalModel? Linearise(double[] point, bool holdsWhole = false)
    {
        var (at, probe, slopes) = (new double[_residuals.Length], point.ToArray(), new double[point.Length][]);
        if (!function(point, at))
        {
            return null;
        }

        foreach (var (index, unknown) in unknowns.Index())
        {
            var step = holdsWhole && unknown.IsWhole ? 0 : 1e-4 * (unknown.Max - unknown.Min);
            slopes[index] = new double[at.Length];
            probe[index] += step;
            for (var row = step > 0 && function(probe, _residuals) ? 0 : at.Length; row < at.Length; row++)
            {
                slopes[index][row] = (_residuals[row] - at[row]) / step;
            }

            probe[index] = point[index];
        }

        return new LocalModel(unknowns, point, at, slopes, squares);
    }

    /// <summary>Moves a point downhill, and returns its value. The whole unknowns are held, or else taken as continuous.</summary>
    public double Descend(double[] point, bool holdsWhole)
    {
        var (best, trial, reach, misses) = (ValueAt(point), point.ToArray(), 1.0, 0);
        for (var step = 0; step < MaxSteps && reach > 1e-5 && Linearise(trial, holdsWhole) is { } model; step++)
        {
            var spans = unknowns.Select(unknown => holdsWhole && unknown.IsWhole ? 0 : reach * (unknown.Max - unknown.Min)).ToList();
            double[] lower = [.. unknowns.Select((unknown, index) => Math.Max(unknown.Min, trial[index] - spans[index]))];
            double[] upper = [.. unknowns.Select((unknown, index) => Math.Min(unknown.Max, trial[index] + spans[index]))];
            var promised = model.Minimise(trial, lower, upper);
            if (misses == 0 && promised > best * (1 - Tolerance))
            {
                break;
            }

            // Along a curved steep hinge a good step first looks bad, and the next one mends it. So one or two misses are allowed.
            var value = ValueAt(trial);
            if (value < best)
            {
                trial.CopyTo(point, 0);
                (best, misses) = (value, 0);
            }
            else if (++misses > 2 || !double.IsFinite(value))
            {
                point.CopyTo(trial, 0);
                (reach, misses) = (reach / 4, 0);
            }
        }

        return best;
    }

    /// <summary>From the continuous optimum, branch and bound on the local model; then steps of one or two, judged on the true function.</summary>
    public double Minimise(double[] point, CancellationToken cancellation)
    {
        var (around, best) = (point.ToArray(), Descend(point, holdsWhole: true));
        Descend(around, holdsWhole: false);
        for (
            var round = 0;
            round < MaxRounds && Linearise(around) is { } model && (Try(model.MinimiseWhole(around)) || round == 0);
            round++
        )
        {
            around = point;
        }

        for (var hasGained = true; hasGained && Linearise(point) is { } model;)
        {
            hasGained = model.Neighbours(point).Take(MaxNeighbours).Any(Try);
        }

        return best;

        bool Try(double[] trial)
        {
            cancellation.ThrowIfCancellationRequested();
            var value = Descend(trial, holdsWhole: true);
            if (!(value < best * (1 - Tolerance)))
            {
                return false;
            }

            trial.CopyTo(point, 0);
            best = value;
            return true;
        }
    }
}
