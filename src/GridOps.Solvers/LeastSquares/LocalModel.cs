using System.Numerics;

namespace GridOps.Solvers.LeastSquares;

/// <summary>A convex model of squares and hinges that are linear around a point, minimised by an active-set Newton method.</summary>
public sealed class LocalModel
{
    private const int MaxIterations = 100;
    private const int MaxNodes = 3000;

    private readonly IReadOnlyList<Unknown> _unknowns;
    private readonly double[] _origin;
    private readonly int _count;

    /// <summary>The squares are c + 2 g·d + d·H d, for the step d from the origin.</summary>
    private readonly double _constant;
    private readonly double[] _gradient;
    private readonly double[][] _hessian;

    /// <summary>Only those that can rise above zero within the bounds.</summary>
    private readonly List<(double Value, double[] Slopes)> _hinges = [];

    internal LocalModel(IReadOnlyList<Unknown> unknowns, double[] origin, double[] residuals, double[][] slopes, int squares)
    {
        (_unknowns, _origin, _count) = (unknowns, origin.ToArray(), origin.Length);
        _constant = Dot(residuals.AsSpan(0, squares), residuals);
        _gradient = Array.ConvertAll(slopes, column => Dot(column.AsSpan(0, squares), residuals));
        _hessian = Array.ConvertAll(slopes, row => Array.ConvertAll(slopes, column => Dot(row.AsSpan(0, squares), column)));
        for (var hinge = squares; hinge < residuals.Length; hinge++)
        {
            var greatest = residuals[hinge];
            for (var index = 0; index < _count; index++)
            {
                greatest += slopes[index][hinge] * ((slopes[index][hinge] > 0 ? unknowns[index].Max : unknowns[index].Min) - origin[index]);
            }

            var row = hinge;
            _hinges.AddRange(greatest > 0 ? [(residuals[row], Array.ConvertAll(slopes, column => column[row]))] : []);
        }
    }

    /// <summary>Moves a point to the minimum within bounds, and returns the value there.</summary>
    public double Minimise(double[] point, double[] lower, double[] upper)
    {
        var (step, levels, rates) = (new double[_count], new double[_hinges.Count], new double[_hinges.Count]);
        for (var iteration = 0; ; iteration++)
        {
            for (var index = 0; index < _count; index++)
            {
                point[index] = Math.Clamp(point[index], lower[index], upper[index]);
                step[index] = point[index] - _origin[index];
            }

            var squaresGradient = _gradient.Select((slope, index) => slope + Dot(_hessian[index], step)).ToArray();
            var (value, gradient, hessian) = (
                _constant + Dot(_gradient, step) + Dot(squaresGradient, step),
                squaresGradient.ToArray(),
                Array.ConvertAll(_hessian, row => row.ToArray())
            );
            for (var hinge = 0; hinge < levels.Length; hinge++)
            {
                var slopes = _hinges[hinge].Slopes;
                if ((levels[hinge] = _hinges[hinge].Value + Dot(slopes, step)) > 0)
                {
                    value += levels[hinge] * levels[hinge];
                    AddScaled(gradient, levels[hinge], slopes);
                    for (var index = 0; index < _count; index++)
                    {
                        AddScaled(hessian[index], slopes[index], slopes);
                    }
                }
            }

            var direction = NewtonDirection(hessian, gradient, point, lower, upper);
            if (iteration == MaxIterations || -Dot(direction, gradient) <= 1e-11 * value)
            {
                return value;
            }

            for (var hinge = 0; hinge < rates.Length; hinge++)
            {
                rates[hinge] = Dot(_hinges[hinge].Slopes, direction);
            }

            var room = direction
                .Select(
                    (rate, index) => rate == 0 ? double.PositiveInfinity : ((rate > 0 ? upper[index] : lower[index]) - point[index]) / rate
                )
                .Min();
            var curvature = direction.Select((rate, index) => rate * Dot(_hessian[index], direction)).Sum();
            AddScaled(point, BestLength(Dot(squaresGradient, direction), curvature, levels, rates, room) * (1 + 1e-12), direction);
        }
    }

    /// <summary>The best point with its whole unknowns whole, by depth-first branch and bound.</summary>
    internal double[] MinimiseWhole(double[] start)
    {
        var (best, bestValue, nodes) = (
            _unknowns.Zip(start, (unknown, value) => unknown.IsWhole ? Math.Round(value) : value).ToArray(),
            double.PositiveInfinity,
            0
        );
        Branch(start.ToArray(), [.. _unknowns.Select(unknown => unknown.Min)], [.. _unknowns.Select(unknown => unknown.Max)]);
        return best;

        void Branch(double[] point, double[] lower, double[] upper)
        {
            var value = ++nodes <= MaxNodes ? Minimise(point, lower, upper) : double.PositiveInfinity;
            if (!(value < bestValue * (1 - 1e-7)))
            {
                return;
            }

            // The unknown whose rounding costs most is settled first.
            var open = Enumerable
                .Range(0, _count)
                .Where(index => _unknowns[index].IsWhole && Math.Abs(point[index] - Math.Round(point[index])) > 1e-7)
                .ToList();
            if (open.Count == 0)
            {
                (best, bestValue) = ([.. point.Select((each, index) => _unknowns[index].IsWhole ? Math.Round(each) + 0.0 : each)], value);
                return;
            }

            var chosen = open.MaxBy(index => _hessian[index][index] * Math.Pow(point[index] - Math.Round(point[index]), 2));
            var (below, above) = (
                (lower, With(upper, chosen, Math.Floor(point[chosen]))),
                (With(lower, chosen, Math.Ceiling(point[chosen])), upper)
            );
            foreach (var (least, most) in Math.Round(point[chosen]) < point[chosen] ? [below, above] : new[] { above, below })
            {
                Branch(point.ToArray(), least, most);
            }
        }

        static double[] With(double[] bounds, int index, double value) => [.. bounds[..index], value, .. bounds[(index + 1)..]];
    }

