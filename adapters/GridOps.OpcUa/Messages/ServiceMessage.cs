using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Messages;

/// <summary>A request, and the response that answers it. The records of both leave out their common header.</summary>
internal interface IRequest<TResponse>;

internal sealed record RequestHeader(
    NodeId AuthenticationToken,
    DateTimeOffset Timestamp,
    uint RequestHandle,
    uint ReturnDiagnostics,
    string? AuditEntryId,
    uint TimeoutHint,
    ExtensionObject AdditionalHeader
);

internal sealed record ResponseHeader(
    DateTimeOffset Timestamp,
    uint RequestHandle,
    StatusCode ServiceResult,
    DiagnosticInfo ServiceDiagnostics,
    string?[] StringTable,
    ExtensionObject AdditionalHeader
);

[EncodingId(397)]
internal sealed record ServiceFault;

/// <summary>The body of a message: its encoding id, its header and its own fields (OPC 10000-6, 5.2.9).</summary>
internal static class ServiceMessage
{
    public static byte[] Encode(object header, object message)
    {
        var writer = new UaWriter();
        writer.Write(EncodingIdAttribute.Of(message.GetType()));
        writer.Write(header);
        writer.Write(message);
        return writer.ToArray();
    }

    /// <summary>No response where the header says that the server refused.</summary>
    public static (TResponse? Response, ResponseHeader Header) DecodeResponse<TResponse>(ReadOnlyMemory<byte> body)
        where TResponse : class
    {
        var reader = new UaReader(body);
        var (encodingId, header) = (reader.ReadNodeId(), reader.Read<ResponseHeader>());
        if (header.ServiceResult.IsBad())
        {
            return (null, header);
        }

        return encodingId == EncodingIdAttribute.Of(typeof(TResponse))
            ? (reader.Read<TResponse>(), header)
            : throw new UaException(StatusCode.BadUnknownResponse, $"The server sent {encodingId} in place of a {typeof(TResponse).Name}");
    }
}
