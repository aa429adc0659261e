namespace GridOps.Simulation;

/// <summary>Random values that are a function of their place alone, so that every run sees the same whatever its steps.</summary>
internal static class SmoothNoise
{
    /// <summary>Between -1 and 1, gliding from one random value to the next at each whole position.</summary>
    public static double At(long stream, double position)
    {
        var (knot, share) = ((long)Math.Floor(position), position - Math.Floor(position));
        return double.Lerp(Random(stream, knot), Random(stream, knot + 1), share * share * (3 - (2 * share)));
    }

    /// <summary>The mixing step of SplitMix64 (Steele, Lea and Flood 2014).</summary>
    private static double Random(long stream, long knot)
    {
        var bits = unchecked((ulong)((knot * 16) + stream) * 0x9E3779B97F4A7C15);
        bits = unchecked((bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9);
        bits = unchecked((bits ^ (bits >> 27)) * 0x94D049BB133111EB);
        return (2.0 * (bits ^ (bits >> 31)) / ulong.MaxValue) - 1;
    }
}
