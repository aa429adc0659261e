namespace GridOps.Solvers.Pareto;

/// <summary>Non-dominated sorting and crowding distance (Deb et al. 2002).</summary>
public static class Ranking
{
    /// <summary>The first so many by front and then by room around them, best first.</summary>
    public static List<Member<T>> Best<T>(IReadOnlyList<Member<T>> pool, int count)
    {
        var (dominators, beaten) = (new int[pool.Count], new bool[pool.Count, pool.Count]);
        for (var first = 0; first < pool.Count; first++)
        {
            for (var second = 0; second < pool.Count; second++)
            {
                dominators[second] += (beaten[first, second] = pool[first].Outcome.Dominates(pool[second].Outcome)) ? 1 : 0;
            }
        }

        var (best, left) = (new List<Member<T>>(), Enumerable.Range(0, pool.Count).ToList());
        while (best.Count < count && left.FindAll(index => dominators[index] == 0) is [_, ..] front)
        {
            left.RemoveAll(index => dominators[index] == 0);
            left.ForEach(index => dominators[index] -= front.Count(member => beaten[member, index]));
            best.AddRange(LoneliestFirst(front.ConvertAll(index => pool[index])).Take(count - best.Count));
        }

        return best;
    }

    internal static IEnumerable<Member<T>> LoneliestFirst<T>(List<Member<T>> front)
    {
        var room = new double[front.Count];
        for (var objective = 0; objective < front[0].Outcome.Objectives.Length; objective++)
        {
            var (values, order) = (front.ConvertAll(member => member.Outcome.Objectives[objective]), Enumerable.Range(0, front.Count));
            int[] sorted = [.. order.OrderBy(index => values[index])];
            var range = values[sorted[^1]] - values[sorted[0]];
            for (var place = 0; place < sorted.Length && range > 0; place++)
            {
                var isEnd = place == 0 || place == sorted.Length - 1;
                room[sorted[place]] += isEnd ? double.PositiveInfinity : (values[sorted[place + 1]] - values[sorted[place - 1]]) / range;
            }
        }

        return front.Zip(room).OrderByDescending(each => each.Second).Select(each => each.First);
    }
}
