using CsCheck;

namespace GridOps.Tests.Support;

/// <summary>Property tests that draw the same cases on every run.</summary>
internal static class Seeded
{
    public static void ForAll<T>(Gen<T> cases, int count, Action<T> check)
    {
        var random = new PCG(stream: 1, seed: 2026);
        for (var index = 0; index < Lane.Cases(count); index++)
        {
            var drawn = cases.Generate(random, null, out _);
            try
            {
                check(drawn);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException(Invariant($"Case {index} fails: {error.Message}"), error);
            }
        }
    }

    /// <summary>Evenly spread, in hundredths.</summary>
    public static Gen<double> Between(double min, double max) => Gen.Int[(int)(100 * min), (int)(100 * max)].Select(cents => cents / 100.0);
}
