namespace GridOps.OpcUa;

/// <summary>A node's identity on one server, valid while that server keeps its namespace table.</summary>
public sealed record NodeId
{
    internal NodeId(ushort namespaceIndex, object identifier) => (NamespaceIndex, Identifier) = (namespaceIndex, identifier);

    public static NodeId Null { get; } = Standard(0);

    public ushort NamespaceIndex { get; internal init; }

    /// <summary>A <see cref="uint"/>, <see cref="string"/>, <see cref="Guid"/> or <see cref="OpaqueIdentifier"/>.</summary>
    internal object Identifier { get; }

    internal string IdentifierText =>
        Identifier switch
        {
            uint number => Invariant($"i={number}"),
            Guid guid => $"g={guid}",
            OpaqueIdentifier opaque => $"b={opaque.Base64}",
            _ => $"s={Identifier}",
        };

    public override string ToString() => NamespaceIndex == 0 ? IdentifierText : Invariant($"ns={NamespaceIndex};{IdentifierText}");

    internal static NodeId Standard(uint number) => new(0, number);
}

/// <summary>Bytes, held as text so that equal identifiers compare equal.</summary>
internal sealed record OpaqueIdentifier(string Base64);

/// <summary>Nodes that every server has (OPC 10000-5).</summary>
public static class StandardNodes
{
    public static NodeId Objects { get; } = NodeId.Standard(85);

    public static NodeId CurrentTime { get; } = NodeId.Standard(2258);

    internal static NodeId Root { get; } = NodeId.Standard(84);

    internal static NodeId HierarchicalReferences { get; } = NodeId.Standard(33);

    internal static NodeId Organizes { get; } = NodeId.Standard(35);

    internal static NodeId HasSubtype { get; } = NodeId.Standard(45);

    internal static NodeId HasProperty { get; } = NodeId.Standard(46);

    internal static NodeId FolderType { get; } = NodeId.Standard(61);

    internal static NodeId BaseDataVariableType { get; } = NodeId.Standard(63);

    internal static NodeId Server { get; } = NodeId.Standard(2253);

    internal static NodeId NamespaceArray { get; } = NodeId.Standard(2255);

    internal static NodeId ServerState { get; } = NodeId.Standard(2259);

    internal static NodeId ServiceLevel { get; } = NodeId.Standard(2267);

    internal static NodeId MaxNodesPerRead { get; } = NodeId.Standard(11705);

    internal static NodeId MaxNodesPerWrite { get; } = NodeId.Standard(11707);

    internal static NodeId MaxMonitoredItemsPerCall { get; } = NodeId.Standard(11714);
}
