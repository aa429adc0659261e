using GridOps.Solvers.Bats;

namespace GridOps.Benchmarks.Bats;

/// <summary>Six unimodal and four multimodal functions of the usual family, each with a least value of 0.</summary>
internal static class TestFunctions
{
    public static IReadOnlyList<(string Name, double Bound, Func<double[], double> At)> All { get; } =
    [
        ("Sphere", 100, x => Sum(x, value => value * value)),
        ("Schwefel 2.22", 10, x => Sum(x, Math.Abs) + x.Aggregate(1.0, (product, value) => product * Math.Abs(value))),
        ("Schwefel 1.2", 100, x => x.Aggregate((Run: 0.0, Sum: 0.0), (so, value) => (so.Run + value, so.Sum + Square(so.Run + value))).Sum),
        ("Schwefel 2.21", 100, x => x.Max(Math.Abs)),
        ("Rosenbrock", 30, x => Pairs(x, (value, next) => (100 * Square(next - (value * value))) + Square(value - 1))),
        ("Step", 100, x => Sum(x, value => Square(Math.Floor(value + 0.5)))),
        ("Rastrigin", 5.12, x => Sum(x, value => (value * value) + 10 - (10 * Math.Cos(Math.Tau * value)))),
        ("Ackley", 32, x =>
            20
            + Math.E
            - (20 * Math.Exp(-0.2 * Math.Sqrt(Sum(x, Square) / x.Length)))
            - Math.Exp(Sum(x, value => Math.Cos(Math.Tau * value)) / x.Length)
        ),
        ("Griewank", 600, x =>
            1 + (Sum(x, Square) / 4000) - x.Select((value, axis) => Math.Cos(value / Math.Sqrt(axis + 1))).Aggregate((a, b) => a * b)
        ),
        ("Penalised 1", 50, Penalised),
    ];

    /// <summary>Shifted, the optimum lies anywhere in the inner 80% of the box, which shows up a search that is drawn to the origin.</summary>
    public static SearchProblem Problem(double bound, Func<double[], double> at, int dimensions, bool isShifted)
    {
        var (random, moved) = (new Random(dimensions), new double[dimensions]);
        double[] shift = [.. moved.Select(_ => isShifted ? 0.8 * bound * random.Signed() : 0)];
        return new SearchProblem([.. moved.Select(_ => -bound)], [.. moved.Select(_ => bound)], (positions, values) =>
        {
            for (var index = 0; index < positions.Length; index++)
            {
                for (var axis = 0; axis < dimensions; axis++)
                {
                    moved[axis] = positions[index][axis] - shift[axis];
                }

                values[index] = at(moved);
            }
        });
    }

    private static double Square(double value) => value * value;

    private static double Sum(double[] x, Func<double, double> term) => x.Sum(term);

    private static double Pairs(double[] x, Func<double, double, double> term) =>
        Enumerable.Range(1, x.Length - 1).Sum(axis => term(x[axis - 1], x[axis]));

    private static double Penalised(double[] x)
    {
        var y = Array.ConvertAll(x, value => 1 + ((value + 1) / 4));
        var waves =
            (10 * Square(Math.Sin(Math.PI * y[0])))
            + Square(y[^1] - 1)
            + Pairs(y, (value, next) => Square(value - 1) * (1 + (10 * Square(Math.Sin(Math.PI * next)))));
        return (Math.PI / x.Length * waves) + Sum(x, value => 100 * Square(Square(Math.Max(0, Math.Abs(value) - 10))));
    }
}
