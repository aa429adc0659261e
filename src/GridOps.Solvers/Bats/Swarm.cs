namespace GridOps.Solvers.Bats;

/// <summary>The bat algorithm of X.-S. Yang (2010), with the parts that a preset gives it. Each generation is evaluated as one batch.</summary>
public sealed class Swarm
{
    private readonly BatPreset _preset;
    private readonly double[][] _velocities;
    private readonly Voice[] _voices;

    private Swarm(Evaluator search, BatPreset preset)
    {
        (Search, _preset) = (search, preset);
        Positions = [.. Enumerable.Range(0, preset.Population).Select(_ => search.Anywhere())];
        (Trials, _velocities) = (
            Array.ConvertAll(Positions, each => new double[each.Length]),
            Array.ConvertAll(Positions, each => new double[each.Length])
        );
        (Values, TrialValues, _voices) = (
            new double[preset.Population],
            new double[preset.Population],
            Array.ConvertAll(Positions, _ => preset.Echo.First)
        );
        search.Evaluate(Positions, Values);
    }

    internal Evaluator Search { get; }

    internal double[][] Positions { get; }

    internal double[] Values { get; }

    /// <summary>Room for one candidate of each bat.</summary>
    internal double[][] Trials { get; }

    internal double[] TrialValues { get; }

    internal double MeanLoudness { get; private set; }

    /// <summary>On cancellation it returns the best so far. The same seed gives the same result.</summary>
    public static SearchResult Minimise(SearchProblem problem, BatOptions options, CancellationToken cancellation)
    {
        var swarm = new Swarm(new Evaluator(problem, options.Evaluations, options.Seed, cancellation), options.Preset);
        for (var generation = 1; !swarm.Search.IsOver; generation++)
        {
            swarm.Fly(generation);
            foreach (var refinement in options.Preset.Refinements)
            {
                refinement.Apply(swarm);
            }

            options.Progress?.Invoke(swarm.Search.Progress, swarm.Search.BestValue);
        }

        return swarm.Search.Result;
    }

    /// <summary>Moves a bat to one of the trials.</summary>
    internal void Accept(int bat, int trial) =>
        (Positions[bat], Trials[trial], Values[bat]) = (Trials[trial], Positions[bat], TrialValues[trial]);

    private void Fly(int generation)
    {
        var random = Search.Random;
        MeanLoudness = _voices.Average(voice => voice.Loudness);
        for (var bat = 0; bat < Positions.Length; bat++)
        {
            var (position, velocity, trial) = (Positions[bat], _velocities[bat], Trials[bat]);
            var (frequency, inertia) = (_preset.MaxFrequency * random.NextDouble(), _preset.Inertia(Search.Progress, random));
            for (var axis = 0; axis < position.Length; axis++)
            {
                // With no inertia below 1 a velocity only grows, so it is held to the size of the box.
                var speed = (inertia * velocity[axis]) + ((position[axis] - Search.Best[axis]) * frequency);
                trial[axis] = position[axis] + (velocity[axis] = Math.Clamp(speed, -Search.Range(axis), Search.Range(axis)));
            }

            _preset.Walk.Step(this, bat, isQuiet: random.NextDouble() > _voices[bat].PulseRate, trial);
        }

        Search.Evaluate(Trials, TrialValues);
        for (var bat = 0; bat < Positions.Length; bat++)
        {
            if (random.NextDouble() < _voices[bat].Loudness && TrialValues[bat] < Values[bat])
            {
                Accept(bat, bat);
                _voices[bat] = _preset.Echo.After(_voices[bat], generation, Search.Progress);
            }
        }
    }
}
