using GridOps.Domain.Signals;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Field;

/// <summary>The heartbeat and the fence of a server: points that are written as setpoints are, and belong to no asset.</summary>
internal sealed class OwnTags(FieldServer server)
{
    public IReadOnlyList<Point> All { get; } = [.. server.OwnPoints.Select(each => each.Point)];

    public Point? Heartbeat => All.FirstOrDefault(point => point.Node == server.HeartbeatNode);

    /// <summary>What begins each write. The expiry is in whole seconds since 1970, rounded down.</summary>
    public IEnumerable<PointWrite> Of(Fence fence) =>
        from point in All
        where point != Heartbeat
        select new PointWrite(
            point,
            point.Node == server.LeadershipNode ? fence.Leadership : fence.ExpiresAt.ToUnixTimeSeconds(),
            ReadsBack: false
        );

    /// <summary>Why one of them is of no use; null where it is fine.</summary>
    public string? FaultOf(Point point, PointInfo info)
    {
        var isWideEnough = point == Heartbeat || (info.Range?.Max >= int.MaxValue && (info.IsWhole || info.Range?.Max > float.MaxValue));
        return TagFitness.WhyUnwritable(point, info)
            ?? (isWideEnough ? null : $"{point} has the type {info.Type}, and needs an integer of 32 bits or more, or a Double");
    }
}
