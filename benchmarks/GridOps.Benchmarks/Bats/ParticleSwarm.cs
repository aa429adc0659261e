using GridOps.Solvers.Bats;

namespace GridOps.Benchmarks.Bats;

/// <summary>A plain global-best PSO with the usual constriction figures, under the same budget and repair as the bats.</summary>
internal static class ParticleSwarm
{
    public const double Inertia = 0.7298;
    public const double Pull = 1.49618;

    public static SearchResult Minimise(SearchProblem problem, int evaluations, int seed)
    {
        var search = new Evaluator(problem, evaluations, seed, CancellationToken.None);
        double[][] positions = [.. Enumerable.Range(0, 40).Select(_ => search.Anywhere())];
        var (velocities, own) = (
            Array.ConvertAll(positions, each => new double[each.Length]),
            Array.ConvertAll(positions, each => each.ToArray())
        );
        var (values, ownValues) = (new double[positions.Length], Array.ConvertAll(positions, _ => double.PositiveInfinity));
        while (!search.IsOver)
        {
            search.Evaluate(positions, values);
            foreach (var (index, position) in positions.Index())
            {
                if (values[index] < ownValues[index])
                {
                    (ownValues[index], own[index]) = (values[index], [.. position]);
                }

                Move(position, velocities[index], own[index], search.Best, search.Random);
            }
        }

        return search.Result;
    }

    public static void Move(double[] position, double[] velocity, double[] own, double[] leader, Random random)
    {
        for (var axis = 0; axis < position.Length; axis++)
        {
            position[axis] += velocity[axis] =
                (Inertia * velocity[axis])
                + (Pull * ((random.NextDouble() * (own[axis] - position[axis])) + (random.NextDouble() * (leader[axis] - position[axis]))));
        }
    }
}
