using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>A tree of nodes below the standard's own, and their values.</summary>
internal sealed class AddressSpace
{
    private const uint Types = 86;
    private const uint Views = 87;
    private const uint ServerArray = 2254;
    private const uint Status = 2256;
    private const uint StartTime = 2257;
    private const uint Capabilities = 2268;
    private const uint MaxContinuationPoints = 2735;
    private const uint OperationLimits = 11704;
    private const uint MaxNodesPerBrowse = 11710;
    private const uint ServerStateType = 852;
    private const uint ServerStatusDataType = 862;

    private readonly Dictionary<NodeId, Node> _nodes = [];
    private readonly List<string> _namespaces = ["http://opcfoundation.org/UA/"];
    private readonly ServerTerms _terms;
    private readonly TimeProvider _clock;
    private readonly DateTimeOffset _startedAt;

    public AddressSpace(ServerTerms terms, TimeProvider clock)
    {
        _terms = terms;
        _clock = clock;
        _startedAt = clock.GetUtcNow();
        Add(StandardNodes.Root, "Root", null, NodeTraits.Folder);
        Add(StandardNodes.Objects, "Objects", StandardNodes.Root, NodeTraits.Folder);
        Add(NodeId.Standard(Types), "Types", StandardNodes.Root, NodeTraits.Folder);
        Add(NodeId.Standard(Views), "Views", StandardNodes.Root, NodeTraits.Folder);
        AddServer();
        Place(new ExpandedNodeId(new NodeId(1, 0u)));
    }

    public Node? Find(NodeId id) => _nodes.GetValueOrDefault(id) is { IsRemoved: false } node ? node : null;

    /// <summary>Makes room in the namespace table for a node.</summary>
    public NodeId Place(ExpandedNodeId id)
    {
        while (_namespaces.Count <= id.Node.NamespaceIndex)
        {
            _namespaces.Add(_namespaces.Count == 1 ? _terms.ApplicationUri : Invariant($"{_terms.ApplicationUri}:{_namespaces.Count}"));
        }

        _namespaces.AddRange(id is { NamespaceUri: { } uri } && id.Resolve(_namespaces) is null ? [Uri.UnescapeDataString(uri)] : []);
        Set(StandardNodes.NamespaceArray, new Variant(BuiltInType.String, _namespaces.ToArray<object?>()));
        return id.Resolve(_namespaces) ?? throw new ArgumentException($"There is no room for the namespace of {id}.", nameof(id));
    }

    /// <summary>A variable has no value until it is set. Properties have the standard's names, which are of its namespace.</summary>
    public NodeId Add(NodeId id, string name, NodeId? parentId, NodeTraits traits)
    {
        _nodes.TryAdd(id, new Node(id));
        var node = _nodes[id];
        node.Name = new QualifiedName(traits.Type == NodeType.PropertyType ? default : id.NamespaceIndex, name);
        node.Traits = traits;
        node.IsRemoved = false;
        node.Value = new DataValue(default, StatusCode.BadWaitingForInitialData);
        node.Parent = parentId is null ? null : _nodes[parentId];
        node.Parent?.Children.Add(node);
        return id;
    }

    public void AddProperty(NodeId id, string name, NodeId parentId, Variant value, uint? dataType = null) =>
        Set(Add(id, name, parentId, NodeTraits.Of(value, NodeType.PropertyType) with { DataType = dataType }), value);

    /// <summary>With all below it.</summary>
    public void Remove(NodeId id)
    {
        if (Find(id) is { } node)
        {
            node.Children.ToList().ForEach(child => Remove(child.Id));
            node.Parent?.Children.Remove(node);
            node.IsRemoved = true;
            node.Value = new DataValue(default, StatusCode.BadNodeIdUnknown);
        }
    }

    /// <summary>An equal value keeps its time, which is how subscriptions tell that nothing changed.</summary>
    public void Set(NodeId id, Variant value, StatusCode status = StatusCode.Good)
    {
        var node = _nodes[id];
        var before = node.Value.Value;
        var isSame = before.Value is object?[] old && value.Value is object?[] elements ? old.SequenceEqual(elements) : before == value;
        if (!isSame || node.Value.Status != status)
        {
            node.Value = new DataValue(value, status, _clock.GetUtcNow());
        }
    }

    public void SetTime()
    {
        var now = _clock.GetUtcNow();
        var build = new BuildInfo(
            ServerTerms.ProductUri,
            "GridOps",
            _terms.Name,
            $"{typeof(AddressSpace).Assembly.GetName().Version}",
            null,
            _startedAt
        );
        Set(StandardNodes.CurrentTime, new Variant(BuiltInType.DateTime, now));
        Set(
            NodeId.Standard(Status),
            new Variant(BuiltInType.ExtensionObject, ExtensionObject.Of(new ServerStatus(_startedAt, now, 0, build, 0, new(null))))
        );
    }

    private void AddServer()
    {
        var server = Add(StandardNodes.Server, "Server", StandardNodes.Objects, new NodeTraits(NodeType.ServerType));
        AddProperty(
            NodeId.Standard(ServerArray),
            "ServerArray",
            server,
            new Variant(BuiltInType.String, new object?[] { _terms.ApplicationUri })
        );
        AddProperty(StandardNodes.NamespaceArray, "NamespaceArray", server, new Variant(BuiltInType.String, Array.Empty<object?>()));
        AddProperty(StandardNodes.ServiceLevel, "ServiceLevel", server, new Variant(BuiltInType.Byte, byte.MaxValue));

        var structure = new NodeTraits(NodeType.ServerStatusType)
        {
            ValueType = BuiltInType.ExtensionObject,
            DataType = ServerStatusDataType,
        };
        var status = Add(NodeId.Standard(Status), "ServerStatus", server, structure);
        var started = new Variant(BuiltInType.DateTime, _startedAt);
        var running = new Variant(BuiltInType.Int32, 0);
        Set(Add(NodeId.Standard(StartTime), "StartTime", status, NodeTraits.Of(started)), started);
        Add(StandardNodes.CurrentTime, "CurrentTime", status, NodeTraits.Of(started));
        Set(Add(StandardNodes.ServerState, "State", status, NodeTraits.Of(running) with { DataType = ServerStateType }), running);
        SetTime();

        var capabilities = Add(NodeId.Standard(Capabilities), "ServerCapabilities", server, new NodeTraits(NodeType.BaseObjectType));
        var points = new Variant(BuiltInType.UInt16, (ushort)Browser.MaxContinuationPoints);
        AddProperty(NodeId.Standard(MaxContinuationPoints), "MaxBrowseContinuationPoints", capabilities, points);
        var limits = Add(NodeId.Standard(OperationLimits), "OperationLimits", capabilities, NodeTraits.Folder);
        var most = new Variant(BuiltInType.UInt32, (uint)_terms.MaxOperations);
        AddProperty(StandardNodes.MaxNodesPerRead, "MaxNodesPerRead", limits, most);
        AddProperty(StandardNodes.MaxNodesPerWrite, "MaxNodesPerWrite", limits, most);
        AddProperty(StandardNodes.MaxMonitoredItemsPerCall, "MaxMonitoredItemsPerCall", limits, most);
        AddProperty(
            NodeId.Standard(MaxNodesPerBrowse),
            "MaxNodesPerBrowse",
            limits,
            new Variant(BuiltInType.UInt32, (uint)Browser.MaxNodes)
        );
    }
}
