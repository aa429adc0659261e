using GridOps.Solvers.Pareto;

namespace GridOps.Benchmarks.Bats;

/// <summary>What NSIBA is compared with. They fill the same archive, and stop at the same number of evaluations.</summary>
internal static class ParetoRivals
{
    /// <summary>Deb et al. (2002), with simulated binary crossover and polynomial mutation, both of index 20.</summary>
    public static void Nsga2(ParetoSearch<double[]> search, double[] upper, int size, int evaluations)
    {
        var (random, parents) = (search.Random, Ranking.Best(Start(search, upper, size), size));
        while (search.Evaluations < evaluations)
        {
            var children = Enumerable
                .Range(0, Math.Min(size, evaluations - search.Evaluations))
                .Select(_ => Child(Winner(), Winner(), random.NextDouble() < 0.9));
            parents = Ranking.Best([.. parents, .. search.Evaluate([.. children])], size);
        }

        double[] Winner() => parents[Math.Min(random.Next(size), random.Next(size))].Genes;

        double[] Child(double[] mother, double[] father, bool crosses) =>
            [
                .. upper.Select(
                    (most, axis) =>
                    {
                        var (u, v) = (random.NextDouble(), random.NextDouble());
                        var spread =
                            crosses && random.Next(2) == 0
                                ? Math.Pow(u <= 0.5 ? 2 * u : 1 / (2 * (1 - u)), 1 / 21.0) * ((2 * random.Next(2)) - 1)
                                : 1;
                        var step =
                            random.Next(upper.Length) > 0 ? 0
                            : v < 0.5 ? Math.Pow(2 * v, 1 / 21.0) - 1
                            : 1 - Math.Pow(2 * (1 - v), 1 / 21.0);
                        return Math.Clamp(
                            ((mother[axis] + father[axis]) / 2) + (spread * (mother[axis] - father[axis]) / 2) + (step * most),
                            0,
                            most
                        );
                    }
                ),
            ];
    }

    /// <summary>After Li (2003): particles and their moves are sorted together, and leaders come from the least crowded of the first front.</summary>
    public static void SortingSwarm(ParetoSearch<double[]> search, double[] upper, int size, int evaluations)
    {
        var swarm = Ranking
            .Best(Start(search, upper, size), size)
            .ConvertAll(member => (Member: member, Velocity: new double[upper.Length], Own: member));
        while (search.Evaluations < evaluations)
        {
            var moves = swarm
                .Take(evaluations - search.Evaluations)
                .Select(particle =>
                {
                    var (position, velocity) = (particle.Member.Genes.ToArray(), particle.Velocity.ToArray());
                    ParticleSwarm.Move(
                        position,
                        velocity,
                        particle.Own.Genes,
                        swarm[search.Random.Next(size / 5)].Member.Genes,
                        search.Random
                    );
                    return (Position: position.Zip(upper, (x, most) => Math.Clamp(x, 0, most)).ToArray(), Velocity: velocity, particle.Own);
                })
                .ToList();
            var moved = search
                .Evaluate(moves.ConvertAll(move => move.Position))
                .Zip(moves, (member, move) =>
                    (Member: member, move.Velocity, Own: move.Own.Outcome.Dominates(member.Outcome) ? move.Own : member)
                );
            var pool = swarm.Concat(moved).ToDictionary(particle => particle.Member);
            swarm = Ranking.Best([.. pool.Keys], size).ConvertAll(member => pool[member]);
        }
    }

    /// <summary>As NSIBA starts, at every distance from no storage.</summary>
    private static List<Member<double[]>> Start(ParetoSearch<double[]> search, double[] upper, int size) =>
        search.Evaluate([
            .. Enumerable
                .Range(0, size)
                .Select(index => Array.ConvertAll(upper, most => Math.Min(most, 2.0 * index / size * most * search.Random.NextDouble()))),
        ]);
}
