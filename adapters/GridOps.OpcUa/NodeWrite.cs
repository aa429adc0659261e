namespace GridOps.OpcUa;

/// <summary>A value for a node or, as an array of one, for one of its elements.</summary>
internal readonly record struct NodeWrite(ExpandedNodeId Node, Variant Value, int? Index = null)
{
    public static NodeWrite Of((ExpandedNodeId Node, Variant Value) whole) => new(whole.Node, whole.Value);
}
