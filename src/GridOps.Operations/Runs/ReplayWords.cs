using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.Explaining;

namespace GridOps.Operations.Runs;

/// <summary>What a replay comes to, for people.</summary>
internal static class ReplayWords
{
    /// <param name="result">Of the replay.</param>
    /// <param name="site">That of the run.</param>
    /// <param name="plan">The one that the run made or followed.</param>
    public static IEnumerable<string> Of(ReplayResult result, Site site, Plan? plan)
    {
        var words = site.Words;
        yield return result.IsSame ? "The result is the same as the run's." : "The result differs from the run's.";
        if (result.Plan is not { } replayed)
        {
            foreach (var asset in result.Setpoints.GroupBy(each => each.Signal.Asset))
            {
                yield return $"{asset.Key}: {string.Join(", ", asset.Select(each => words.Of(each.Signal.Quantity, each.Value)))}";
            }

            yield break;
        }

        var unserved = site.Display.Energy(PlanComparison.UnservedMwh(replayed, replayed.Horizon));
        var before = plan is null ? "" : $", against {site.Display.Money(plan.Schedule.Cost)}";
        yield return $"The plan costs {site.Display.Money(replayed.Schedule.Cost)}{before}, and leaves {unserved} unserved.";
        foreach (var each in Switching.In(replayed))
        {
            yield return each.InWords(words, replayed.CreatedAt);
        }
    }
}
