using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa;

/// <summary>A node below another, with its id by namespace URI.</summary>
public sealed record ChildNode(ExpandedNodeId Node, string Name, bool IsVariable);

/// <summary>A variable as the present user may use it. A type that is not known, or abstract, is that of its present value.</summary>
public sealed record VariableInfo(DataValue Value, BuiltInType Type, bool IsWritable)
{
    internal bool IsArray { get; init; }
}

/// <summary>Finding out what a server holds.</summary>
public static class Browsing
{
    /// <summary>Ends a browse of a server that hands out continuation points for ever.</summary>
    private const int MaxReferences = 100_000;

    private const uint ReferencesPerCall = 1000;
    private const uint AllFields = 0x3F;
    private const int CurrentWrite = 0x02;
    private const int MaxTypeDepth = 16;
    private const uint EnumerationType = 29;

    public static async Task<IReadOnlyList<ChildNode>> BrowseAsync(
        this UaClient client,
        ExpandedNodeId parent,
        CancellationToken cancellation
    )
    {
        var references = await client.FollowAsync(
            client.Resolve(parent),
            BrowseDirection.Forward,
            StandardNodes.HierarchicalReferences,
            cancellation
        );
        return
        [
            .. references
                .Where(each => each.NodeId.ServerIndex == 0)
                .DistinctBy(each => each.NodeId)
                .Select(each => new ChildNode(
                    each.NodeId.WithUri(client.Namespaces),
                    each.DisplayName.Text ?? each.BrowseName.ToString(),
                    each.NodeClass == NodeClass.Variable
                )),
        ];
    }

    public static Task<IReadOnlyList<VariableInfo>> DescribeAsync(
        this UaClient client,
        IReadOnlyList<ExpandedNodeId> nodes,
        CancellationToken cancellation
    ) => client.DescribeAsync(nodes, client.Options.Timeout, cancellation);

    /// <summary>
    /// The server itself knows a variable's type and access. Its value may have to come from a device, which gets only so long.
    /// </summary>
    internal static async Task<IReadOnlyList<VariableInfo>> DescribeAsync(
        this UaClient client,
        IReadOnlyList<ExpandedNodeId> nodes,
        TimeSpan patience,
        CancellationToken cancellation
    )
    {
        AttributeId[] attributes = [AttributeId.DataType, AttributeId.UserAccessLevel, AttributeId.ValueRank];
        ReadValueId[] reads = [.. nodes.Select(client.Resolve).SelectMany(node => attributes.Select(each => ReadValueId.Of(node, each)))];
        var described = (await client.ReadAsync(reads, cancellation)).Chunk(attributes.Length);
        var (variables, types) = (new List<VariableInfo>(), new Dictionary<NodeId, BuiltInType?>());
        foreach (var (value, facts) in (await client.ReadApartAsync(nodes, patience, cancellation)).Zip(described))
        {
            var dataType = facts[0].Value.Value as NodeId ?? NodeId.Null;
            if (!types.TryGetValue(dataType, out var type))
            {
                types[dataType] = type = await client.BuiltInTypeOfAsync(dataType, cancellation);
            }

            variables.Add(
                new VariableInfo(value, type ?? value.Value.Type, ((int)(facts[1].Value.AsNumber() ?? 0) & CurrentWrite) != 0)
                {
                    IsArray = facts[2].Value.AsNumber() >= 0 || value.Value.Value is object?[],
                }
            );
        }

        return variables;
    }

    /// <summary>The status is bad where the node is no method. An argument that is no scalar of a known type is Null.</summary>
    internal static async Task<(StatusCode Status, bool IsExecutable, List<BuiltInType> Arguments)> DescribeMethodAsync(
        this UaClient client,
        ExpandedNodeId method,
        CancellationToken cancellation
    )
    {
        var executable = (await client.ReadAsync([ReadValueId.Of(client.Resolve(method), AttributeId.UserExecutable)], cancellation))[0];
        var properties = executable.Status.IsBad()
            ? []
            : await client.FollowAsync(client.Resolve(method), BrowseDirection.Forward, StandardNodes.HasProperty, cancellation);
        var types = new List<BuiltInType>();
        if (properties.Find(each => each.BrowseName.Name == "InputArguments") is { } inputs)
        {
            var listed = (await client.ReadAsync([inputs.NodeId], cancellation))[0].Value.Value as object?[] ?? [];
            foreach (var argument in listed.Take(2).Select(each => (each as ExtensionObject)?.As<Argument>()))
            {
                types.Add(
                    (argument is { ValueRank: < 0 } ? await client.BuiltInTypeOfAsync(argument.DataType, cancellation) : null)
                        ?? BuiltInType.Null
                );
            }
        }

        return (executable.Status, executable.Value.Value is true, types);
    }

    /// <summary>A vendor's own type, such as a PLC's REAL, goes on the wire as the built-in type that it derives from.</summary>
    private static async Task<BuiltInType?> BuiltInTypeOfAsync(this UaClient client, NodeId dataType, CancellationToken cancellation)
    {
        for (var depth = 0; depth < MaxTypeDepth; depth++)
        {
            if (dataType is { NamespaceIndex: 0, Identifier: uint number and <= EnumerationType })
            {
                return number == EnumerationType ? BuiltInType.Int32
                    : number is > 0 and < (uint)BuiltInType.Variant ? (BuiltInType)number
                    : null;
            }

            try
            {
                var parents = await client.FollowAsync(dataType, BrowseDirection.Inverse, StandardNodes.HasSubtype, cancellation);
                dataType = parents.FirstOrDefault()?.NodeId.Resolve(client.Namespaces) ?? NodeId.Null;
            }
            catch (UaException) when (client.Current.Channel.IsOpen)
            {
                return null;
            }
        }

        return null;
    }

    private static async Task<List<ReferenceDescription>> FollowAsync(
        this UaClient client,
        NodeId node,
        BrowseDirection direction,
        NodeId referenceType,
        CancellationToken cancellation
    )
    {
        var (link, references) = (client.Current, new List<ReferenceDescription>());
        var request = new BrowseRequest(
            new ViewDescription(NodeId.Null, UaReader.Epoch, 0),
            ReferencesPerCall,
            [new(node, direction, referenceType, true, 0, AllFields)]
        );
        var results = (await link.CallAsync(request, cancellation)).Results;
        for (var calls = 1; calls < MaxReferences && references.Count < MaxReferences; calls++)
        {
            if (results is not [var result] || result.Status.IsBad())
            {
                throw new UaException(
                    results.FirstOrDefault()?.Status ?? StatusCode.BadUnknownResponse,
                    "The server cannot browse that node"
                );
            }

            references.AddRange(result.References);
            if (result.ContinuationPoint is null or [])
            {
                return references;
            }

            results = (await link.CallAsync(new BrowseNextRequest(false, [result.ContinuationPoint]), cancellation)).Results;
        }

        throw new UaException(StatusCode.BadTooManyOperations, Invariant($"That node has more than {MaxReferences} references"));
    }
}
