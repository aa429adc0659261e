using GridOps.Solvers.Pareto;

namespace GridOps.Solvers.Bats;

/// <summary>The binary multi-objective bat algorithm of Duan et al. (2018), with XOR where the paper's OR could never clear a bit.</summary>
public sealed class BinaryBats(ParetoSearch<bool[]> search, int bits, int population)
{
    private const int MaxRedraws = 8;

    private static readonly Echo Echo = new FadingEcho(new Voice(0.9, 0.2), Alpha: 0.95, Gamma: 0.05);

    private readonly bool[][] _velocities = [.. Enumerable.Range(0, population).Select(_ => new bool[bits])];
    private readonly Voice[] _voices = [.. Enumerable.Repeat(Echo.First, population)];
    private readonly HashSet<ulong> _tried = [];

    /// <summary>Leaves its front in the search's archive. The first bats range from nearly no bits set to nearly all.</summary>
    public void Run(int generations)
    {
        var random = search.Random;
        var bats = search.Evaluate([
            .. _velocities.Select((none, bat) => Array.ConvertAll(none, _ => random.NextDouble() * population < bat + 0.5)),
        ]);
        for (var generation = 1; generation <= generations; generation++)
        {
            var loudness = _voices.Average(voice => voice.Loudness);
            foreach (var (bat, trial) in search.Evaluate([.. bats.Select((bat, index) => Untried(bat.Genes, index, loudness))]).Index())
            {
                if (random.NextDouble() < _voices[bat].Loudness && trial.Outcome.Dominates(bats[bat].Outcome))
                {
                    (bats[bat], _voices[bat]) = (trial, Echo.After(_voices[bat], generation, (double)generation / generations));
                }
            }
        }
    }

    /// <summary>FNV-1a.</summary>
    private static ulong HashOf(bool[] genes)
    {
        var hash = 14_695_981_039_346_656_037;
        foreach (var bit in genes)
        {
            hash = (hash ^ (bit ? 0xB5u : 0x4Au)) * 1_099_511_628_211;
        }

        return hash;
    }

    /// <summary>An evaluation is not spent twice on one selection, if a few more draws can help it.</summary>
    private bool[] Untried(bool[] position, int bat, double loudness)
    {
        var trial = search.Random.NextDouble() > _voices[bat].PulseRate ? Walk(loudness) : Flight(position, _velocities[bat]);
        for (var redraws = 0; redraws < MaxRedraws && !_tried.Add(HashOf(trial)); redraws++)
        {
            trial = Walk(loudness);
        }

        return trial;
    }

    private bool[] Flight(bool[] position, bool[] velocity)
    {
        var (leader, frequency, trial) = (search.Leader(), search.Random.NextDouble(), new bool[bits]);
        for (var bit = 0; bit < bits; bit++)
        {
            velocity[bit] ^= position[bit] != leader[bit] && search.Random.NextDouble() < frequency;
            trial[bit] = position[bit] ^ velocity[bit];
        }

        return trial;
    }

    /// <summary>Flips at least one bit of a member of the archive. The louder the bats, the more: mostly few, and now and then many.</summary>
    private bool[] Walk(double loudness)
    {
        var (trial, random) = (search.Leader().ToArray(), search.Random);
        for (var flips = 1 + (int)(loudness * Math.Pow(Math.Max(4, bits / 4.0), random.NextDouble())); flips > 0; flips--)
        {
            trial[random.Next(bits)] ^= true;
        }

        return trial;
    }
}
