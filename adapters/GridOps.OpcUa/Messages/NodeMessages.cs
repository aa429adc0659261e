using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Messages;

// Browsing, reading and writing: OPC 10000-4, 5.8 and 5.10.

internal enum AttributeId
{
    NodeId = 1,
    NodeClass = 2,
    BrowseName = 3,
    DisplayName = 4,
    Value = 13,
    DataType = 14,
    ValueRank = 15,
    AccessLevel = 17,
    UserAccessLevel = 18,
    MinimumSamplingInterval = 19,
    Historizing = 20,
    Executable = 21,
    UserExecutable = 22,
}

internal enum NodeClass
{
    Object = 1,
    Variable = 2,
    Method = 4,
    ObjectType = 8,
    VariableType = 16,
    ReferenceType = 32,
    DataType = 64,
    View = 128,
}

internal enum BrowseDirection
{
    Forward,
    Inverse,
    Both,
}

internal enum TimestampsToReturn
{
    Source,
}

[EncodingId(527)]
internal sealed record BrowseRequest(ViewDescription View, uint RequestedMaxReferencesPerNode, BrowseDescription[] NodesToBrowse)
    : IRequest<BrowseResponse>;

internal sealed record ViewDescription(NodeId ViewId, DateTimeOffset Timestamp, uint ViewVersion);

internal sealed record BrowseDescription(
    NodeId NodeId,
    BrowseDirection Direction,
    NodeId ReferenceTypeId,
    bool IncludeSubtypes,
    uint NodeClassMask,
    uint ResultMask
);

[EncodingId(530)]
internal sealed record BrowseResponse(BrowseResult[] Results, DiagnosticInfo[] DiagnosticInfos);

internal sealed record BrowseResult(StatusCode Status, byte[]? ContinuationPoint, ReferenceDescription[] References);

internal sealed record ReferenceDescription(
    NodeId ReferenceTypeId,
    bool IsForward,
    ExpandedNodeId NodeId,
    QualifiedName BrowseName,
    LocalizedText DisplayName,
    NodeClass NodeClass,
    ExpandedNodeId TypeDefinition
);

[EncodingId(533)]
internal sealed record BrowseNextRequest(bool ReleaseContinuationPoints, byte[]?[] ContinuationPoints) : IRequest<BrowseNextResponse>;

[EncodingId(536)]
internal sealed record BrowseNextResponse(BrowseResult[] Results, DiagnosticInfo[] DiagnosticInfos);

[EncodingId(631)]
internal sealed record ReadRequest(double MaxAge, TimestampsToReturn Timestamps, ReadValueId[] NodesToRead) : IRequest<ReadResponse>;

internal sealed record ReadValueId(NodeId NodeId, AttributeId AttributeId, string? IndexRange, QualifiedName DataEncoding)
{
    public static ReadValueId Of(NodeId node, AttributeId attribute) => new(node, attribute, null, QualifiedName.Null);
}

[EncodingId(634)]
internal sealed record ReadResponse(DataValue[] Results, DiagnosticInfo[] DiagnosticInfos);

[EncodingId(673)]
internal sealed record WriteRequest(WriteValue[] NodesToWrite) : IRequest<WriteResponse>;

internal sealed record WriteValue(NodeId NodeId, AttributeId AttributeId, string? IndexRange, DataValue Value);

[EncodingId(676)]
internal sealed record WriteResponse(StatusCode[] Results, DiagnosticInfo[] DiagnosticInfos);
