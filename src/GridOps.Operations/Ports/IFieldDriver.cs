using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Field;

namespace GridOps.Operations.Ports;

/// <summary>One field protocol. All that is not the protocol's own, such as routing, scaling and watchdogs, is done for it.</summary>
internal interface IFieldDriver
{
    /// <summary>That of the URLs of the servers that it talks to.</summary>
    string Scheme { get; }

    /// <summary>It reads the server's secrets, and does not dial yet.</summary>
    IServerLink LinkTo(Site site, FieldServer server);
}

/// <summary>A driver's connection to one server. A write is tried once, now, and never queued for later.</summary>
internal interface IServerLink
{
    /// <summary>Connects, passes on all that the server says, and connects again after any fault, until cancelled.</summary>
    Task RunAsync(TagIntake intake, EventLog events, CancellationToken cancellation);

    /// <summary>One result for each setpoint, in GridOps's units and signs.</summary>
    Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<(Tag Tag, double Value)> setpoints, Fence fence);

    /// <summary>Writes a count from 1 to 100, which any type of number can hold, to the heartbeat.</summary>
    Task<WriteResult> BeatAsync(int count, Fence fence);
}
