using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Messages;

// Browsing, reading and writing: OPC 10000-4, 5.8 and 5.10.

internal enum AttributeId
{
    NodeId = 1,
    NodeClass = 2,
    BrowseName = 3,
    DisplayName = 4,
    Description = 5,
    WriteMask = 6,
    UserWriteMask = 7,
    EventNotifier = 12,
    Value = 13,
    DataType = 14,
    ValueRank = 15,
    ArrayDimensions = 16,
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
    Server,
    Both,
    Neither,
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

[EncodingId(554)]
internal sealed record TranslateBrowsePathsRequest(BrowsePath[] Paths) : IRequest<TranslateBrowsePathsResponse>;

internal sealed record BrowsePath(NodeId StartingNode, RelativePathElement[] Elements);

internal sealed record RelativePathElement(NodeId ReferenceTypeId, bool IsInverse, bool IncludeSubtypes, QualifiedName TargetName);

[EncodingId(557)]
internal sealed record TranslateBrowsePathsResponse(BrowsePathResult[] Results, DiagnosticInfo[] DiagnosticInfos);

internal sealed record BrowsePathResult(StatusCode Status, BrowsePathTarget[] Targets);

internal sealed record BrowsePathTarget(ExpandedNodeId TargetId, uint RemainingPathIndex);

[EncodingId(560)]
internal sealed record RegisterNodesRequest(NodeId[] Nodes) : IRequest<RegisterNodesResponse>;

[EncodingId(563)]
internal sealed record RegisterNodesResponse(NodeId[] Nodes);

[EncodingId(566)]
internal sealed record UnregisterNodesRequest(NodeId[] Nodes) : IRequest<UnregisterNodesResponse>;

[EncodingId(569)]
internal sealed record UnregisterNodesResponse;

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
