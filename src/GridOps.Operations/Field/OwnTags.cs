using GridOps.Domain.Signals;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Field;

/// <summary>The heartbeat and the fence of a server: tags that are written as setpoints are, and belong to no asset.</summary>
internal sealed class OwnTags(FieldServer server)
{
    /// <summary>Each has its key in the site file in place of an asset's name.</summary>
    public IReadOnlyList<Tag> All { get; } =
    [.. server.OwnNodes.Select(each => new Tag(new Signal(each.Key, Quantity.PositionSetpoint), server.Name, each.Node))];

    public Tag? Heartbeat => All.FirstOrDefault(tag => tag.Node == server.HeartbeatNode);

    /// <summary>What begins each write. The expiry is in whole seconds since 1970, rounded down.</summary>
    public IEnumerable<(Tag Tag, double Value)> Of(Fence fence) =>
        from tag in All
        where tag != Heartbeat
        select (tag, (double)(tag.Node == server.LeadershipNode ? fence.Leadership : fence.ExpiresAt.ToUnixTimeSeconds()));
}
