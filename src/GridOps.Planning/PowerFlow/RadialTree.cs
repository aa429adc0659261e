using GridOps.Domain.Networks;

namespace GridOps.Planning.PowerFlow;

/// <summary>The branch that feeds a node from its parent. It is reversed where the node is at its from end.</summary>
internal readonly record struct Feed(int Node, int Parent, int Branch, bool IsReversed);

/// <summary>A radial circuit seen from its references. Each feed comes after that of its parent.</summary>
internal sealed record RadialTree(int[] Roots, Feed[] Feeds)
{
    /// <summary>Null where the circuit has a loop, a regulated bus, or two references in one island.</summary>
    public static RadialTree? Of(Circuit circuit)
    {
        // Every island has a reference, so with this few branches each has one reference and no loop.
        int[] roots = [.. Enumerable.Range(0, circuit.Kinds.Length).Where(node => circuit.Kinds[node] == BusKind.Reference)];
        if (circuit.Branches.Length != circuit.Kinds.Length - roots.Length || circuit.Kinds.Contains(BusKind.Regulated))
        {
            return null;
        }

        var leaving = Enumerable
            .Range(0, circuit.Branches.Length)
            .SelectMany(branch =>
                new[]
                {
                    new Feed(circuit.To[branch], circuit.From[branch], branch, false),
                    new Feed(circuit.From[branch], circuit.To[branch], branch, true),
                }
            )
            .ToLookup(feed => feed.Parent);
        var feeds = roots.SelectMany(root => leaving[root]).ToList();
        for (var next = 0; next < feeds.Count && feeds.Count <= circuit.Branches.Length; next++)
        {
            var feed = feeds[next];
            feeds.AddRange(leaving[feed.Node].Where(onward => onward.Branch != feed.Branch));
        }

        return feeds.Count == circuit.Branches.Length ? new RadialTree(roots, [.. feeds]) : null;
    }
}
