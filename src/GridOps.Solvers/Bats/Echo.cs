namespace GridOps.Solvers.Bats;

/// <summary>A bat takes a better position with the chance of its loudness, and walks unless its pulse rate says otherwise.</summary>
public readonly record struct Voice(double Loudness, double PulseRate);

/// <summary>How a bat's voice changes each time that it moves.</summary>
public abstract record Echo(Voice First)
{
    /// <param name="before">Its voice so far.</param>
    /// <param name="generation">From 1.</param>
    /// <param name="progress">The share of the budget that is spent.</param>
    internal abstract Voice After(Voice before, int generation, double progress);
}

/// <summary>Yang (2010): loudness falls by a factor, and the pulse rate climbs back to its first value.</summary>
public sealed record FadingEcho(Voice First, double Alpha, double Gamma) : Echo(First)
{
    internal override Voice After(Voice before, int generation, double progress) =>
        new(Alpha * before.Loudness, First.PulseRate * (1 - Math.Exp(-Gamma * generation)));
}

/// <summary>Sun et al. (2020): both run in a straight line over the search.</summary>
public sealed record BalancedEcho(Voice First, Voice Last) : Echo(First)
{
    internal override Voice After(Voice before, int generation, double progress) =>
        new(double.Lerp(First.Loudness, Last.Loudness, progress), double.Lerp(First.PulseRate, Last.PulseRate, progress));
}
