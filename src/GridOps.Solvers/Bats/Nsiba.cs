using GridOps.Solvers.Pareto;

namespace GridOps.Solvers.Bats;

/// <summary>
/// The non-dominated sorting improved bat algorithm of Sun et al. (2020). Parents, their flights, genetic offspring and one shaken
/// leader are pooled in each generation, and the best by front and crowding go on.
/// </summary>
public sealed class Nsiba(ParetoSearch<double[]> search, double[] lower, double[] upper, int population)
{
    private static readonly BatPreset Preset = BatPreset.Sun;

    private readonly double[][] _velocities = [.. Enumerable.Range(0, population).Select(_ => new double[lower.Length])];
    private readonly Voice[] _voices = [.. Enumerable.Repeat(Preset.Echo.First, population)];

    public static int Evaluations(int population, int generations) => population + (generations * ((2 * population) + 1));

    /// <summary>Leaves its front in the search's archive. The first bats lie at every distance from the lower corner.</summary>
    public void Run(int generations)
    {
        var random = search.Random;
        var bats = search.Evaluate([
            .. _voices.Select((_, bat) => Clamped(axis => lower[axis] + (2.0 * bat / population * Range(axis) * random.NextDouble()))),
        ]);
        for (var generation = 1; generation <= generations; generation++)
        {
            var (progress, shaken) = ((double)generation / generations, search.Leader().ToArray());
            IteratedLocalSearch.Shake(shaken, lower, upper, random);
            var loudness = _voices.Average(voice => voice.Loudness);
            var offspring = search.Evaluate([
                .. bats.Select((bat, index) => Flight(bat.Genes, index, progress, loudness)),
                .. bats.Select(_ => Child(bats)),
                Clamped(axis => shaken[axis]),
            ]);
            for (var bat = 0; bat < bats.Count; bat++)
            {
                var isTaken = random.NextDouble() < _voices[bat].Loudness && IsMostlyBetter(offspring[bat].Outcome, bats[bat].Outcome);
                _voices[bat] = isTaken ? Preset.Echo.After(_voices[bat], generation, progress) : _voices[bat];
            }

            // Copies go to the back, or they would soon fill the population.
            var pool = bats.Concat(offspring)
                .DistinctBy(member => (member.Outcome.Objectives.Sum(), member.Outcome.Objectives[0], member.Outcome.Violation));
            bats = [.. Ranking.Best([.. pool], population).Concat(offspring).Take(population)];
        }
    }

    /// <summary>The paper's rule, which is not transitive, and so only changes a bat's voice.</summary>
    private static bool IsMostlyBetter(Outcome outcome, Outcome other) =>
        outcome.Violation != other.Violation
            ? outcome.Violation < other.Violation
            : 2 * outcome.Objectives.Zip(other.Objectives).Count(pair => pair.First < pair.Second) > outcome.Objectives.Length;

    private double Range(int axis) => upper[axis] - lower[axis];

    private double[] Clamped(Func<int, double> at) => [.. lower.Select((low, axis) => Math.Clamp(at(axis), low, upper[axis]))];

    private double[] Flight(double[] position, int bat, double progress, double loudness)
    {
        var (random, leader, velocity) = (search.Random, search.Leader(), _velocities[bat]);
        var (frequency, inertia) = (Preset.MaxFrequency * random.NextDouble(), Preset.Inertia(progress, random));
        for (var axis = 0; axis < velocity.Length; axis++)
        {
            velocity[axis] = Math.Clamp(
                (inertia * velocity[axis]) + ((position[axis] - leader[axis]) * frequency),
                -Range(axis),
                Range(axis)
            );
        }

        return random.NextDouble() > _voices[bat].PulseRate
            ? Clamped(axis => leader[axis] + (random.Signed() * loudness * Walk.Reach * Range(axis)))
            : Clamped(axis => position[axis] + velocity[axis]);
    }

    /// <summary>The paper names no operators. These are uniform crossover of a tournament's winner with a leader, and Gaussian mutation.</summary>
    private double[] Child(List<Member<double[]>> ranked)
    {
        var random = search.Random;
        var (mother, father) = (ranked[Math.Min(random.Next(population), random.Next(population))].Genes, search.Leader());
        return Clamped(axis =>
            (random.Next(2) == 0 ? mother : father)[axis] + (random.Next(lower.Length) == 0 ? 0.2 * Range(axis) * random.Normal() : 0)
        );
    }
}
