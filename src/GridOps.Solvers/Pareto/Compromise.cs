namespace GridOps.Solvers.Pareto;

/// <summary>Ways to choose one member of a front. Objectives are minimised, and are given member by member.</summary>
public static class Compromise
{
    /// <summary>Saaty's random index, by the size of the matrix.</summary>
    private static readonly double[] RandomIndex = [0, 0, 0, 0.58, 0.90, 1.12];

    /// <summary>From 0 at each objective's worst value to 1 at its best. One that is constant gives 1.</summary>
    public static double[][] Memberships(IReadOnlyList<IReadOnlyList<double>> front)
    {
        var ranges = front[0]
            .Select((_, objective) => (Best: front.Min(member => member[objective]), Worst: front.Max(member => member[objective])))
            .ToList();
        return
        [
            .. front.Select(member =>
                member
                    .Zip(ranges, (value, range) =>
                        range.Worst - range.Best > 1e-12 * Math.Abs(range.Worst) ? (range.Worst - value) / (range.Worst - range.Best) : 1
                    )
                    .ToArray()
            ),
        ];
    }

    /// <summary>The weights of the analytic hierarchy process, and its consistency ratio, which should be below 0.1.</summary>
    public static (double[] Weights, double ConsistencyRatio) Ahp(IReadOnlyList<IReadOnlyList<double>> pairwise)
    {
        var sums = pairwise.Select((_, column) => pairwise.Sum(row => row[column])).ToList();
        double[] weights = [.. pairwise.Select(row => row.Zip(sums, (entry, sum) => entry / sum).Average())];
        var eigenvalue = pairwise.Zip(weights, (row, weight) => row.Zip(weights, (entry, other) => entry * other).Sum() / weight).Average();
        return (
            weights,
            weights.Length < 3 ? 0 : Math.Max(0, eigenvalue - weights.Length) / (weights.Length - 1) / RandomIndex[weights.Length]
        );
    }

    /// <summary>An objective weighs more the less evenly its memberships are spread. A constant one weighs nothing.</summary>
    public static double[] EntropyWeights(double[][] memberships) =>
        Normalised(
            memberships[0]
                .Select(
                    (_, objective) =>
                    {
                        var total = memberships.Sum(member => member[objective]);
                        var entropy = -memberships
                            .Select(member => member[objective] / total)
                            .Where(share => share > 0)
                            .Sum(share => share * Math.Log(share));
                        return total < memberships.Length ? 1 - (entropy / Math.Log(memberships.Length)) : 0;
                    }
                )
        );

    /// <summary>The priority selection of Duan et al. (2018): an objective weighs as the variance of its memberships.</summary>
    public static double[] VarianceWeights(double[][] memberships) =>
        Normalised(
            memberships[0]
                .Select(
                    (_, objective) =>
                    {
                        var mean = memberships.Average(member => member[objective]);
                        return memberships.Sum(member => Math.Pow(member[objective] - mean, 2));
                    }
                )
        );

    public static double WeightedScore(double[] membership, double[] weights) =>
        membership.Zip(weights, (each, weight) => each * weight).Sum();

    /// <summary>The vague-set score of Sun et al. (2020): support less opposition, discounted by what is undecided.</summary>
    public static double VagueScore(double[] membership, double[] weights)
    {
        var support = membership.Zip(weights, (each, weight) => weight * each * each).Sum();
        var opposition = membership.Zip(weights, (each, weight) => weight * (1 - each) * (1 - each)).Sum();
        return (support - opposition) / (2 - support - opposition);
    }

    /// <summary>To a sum of 1. Weights that are all zero become equal.</summary>
    public static double[] Normalised(IEnumerable<double> weights) =>
        weights.ToArray() is var all && all.Sum() is > 0 and var sum
            ? Array.ConvertAll(all, weight => weight / sum)
            : Array.ConvertAll(all, _ => 1.0 / all.Length);
}
