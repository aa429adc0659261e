using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Client;

/// <summary>An active session on an open channel.</summary>
internal sealed record Link(ClientChannel Channel, NodeId Session, TimeSpan Timeout)
{
    /// <summary>Stands in for a node whose namespace the server lacks. The standard's own namespace has no string ids.</summary>
    public static NodeId Unknown { get; } = new(0, "unknown namespace");

    public Task<TResponse> CallAsync<TResponse>(IRequest<TResponse> request, CancellationToken cancellation)
        where TResponse : class => Channel.CallAsync(request, Session, Timeout, cancellation);

    /// <summary>Reads values that may come from devices. Where they do not all come in time, each is asked for alone.</summary>
    public async Task<DataValue[]> ReadApartAsync(ReadValueId[] attributes, TimeSpan patience, CancellationToken cancellation)
    {
        try
        {
            var request = new ReadRequest(0, TimestampsToReturn.Source, attributes);
            return (await Channel.CallDevicesAsync(request, Session, patience, cancellation)).Results;
        }
        catch (UaException error) when (Channel.IsOpen && error.Status is StatusCode.BadTimeout or StatusCode.BadRequestTimeout)
        {
            if (attributes.Length == 1)
            {
                return [new DataValue(default, StatusCode.BadTimeout)];
            }

            var apart = await Task.WhenAll(attributes.Select(each => ReadApartAsync([each], patience, cancellation)));
            return [.. apart.SelectMany(values => values)];
        }
    }
}
