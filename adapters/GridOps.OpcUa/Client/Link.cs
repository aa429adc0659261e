using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Client;

/// <summary>An active session on an open channel.</summary>
internal sealed record Link(ClientChannel Channel, NodeId Session, TimeSpan Timeout)
{
    /// <summary>Stands in for a node whose namespace the server lacks. The standard's own namespace has no string ids.</summary>
    public static NodeId Unknown { get; } = new(0, "unknown namespace");

    public Task<TResponse> CallAsync<TResponse>(IRequest<TResponse> request, CancellationToken cancellation)
        where TResponse : class => Channel.CallAsync(request, Session, Timeout, cancellation);
}
