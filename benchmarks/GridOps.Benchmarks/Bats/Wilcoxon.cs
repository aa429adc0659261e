using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace GridOps.Benchmarks.Bats;

/// <summary>The rank-sum test, two-sided, by the normal approximation with ties allowed for.</summary>
internal static class Wilcoxon
{
    /// <summary>+ where the first are lower at the 5% level, − where they are higher, and = otherwise.</summary>
    public static char Verdict(double[] first, double[] second) =>
        Test(first, second) is ( < 0.05, var isLower) ? (isLower ? '+' : '−') : '=';

    public static (double P, bool IsLower) Test(double[] first, double[] second)
    {
        var ranks = first.Concat(second).Ranks();
        var excess = ranks.Take(first.Length).Sum() - (first.Length * ranks.Mean());
        var deviation = Math.Sqrt(ranks.Variance() * first.Length * second.Length / ranks.Length);
        return (deviation > 0 ? 2 * Normal.CDF(0, 1, -Math.Abs(excess) / deviation) : 1, excess < 0);
    }
}
