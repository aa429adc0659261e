using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Field;

namespace GridOps.Operations.Ports;

/// <summary>A raw number for a point.</summary>
/// <param name="Point">Where it goes.</param>
/// <param name="Number">Before it is rounded to the point's type.</param>
/// <param name="ReadsBack">Whether it counts as written only once the point shows it.</param>
internal readonly record struct PointWrite(Point Point, double Number, bool ReadsBack)
{
    /// <summary>It is a pattern of bits, which a signed word takes as well as an unsigned one.</summary>
    public bool IsPattern { get; init; }
}

/// <summary>What a server says of a point.</summary>
/// <param name="Value">Its present one.</param>
/// <param name="Type">The protocol's name for it.</param>
/// <param name="IsWritable">For a method, whether it may be called.</param>
internal sealed record PointInfo(RawValue Value, string Type, bool IsWritable)
{
    /// <summary>What it can be given; null where that is no number.</summary>
    public (double Min, double Max)? Range { get; init; }

    public bool IsWhole { get; init; }

    /// <summary>Why it can be given nothing at all, beyond what the rest says. It goes on from the point's name.</summary>
    public string? Fault { get; init; }

    /// <summary>The driver's own description, for those who know the protocol.</summary>
    public object? Native { get; init; }
}

/// <summary>One endpoint of a server: the security in use and its points, or why it could not be reached.</summary>
internal sealed record Visit(Uri Url, string? Security, IReadOnlyDictionary<Point, PointInfo> Points, string? Fault = null);

/// <summary>One field protocol. All that is not the protocol's own, such as routing, tag forms and watchdogs, is done for it.</summary>
internal interface IFieldDriver
{
    /// <summary>That of the URLs of the servers that it talks to.</summary>
    string Scheme { get; }

    /// <summary>It reads the server's secrets, and does not dial yet.</summary>
    IServerLink LinkTo(Site site, FieldServer server);

    /// <summary>Looks at some points on each of a server's endpoints, and writes nothing.</summary>
    Task<Visit[]> VisitAsync(Site site, FieldServer server, IReadOnlyList<Point> points, CancellationToken cancellation);
}

/// <summary>A driver's connection to one server. A write is tried once, now, and never queued for later.</summary>
internal interface IServerLink
{
    /// <summary>Connects, passes on all that the server says, and connects again after any fault, until cancelled.</summary>
    Task RunAsync(TagIntake intake, EventLog events, CancellationToken cancellation);

    /// <summary>In order, with one result for each.</summary>
    Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<PointWrite> writes, Fence fence);

    /// <summary>From the server, now.</summary>
    Task<RawValue> ReadAsync(Point point);

    /// <summary>Writes a count from 1 to 100, which any type of number can hold, to the heartbeat.</summary>
    Task<WriteResult> BeatAsync(int count, Fence fence);
}
