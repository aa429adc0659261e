namespace GridOps.Solvers.Bats;

/// <summary>A further search after each generation. Its evaluations come out of the same budget.</summary>
public abstract record Refinement
{
    internal abstract void Apply(Swarm swarm);
}

/// <summary>Xu, Xiao and Yang (2015): the best bat follows the map z ← 1 − 2z² across the box, until it finds better.</summary>
/// <param name="MaxSteps">The paper gives no cap.</param>
public sealed record ChaoticSearch(int MaxSteps) : Refinement
{
    internal override void Apply(Swarm swarm)
    {
        var (search, bat, trial) = (swarm.Search, Array.IndexOf(swarm.Values, swarm.Values.Min()), swarm.Trials[0]);
        double[] orbit =
        [
            .. swarm
                .Positions[bat]
                .Select((x, axis) => search.Range(axis) > 0 ? (2 * (x - search.Problem.Lower[axis]) / search.Range(axis)) - 1 : 0),
        ];
        for (var step = 0; step < MaxSteps && !search.IsOver; step++)
        {
            for (var axis = 0; axis < orbit.Length; axis++)
            {
                // From 0, ±0.5 and ±1 the map ends in a fixed point.
                var z = double.IsInteger(2 * orbit[axis]) ? (0.99 * orbit[axis]) + (0.01 * search.Random.Signed()) : orbit[axis];
                orbit[axis] = 1 - (2 * z * z);
                trial[axis] = search.Problem.Lower[axis] + (search.Range(axis) * (orbit[axis] + 1) / 2);
            }

            search.Evaluate([trial], swarm.TrialValues.AsSpan(0, 1));
            if (swarm.TrialValues[0] < swarm.Values[bat])
            {
                swarm.Accept(bat, 0);
                return;
            }
        }
    }
}

/// <summary>Yang et al. (2022): copies of the best position with Gaussian noise, each taken by a bat that it beats.</summary>
/// <param name="Copies">In each generation.</param>
/// <param name="Sigma">As a share of each range, at the start. It falls to zero with the square of the budget that is left.</param>
public sealed record GaussianMutation(int Copies, double Sigma) : Refinement
{
    internal override void Apply(Swarm swarm)
    {
        var (search, count) = (swarm.Search, Math.Min(Copies, swarm.Trials.Length));
        var sigma = Sigma * Math.Pow(1 - search.Progress, 2);
        foreach (var trial in swarm.Trials.AsSpan(0, count))
        {
            for (var axis = 0; axis < trial.Length; axis++)
            {
                trial[axis] = search.Best[axis] + (sigma * search.Range(axis) * search.Random.Normal());
            }
        }

        search.Evaluate(swarm.Trials.AsSpan(0, count), swarm.TrialValues.AsSpan(0, count));
        for (var trial = 0; trial < count; trial++)
        {
            if (search.Random.Next(swarm.Values.Length) is var bat && swarm.TrialValues[trial] < swarm.Values[bat])
            {
                swarm.Accept(bat, trial);
            }
        }
    }
}

/// <summary>Sun et al. (2020): the best position is shaken, and a bat takes the result if it is better, or by chance if it is not.</summary>
public sealed record IteratedLocalSearch : Refinement
{
    /// <summary>The paper multiplies by a number from 0 to 1, which only shrinks. This moves one coordinate, either way.</summary>
    internal static void Shake(double[] position, double[] lower, double[] upper, Random random)
    {
        var axis = random.Next(position.Length);
        position[axis] += random.Signed() * (upper[axis] - lower[axis]) / 2;
    }

    internal override void Apply(Swarm swarm)
    {
        var (search, bat) = (swarm.Search, swarm.Search.Random.Next(swarm.Values.Length));
        search.Best.CopyTo(swarm.Trials[0], 0);
        Shake(swarm.Trials[0], search.Problem.Lower, search.Problem.Upper, search.Random);
        search.Evaluate([swarm.Trials[0]], swarm.TrialValues.AsSpan(0, 1));
        if (search.Random.NextDouble() < Math.Exp((swarm.Values[bat] - swarm.TrialValues[0]) / (swarm.Values.Max() - search.BestValue)))
        {
            swarm.Accept(bat, 0);
        }
    }
}
