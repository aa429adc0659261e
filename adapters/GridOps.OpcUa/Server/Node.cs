using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>The numbers are the node ids of the reference types (OPC 10000-5, 11).</summary>
internal enum Reference : uint
{
    Organizes = 35,
    HasTypeDefinition = 40,
    HasProperty = 46,
    HasComponent = 47,
}

/// <summary>The node ids of the standard's types that nodes here have.</summary>
internal enum NodeType : uint
{
    BaseObjectType = 58,
    FolderType = 61,
    BaseDataVariableType = 63,
    PropertyType = 68,
    ServerType = 2004,
    ServerStatusType = 2138,
    AnalogItemType = 2368,
    AnalogUnitType = 17497,
}

/// <summary>
/// What a node is, apart from its place and its value. It is a method where it can be called, and a variable where it has a type.
/// </summary>
internal sealed record NodeTraits(NodeType Type)
{
    public static NodeTraits Folder { get; } = new(NodeType.FolderType);

    public BuiltInType ValueType { get; init; }

    /// <summary>The id of a structure or an enumeration; null for the built-in type itself.</summary>
    public uint? DataType { get; init; }

    public bool IsArray { get; init; }

    public string? Description { get; init; }

    /// <summary>Takes a value of the right type, which the node has only if this sets it. Null where clients may only read.</summary>
    public Func<ServerSession, DataValue, StatusCode>? OnWrite { get; init; }

    public Func<Variant[], StatusCode>? OnCall { get; init; }

    public NodeClass Class =>
        OnCall is not null ? NodeClass.Method
        : ValueType == BuiltInType.Null ? NodeClass.Object
        : NodeClass.Variable;

    public static NodeTraits Of(Variant value, NodeType type = NodeType.BaseDataVariableType) =>
        new(type) { ValueType = value.Type, IsArray = value.Value is object?[] };
}

/// <summary>One that is removed and added again is the same object, so that subscriptions to it go on.</summary>
internal sealed class Node(NodeId id)
{
    public NodeId Id => id;

    public QualifiedName Name { get; set; } = QualifiedName.Null;

    public NodeTraits Traits { get; set; } = NodeTraits.Folder;

    public Node? Parent { get; set; }

    public List<Node> Children { get; } = [];

    public DataValue Value { get; set; }

    public bool IsRemoved { get; set; }

    /// <summary>By which its parent refers to it.</summary>
    public Reference Reference =>
        Traits.Type == NodeType.PropertyType ? Reference.HasProperty
        : Parent?.Traits.Type == NodeType.FolderType && Traits.Class != NodeClass.Method ? Reference.Organizes
        : Reference.HasComponent;
}
