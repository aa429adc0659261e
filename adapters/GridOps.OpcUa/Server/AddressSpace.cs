using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>A folder, or a variable where it has a value.</summary>
internal sealed class Node(NodeId id, string name, Node? parent)
{
    public NodeId Id { get; } = id;

    public string Name { get; } = name;

    public Node? Parent { get; } = parent;

    public List<Node> Children { get; } = [];

    public DataValue? Value { get; set; }

    /// <summary>Null for a variable that clients may only read.</summary>
    public Action<Variant>? OnWrite { get; init; }

    public NodeClass Class => Value is null ? NodeClass.Object : NodeClass.Variable;
}

/// <summary>A tree of folders and scalar variables.</summary>
internal sealed class AddressSpace
{
    private readonly Dictionary<NodeId, Node> _nodes = [];
    private readonly List<string> _namespaces = ["http://opcfoundation.org/UA/"];
    private readonly TimeProvider _clock;

    public AddressSpace(TimeProvider clock)
    {
        _clock = clock;
        Add(StandardNodes.Root, "Root", null);
        Add(StandardNodes.Objects, "Objects", StandardNodes.Root);
        Add(StandardNodes.Server, "Server", StandardNodes.Objects);
        Add(StandardNodes.NamespaceArray, "NamespaceArray", StandardNodes.Server, default(Variant));
        Add(StandardNodes.ServerState, "State", StandardNodes.Server, new Variant(BuiltInType.Int32, 0));
        Add(StandardNodes.CurrentTime, "CurrentTime", StandardNodes.Server, new Variant(BuiltInType.DateTime, clock.GetUtcNow()));
        Place(new ExpandedNodeId(new NodeId(1, 0u)));
    }

    public Func<IReadOnlyList<(NodeId Node, Variant Value)>, bool>? Admits { get; set; }

    public Node? Find(NodeId id) => _nodes.GetValueOrDefault(id);

    /// <summary>Makes room in the namespace table for a node.</summary>
    public NodeId Place(ExpandedNodeId id)
    {
        while (_namespaces.Count <= id.Node.NamespaceIndex)
        {
            _namespaces.Add(_namespaces.Count == 1 ? UaServer.ApplicationUri : Invariant($"{UaServer.ApplicationUri}:{_namespaces.Count}"));
        }

        _namespaces.AddRange(id is { NamespaceUri: { } uri } && id.Resolve(_namespaces) is null ? [Uri.UnescapeDataString(uri)] : []);
        Set(StandardNodes.NamespaceArray, new Variant(BuiltInType.String, _namespaces.ToArray<object?>()));
        return id.Resolve(_namespaces) ?? throw new ArgumentException($"There is no room for the namespace of {id}.", nameof(id));
    }

    public void Add(NodeId id, string name, NodeId? parentId, Variant? value = null, Action<Variant>? onWrite = null)
    {
        var parent = parentId is null ? null : _nodes[parentId];
        var node = new Node(id, name, parent) { OnWrite = onWrite, Value = value is null ? null : Stamped(value.Value) };
        _nodes.Add(id, node);
        parent?.Children.Add(node);
    }

    /// <summary>An equal value keeps its time, which is how subscriptions tell that nothing changed.</summary>
    public void Set(NodeId id, Variant value, StatusCode status = StatusCode.Good)
    {
        var node = _nodes[id];
        if (node.Value is not { } before || before.Value != value || before.Status != status)
        {
            node.Value = Stamped(value) with { Status = status };
        }
    }

    public DataValue Read(ReadValueId read)
    {
        if (Find(read.NodeId) is not { } node)
        {
            return new DataValue(default, StatusCode.BadNodeIdUnknown);
        }

        return (read.AttributeId, node.Value) switch
        {
            (AttributeId.NodeId, _) => Of(BuiltInType.NodeId, node.Id),
            (AttributeId.NodeClass, _) => Of(BuiltInType.Int32, (int)node.Class),
            (AttributeId.BrowseName, _) => Of(BuiltInType.QualifiedName, new QualifiedName(node.Id.NamespaceIndex, node.Name)),
            (AttributeId.DisplayName, _) => Of(BuiltInType.LocalizedText, new LocalizedText(node.Name)),
            (AttributeId.Value, { } value) => value,
            (AttributeId.DataType, { } value) => Of(BuiltInType.NodeId, NodeId.Standard((uint)value.Value.Type)),
            (AttributeId.ValueRank, { } value) => Of(BuiltInType.Int32, value.Value.Value is object?[] _ ? 1 : -1),
            (AttributeId.AccessLevel or AttributeId.UserAccessLevel, not null) => Of(
                BuiltInType.Byte,
                (byte)(node.OnWrite is null ? 1 : 3)
            ),
            _ => new DataValue(default, StatusCode.BadAttributeIdInvalid),
        };

        static DataValue Of(BuiltInType type, object value) => new(new Variant(type, value));
    }

    public StatusCode[] Write(WriteValue[] request) =>
        Admits?.Invoke([.. request.Select(write => (write.NodeId, write.Value.Value))]) == false
            ? [.. request.Select(_ => StatusCode.BadUserAccessDenied)]
            : Array.ConvertAll(request, Write);

    /// <summary>Every reference is an Organizes, and all of a node's go in one answer.</summary>
    public BrowseResult Browse(BrowseDescription browse)
    {
        if (Find(browse.NodeId) is not { } node)
        {
            return new BrowseResult(StatusCode.BadNodeIdUnknown, null, []);
        }

        var isAsked =
            browse.ReferenceTypeId is { NamespaceIndex: 0, Identifier: uint type }
            && (type is 0 or 35 || (browse.IncludeSubtypes && type is 31 or 33));
        IEnumerable<Node> targets =
        [
            .. browse.Direction == BrowseDirection.Inverse ? [] : node.Children,
            .. browse.Direction == BrowseDirection.Forward || node.Parent is null ? [] : new[] { node.Parent },
        ];
        var references = targets
            .Where(target => isAsked && (browse.NodeClassMask == 0 || (browse.NodeClassMask & (uint)target.Class) != 0))
            .Select(target => new ReferenceDescription(
                StandardNodes.Organizes,
                target != node.Parent,
                new ExpandedNodeId(target.Id),
                new QualifiedName(target.Id.NamespaceIndex, target.Name),
                new LocalizedText(target.Name),
                target.Class,
                new ExpandedNodeId(target.Value is null ? StandardNodes.FolderType : StandardNodes.BaseDataVariableType)
            ));
        return new BrowseResult(StatusCode.Good, null, [.. references]);
    }

    private StatusCode Write(WriteValue write)
    {
        var (node, value) = (Find(write.NodeId), write.Value.Value);
        var status =
            node is null ? StatusCode.BadNodeIdUnknown
            : node.OnWrite is null || write.AttributeId != AttributeId.Value ? StatusCode.BadNotWritable
            : value.Type != node.Value?.Value.Type || value.AsNumber() is null ? StatusCode.BadTypeMismatch
            : !double.IsFinite(value.AsNumber().GetValueOrDefault()) ? StatusCode.BadOutOfRange
            : StatusCode.Good;
        if (status == StatusCode.Good)
        {
            Set(write.NodeId, value);
            node?.OnWrite?.Invoke(value);
        }

        return status;
    }

    private DataValue Stamped(Variant value) => new(value, StatusCode.Good, _clock.GetUtcNow());
}
