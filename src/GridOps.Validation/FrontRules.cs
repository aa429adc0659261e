namespace GridOps.Validation;

/// <summary>What holds of any study's front.</summary>
internal static class FrontRules
{
    public static void Check(Findings findings, List<(IReadOnlyList<double> Objectives, double Score)> front, int chosen)
    {
        foreach (var (index, (objectives, score)) in front.Index())
        {
            var isDominated = front
                .Where((_, other) => other != index)
                .Any(other => other.Objectives.Zip(objectives).All(pair => pair.First <= pair.Second));
            findings.Require(!isDominated, Invariant($"member {index}"), null, "another is at least as good in every objective");
            findings.Require(score <= front[chosen].Score, Invariant($"member {index}"), null, "it scores more than the chosen one");
        }
    }
}
