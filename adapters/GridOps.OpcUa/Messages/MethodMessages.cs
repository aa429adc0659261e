using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Messages;

// Methods: OPC 10000-4, 5.11, and OPC 10000-3, 8.6.

[EncodingId(712)]
internal sealed record CallRequest(CallMethodRequest[] MethodsToCall) : IRequest<CallResponse>;

internal sealed record CallMethodRequest(NodeId ObjectId, NodeId MethodId, Variant[] InputArguments);

[EncodingId(715)]
internal sealed record CallResponse(CallMethodResult[] Results, DiagnosticInfo[] DiagnosticInfos);

internal sealed record CallMethodResult(
    StatusCode Status,
    StatusCode[] InputArgumentResults,
    DiagnosticInfo[] InputArgumentDiagnosticInfos,
    Variant[] OutputArguments
);

[EncodingId(298)]
internal sealed record Argument(string? Name, NodeId DataType, int ValueRank, uint[] ArrayDimensions, LocalizedText Description);
