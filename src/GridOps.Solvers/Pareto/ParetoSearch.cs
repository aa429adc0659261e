namespace GridOps.Solvers.Pareto;

/// <summary>The one way from a search with several objectives to its problem. It counts evaluations, and keeps what nothing dominates.</summary>
/// <param name="evaluate">The outcome of each of a batch of genes. It may repair them in place.</param>
/// <param name="seed">For every random choice.</param>
/// <param name="cancellation">Is looked at before each batch.</param>
public sealed class ParetoSearch<T>(Func<IReadOnlyList<T>, Outcome[]> evaluate, int seed, CancellationToken cancellation)
{
    private List<Member<T>> _archive = [];

    /// <summary>Beyond this the archive loses its most crowded members, and a dominated one may then get in.</summary>
    public int Capacity { get; init; } = 4000;

    /// <summary>Is told the number of evaluations after each batch.</summary>
    public Action<int>? Progress { get; init; }

    public Random Random { get; } = new(seed);

    public int Evaluations { get; private set; }

    /// <summary>No member dominates or equals another. While nothing is feasible, it is the one of least violation.</summary>
    public IReadOnlyList<Member<T>> Archive => _archive;

    /// <summary>The genes then belong to their members, and must not be changed.</summary>
    public List<Member<T>> Evaluate(IReadOnlyList<T> batch)
    {
        cancellation.ThrowIfCancellationRequested();
        var members = batch.Zip(evaluate(batch), (genes, outcome) => new Member<T>(genes, outcome)).ToList();
        members.ForEach(Offer);
        _archive = _archive.Count > Capacity ? Thinned(Capacity * 3 / 4) : _archive;
        Evaluations += batch.Count;
        Progress?.Invoke(Evaluations);
        return members;
    }

    /// <summary>A few at a time, so that a cluster is thinned and not emptied. The ends of each objective go last.</summary>
    public List<Member<T>> Thinned(int count)
    {
        var kept = _archive.ToList();
        while (kept.Count > count)
        {
            kept = [.. Ranking.LoneliestFirst(kept).Take(Math.Max(count, kept.Count - 1 - (kept.Count / 30)))];
        }

        return kept;
    }

    /// <summary>Any member of the archive.</summary>
    public T Leader() => _archive[Random.Next(_archive.Count)].Genes;

    private void Offer(Member<T> member)
    {
        var outcome = member.Outcome;
        for (var index = 0; index < _archive.Count; index++)
        {
            var held = _archive[index].Outcome;
            if (held.Violation > 0 || outcome.Violation > 0 ? held.Violation <= outcome.Violation : held.IsNoWorseThan(outcome))
            {
                // What has beaten one is likely to beat the next, so it moves towards the front.
                (_archive[index], _archive[index / 2]) = (_archive[index / 2], _archive[index]);
                return;
            }
        }

        _archive.RemoveAll(held => outcome.Dominates(held.Outcome));
        _archive.Add(member);
    }
}