    /// <summary>The points with one or two whole unknowns a step away and the others at their best, the most promising first.</summary>
    internal IEnumerable<double[]> Neighbours(double[] point)
    {
        var steps = _unknowns
            .Index()
            .Where(each => each.Item.IsWhole)
            .SelectMany(_ => (int[])[-1, 1], (each, step) => (each.Index, To: point[each.Index] + step))
            .Where(step => step.To >= _unknowns[step.Index].Min && step.To <= _unknowns[step.Index].Max)
            .ToList();
        var moves = from first in steps from second in steps where first.Index < second.Index || first == second select (first, second);
        return moves
            .Select(move =>
            {
                var trial = point.ToArray();
                (trial[move.first.Index], trial[move.second.Index]) = (move.first.To, move.second.To);
                double[] lower = [.. _unknowns.Zip(trial, (unknown, value) => unknown.IsWhole ? value : unknown.Min)];
                double[] upper = [.. _unknowns.Zip(trial, (unknown, value) => unknown.IsWhole ? value : unknown.Max)];
                return (Point: trial, Value: Minimise(trial, lower, upper));
            })
            .OrderBy(each => each.Value)
            .Select(each => each.Point);
    }

    /// <summary>The derivative along a line is piecewise linear and rising, so Newton's method with a bracket finds its zero.</summary>
    private static double BestLength(double slope, double curvature, double[] levels, double[] rates, double room)
    {
        var (low, high, length) = (0.0, room, Math.Min(1, room));
        for (var iteration = 0; iteration < 60; iteration++)
        {
            var (first, second) = (slope + (length * curvature), curvature);
            for (var hinge = 0; hinge < levels.Length; hinge++)
            {
                var level = levels[hinge] + (length * rates[hinge]);
                (first, second) = level > 0 ? (first + (level * rates[hinge]), second + (rates[hinge] * rates[hinge])) : (first, second);
            }

            (low, high) = first < 0 ? (length, high) : (low, length);
            var next = length - (first / second);
            next =
                next >= low && next <= high ? next
                : high == room && first < 0 ? room
                : (low + high) / 2;
            if (Math.Abs(next - length) <= 1e-12 * length)
            {
                break;
            }

            length = next;
        }

        return length;
    }

    /// <summary>In the unknowns that are free to move. One at a bound stays there if the gradient, or the step itself, points out.</summary>
    private static double[] NewtonDirection(double[][] hessian, double[] gradient, double[] point, double[] lower, double[] upper)
    {
        var free = Enumerable
            .Range(0, point.Length)
            .Where(index => hessian[index][index] > 0 && !PointsOut(index, -gradient[index]))
            .ToList();
        while (true)
        {
            var (direction, solution) = (new double[point.Length], SolveSymmetric(hessian, gradient, free));
            for (var index = 0; index < free.Count; index++)
            {
                direction[free[index]] = -solution[index];
            }

            if (free.RemoveAll(index => PointsOut(index, direction[index])) == 0)
            {
                return direction;
            }
        }

        bool PointsOut(int index, double rate) => rate > 0 ? point[index] >= upper[index] : point[index] <= lower[index];
    }

    /// <summary>By Cholesky, on the chosen rows and columns. A touch on the diagonal lets unknowns that do the same thing share.</summary>
    private static double[] SolveSymmetric(double[][] matrix, double[] right, List<int> chosen)
    {
        var (factor, solution) = (new double[chosen.Count][], new double[chosen.Count]);
        for (var row = 0; row < factor.Length; row++)
        {
            var entries = factor[row] = new double[row + 1];
            for (var column = 0; column < row; column++)
            {
                entries[column] =
                    (matrix[chosen[row]][chosen[column]] - Dot(entries.AsSpan(0, column), factor[column])) / factor[column][column];
            }

            var diagonal = matrix[chosen[row]][chosen[row]];
            entries[row] = Math.Sqrt(Math.Max(1e-13 * diagonal, diagonal - Dot(entries.AsSpan(0, row), entries)));
            solution[row] = (right[chosen[row]] - Dot(entries.AsSpan(0, row), solution)) / entries[row];
        }

        for (var row = factor.Length - 1; row >= 0; row--)
        {
            solution[row] /= factor[row][row];
            AddScaled(solution.AsSpan(0, row), -solution[row], factor[row]);
        }

        return solution;
    }

    /// <summary>Over the length of the first.</summary>
    private static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        var (sums, index) = (Vector<double>.Zero, 0);
        for (; index <= first.Length - Vector<double>.Count; index += Vector<double>.Count)
        {
            sums += new Vector<double>(first[index..]) * new Vector<double>(second[index..]);
        }

        var sum = Vector.Sum(sums);
        for (; index < first.Length; index++)
        {
            sum += first[index] * second[index];
        }

        return sum;
    }

    private static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        for (var index = 0; index < target.Length; index++)
        {
            target[index] += factor * source[index];
        }
    }
}
