using System.Numerics;
using GridOps.Domain.Networks;

namespace GridOps.Planning.PowerFlow;

/// <summary>A radial network seen from one root. Nodes are numbered so that each comes after its parent.</summary>
internal sealed class RadialTree
{
    private readonly Dictionary<int, int> _nodeOfBus = [];

    public RadialTree(Network network, int rootBus)
    {
        var branchesAt = network.Branches.Where(branch => branch.InService)
            .SelectMany(branch => new (int Near, int Far, Branch Branch)[]
            {
                (branch.FromBus, branch.ToBus, branch),
                (branch.ToBus, branch.FromBus, branch),
            })
            .ToLookup(end => end.Near);
        var nodes = new List<(int Bus, int Parent, Branch? Feed)> { (rootBus, -1, null) };
        _nodeOfBus[rootBus] = 0;
        for (var node = 0; node < nodes.Count; node++)
        {
            foreach (var (_, far, branch) in branchesAt[nodes[node].Bus].Where(end => !ReferenceEquals(end.Branch, nodes[node].Feed)))
            {
                if (!_nodeOfBus.TryAdd(far, nodes.Count))
                {
                    throw new ArgumentException(Invariant($"The network has a loop through bus {far}."), nameof(network));
                }

                nodes.Add((far, node, branch));
            }
        }

        if (nodes.Count != network.Buses.Count)
        {
            throw new ArgumentException(Invariant($"Some buses are not connected to bus {rootBus}."), nameof(network));
        }

        Parents = [.. nodes.Select(node => node.Parent)];
        ImpedancesPu = [.. nodes.Select(node => new Complex(node.Feed?.ResistancePu ?? 0, node.Feed?.ReactancePu ?? 0))];
    }

    public int Count => Parents.Length;

    public int[] Parents { get; }

    /// <summary>Of the branch from each node's parent.</summary>
    public Complex[] ImpedancesPu { get; }

    public int NodeOf(int bus) => _nodeOfBus[bus];
}
