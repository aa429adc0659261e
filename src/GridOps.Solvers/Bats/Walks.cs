namespace GridOps.Solvers.Bats;

/// <summary>The local step, which may replace the candidate that a bat's velocity gave.</summary>
public abstract record Walk
{
    /// <summary>A walk at full loudness spans this share of each variable's range.</summary>
    internal const double Reach = 0.1;

    /// <param name="swarm">Where the others are.</param>
    /// <param name="bat">Whose candidate it is.</param>
    /// <param name="isQuiet">Whether the draw exceeded its pulse rate.</param>
    /// <param name="trial">The candidate.</param>
    internal abstract void Step(Swarm swarm, int bat, bool isQuiet, double[] trial);

    private protected static void Around(double[] centre, Swarm swarm, double[] trial)
    {
        for (var axis = 0; axis < trial.Length; axis++)
        {
            trial[axis] = centre[axis] + (swarm.Search.Random.Signed() * swarm.MeanLoudness * Reach * swarm.Search.Range(axis));
        }
    }
}

/// <summary>Yang (2010): around the best position.</summary>
public sealed record BestWalk : Walk
{
    internal override void Step(Swarm swarm, int bat, bool isQuiet, double[] trial)
    {
        if (isQuiet)
        {
            Around(swarm.Search.Best, swarm, trial);
        }
    }
}

/// <summary>Weng et al. (2016): around the bat's own best, or else along the line to another bat.</summary>
public sealed record NeighbourWalk : Walk
{
    internal override void Step(Swarm swarm, int bat, bool isQuiet, double[] trial)
    {
        var (own, random) = (swarm.Positions[bat], swarm.Search.Random);
        if (isQuiet)
        {
            Around(own, swarm, trial);
            return;
        }

        var other = swarm.Positions[random.Other(swarm.Positions.Length, bat)];
        for (var axis = 0; axis < trial.Length; axis++)
        {
            trial[axis] = own[axis] + (random.Signed() * swarm.MeanLoudness * (other[axis] - own[axis]));
        }
    }
}

/// <summary>The random black hole of Zhang et al. (2008): each coordinate may fall to within a radius of the best.</summary>
/// <param name="Capture">The chance of that.</param>
/// <param name="FirstRadius">As a share of each range, at the start.</param>
/// <param name="LastRadius">At the end. It shrinks geometrically.</param>
public sealed record BlackHole(double Capture, double FirstRadius, double LastRadius) : Walk
{
    internal override void Step(Swarm swarm, int bat, bool isQuiet, double[] trial)
    {
        var (search, radius) = (swarm.Search, FirstRadius * Math.Pow(LastRadius / FirstRadius, swarm.Search.Progress));
        for (var axis = 0; axis < trial.Length && isQuiet; axis++)
        {
            trial[axis] =
                search.Random.NextDouble() <= Capture
                    ? search.Best[axis] + (radius * search.Range(axis) * search.Random.Signed())
                    : trial[axis];
        }
    }
}

/// <summary>
/// Our blend of the papers' ideas, on a few coordinates of the bat's own position at a time. A quiet bat's coordinates fall to
/// those of a better bat, as into a black hole. Otherwise they step by the difference of two others, or take a Gaussian mutation.
/// </summary>
/// <param name="Coordinates">How many change, on average.</param>
/// <param name="Mutation">The chance that a step is a mutation.</param>
public sealed record SparseWalk(double Coordinates, double Mutation) : Walk
{
    internal override void Step(Swarm swarm, int bat, bool isQuiet, double[] trial)
    {
        var (random, count) = (swarm.Search.Random, swarm.Positions.Length);
        var (first, second) = (random.Other(count, bat), random.Next(count));
        var (better, worse) = swarm.Values[first] <= swarm.Values[second] ? (first, second) : (second, first);
        swarm.Positions[bat].CopyTo(trial, 0);
        do
        {
            var axis = random.Next(trial.Length);
            var difference = swarm.Positions[better][axis] - swarm.Positions[worse][axis];
            trial[axis] =
                isQuiet && trial[axis] != swarm.Positions[better][axis] ? swarm.Positions[better][axis]
                : random.NextDouble() < Mutation ? trial[axis] + (0.2 * swarm.Search.Range(axis) * random.Normal())
                : trial[axis] + (random.Signed() * difference);
        } while (random.NextDouble() * Coordinates > 1);
    }
}
