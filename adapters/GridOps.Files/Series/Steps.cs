namespace GridOps.Files.Series;

/// <summary>How long each row of a series lasts, which is until the next unless rows are missing between them.</summary>
internal static class Steps
{
    /// <summary>In a series with a regular step, a step this many times as long has rows missing.</summary>
    private const double RegularGap = 1.5;

    /// <summary>The same where rows come only when the value changes.</summary>
    private const double IrregularGap = 10;

    /// <summary>The commonest step, or with no such step the median. All are in ticks.</summary>
    public static long Usual(long[] steps)
    {
        var sample = steps.Where((_, index) => index % (1 + (steps.Length / 10_000)) == 0).Order().ToList();
        var commonest = sample.CountBy(step => step).MaxBy(each => each.Value);
        return 2 * commonest.Value > sample.Count ? commonest.Key : sample[(sample.Count - 1) / 2];
    }

    /// <summary>One more than there are steps. The step may change for good, as a market's did from hours to quarter-hours.</summary>
    public static long[] Lengths(long[] steps)
    {
        var usual = Usual(steps);
        var repeats = steps.Where((step, index) => index > 0 && step == steps[index - 1]).Count();
        var isRegular = steps.Count(step => step == usual) > 0.6 * steps.Length || 2 * repeats > steps.Length;
        var lengths = new long[steps.Length + 1];
        var ordinary = usual;
        for (var index = 0; index < steps.Length; index++)
        {
            var step = steps[index];
            var beginsRun = index + 2 < steps.Length && steps[index + 1] == step && steps[index + 2] == step;
            ordinary = isRegular && beginsRun ? step : ordinary;
            lengths[index] = step > (isRegular ? RegularGap : IrregularGap) * ordinary ? ordinary : step;
        }

        lengths[^1] = lengths[^2];
        return lengths;
    }
}
