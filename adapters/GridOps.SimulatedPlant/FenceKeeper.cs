using GridOps.Domain.Signals;
using GridOps.OpcUa;

namespace GridOps.SimulatedPlant;

/// <summary>What a device does with a fence: it obeys a request only if that is from the latest leader, and has not expired.</summary>
internal sealed class FenceKeeper
{
    private readonly NodeId? _leadership;
    private readonly NodeId? _expiry;
    private readonly TimeProvider _clock;
    private long _highest;

    public FenceKeeper(FieldServer described, UaServer server, TimeProvider clock)
    {
        (_leadership, _expiry, _clock) = (Add(described.LeadershipNode, "leadership"), Add(described.ExpiryNode, "expiry"), clock);
        server.Guard(Admits);

        NodeId? Add(string? node, string name) =>
            node is null ? null : server.AddVariable(ExpandedNodeId.Parse(node), "gridops", name, new(BuiltInType.Int64, 0L), _ => { });
    }

    /// <summary>Of the request that is being obeyed; 0 where there is no such tag.</summary>
    public long Leadership { get; private set; }

    public int Refused { get; private set; }

    private bool Admits(IReadOnlyList<(NodeId Node, Variant Value)> request)
    {
        var (leadership, expiry) = (Given(_leadership), Given(_expiry));
        var isAdmitted =
            (_leadership is null || leadership >= _highest) && (_expiry is null || expiry > _clock.GetUtcNow().ToUnixTimeSeconds());
        Leadership = (long)(leadership ?? 0);
        (_highest, Refused) = isAdmitted ? (Leadership, Refused) : (_highest, Refused + 1);
        return isAdmitted;

        double? Given(NodeId? node) => request.FirstOrDefault(each => each.Node == node).Value.AsNumber();
    }
}
