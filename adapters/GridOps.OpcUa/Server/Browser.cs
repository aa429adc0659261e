using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>Browsing, for one session (OPC 10000-4, 5.8).</summary>
internal sealed class Browser(AddressSpace nodes)
{
    public const int MaxContinuationPoints = 16;

    /// <summary>In one request.</summary>
    public const int MaxNodes = 200;

    private const int MaxReferences = 1000;
    private const int MaxPathLength = 32;

    private const uint References = 31;
    private const uint NonHierarchicalReferences = 32;
    private const uint HierarchicalReferences = 33;
    private const uint HasChild = 34;
    private const uint Aggregates = 44;

    /// <summary>Oldest first.</summary>
    private readonly List<Continuation> _continuations = [];

    public BrowseResult[] Browse(BrowseRequest request)
    {
        Services.Require(request.View.ViewId == NodeId.Null, StatusCode.BadViewIdUnknown);
        var most = request.RequestedMaxReferencesPerNode is > 0 and < MaxReferences
            ? (int)request.RequestedMaxReferencesPerNode
            : MaxReferences;

        // Those of earlier requests give way, as the standard has it.
        _continuations.RemoveRange(
            0,
            Math.Clamp(_continuations.Count + request.NodesToBrowse.Length - MaxContinuationPoints, 0, _continuations.Count)
        );
        return Array.ConvertAll(request.NodesToBrowse, browse => Page(browse, 0, most));
    }

    public BrowseResult[] BrowseNext(BrowseNextRequest request) =>
        Array.ConvertAll(request.ContinuationPoints, point =>
        {
            if (_continuations.Find(each => each.Point.AsSpan().SequenceEqual(point)) is not { } next)
            {
                return new BrowseResult(StatusCode.BadContinuationPointInvalid, null, []);
            }

            _continuations.Remove(next);
            return request.ReleaseContinuationPoints
                ? new BrowseResult(StatusCode.Good, null, [])
                : Page(next.Browse, next.Skipped, next.Most);
        });

    public BrowsePathResult Translate(BrowsePath path)
    {
        var node = nodes.Find(path.StartingNode);
        var status =
            node is null ? StatusCode.BadNodeIdUnknown
            : path.Elements.Length == 0 ? StatusCode.BadNothingToDo
            : Array.Exists(path.Elements, step => string.IsNullOrEmpty(step.TargetName.Name)) ? StatusCode.BadBrowseNameInvalid
            : path.Elements.Length > MaxPathLength ? StatusCode.BadNoMatch
            : StatusCode.Good;
        foreach (var step in status == StatusCode.Good ? path.Elements : [])
        {
            node = step.IsInverse
                ? (node is not null && node.Parent?.Name == step.TargetName && Leads(node, step) ? node.Parent : null)
                : node?.Children.Find(child => child.Name == step.TargetName && Leads(child, step));
        }

        return status == StatusCode.Good && node is not null
            ? new BrowsePathResult(status, [new BrowsePathTarget(new ExpandedNodeId(node.Id), uint.MaxValue)])
            : new BrowsePathResult(status == StatusCode.Good ? StatusCode.BadNoMatch : status, []);
    }

    private static bool Leads(Node child, RelativePathElement step) => IsOf(child.Reference, step.ReferenceTypeId, step.IncludeSubtypes);

    private static bool IsOf(Reference reference, NodeId asked, bool withSubtypes) =>
        asked is { NamespaceIndex: 0, Identifier: uint type }
        && (type == 0 || type == (uint)reference || (withSubtypes && SupertypesOf(reference).Contains(type)));

    private static uint[] SupertypesOf(Reference reference) =>
        reference switch
        {
            Reference.HasTypeDefinition => [NonHierarchicalReferences, References],
            Reference.Organizes => [HierarchicalReferences, References],
            _ => [Aggregates, HasChild, HierarchicalReferences, References],
        };

    private static ReferenceDescription To(Node target, Reference reference, bool isForward) =>
        new(
            NodeId.Standard((uint)reference),
            isForward,
            new ExpandedNodeId(target.Id),
            target.Name,
            new LocalizedText(target.Name.Name),
            target.Traits.Class,
            new ExpandedNodeId(target.Traits.Class == NodeClass.Method ? NodeId.Null : NodeId.Standard((uint)target.Traits.Type))
        );

    private static IEnumerable<ReferenceDescription> ReferencesOf(Node node, BrowseDirection direction)
    {
        foreach (var child in direction == BrowseDirection.Inverse ? [] : node.Children)
        {
            yield return To(child, child.Reference, isForward: true);
        }

        if (direction != BrowseDirection.Inverse && node.Traits.Class != NodeClass.Method)
        {
            var name = $"{node.Traits.Type}";
            var kind = node.Traits.Class == NodeClass.Object ? NodeClass.ObjectType : NodeClass.VariableType;
            var type = new ExpandedNodeId(NodeId.Standard((uint)node.Traits.Type));
            yield return new(
                NodeId.Standard((uint)Reference.HasTypeDefinition),
                true,
                type,
                new(0, name),
                new(name),
                kind,
                new(NodeId.Null)
            );
        }

        if (direction != BrowseDirection.Forward && node.Parent is { } parent)
        {
            yield return To(parent, node.Reference, isForward: false);
        }
    }

    private BrowseResult Page(BrowseDescription browse, int skipped, int most)
    {
        if (nodes.Find(browse.NodeId) is not { } node || !Enum.IsDefined(browse.Direction))
        {
            return new BrowseResult(
                Enum.IsDefined(browse.Direction) ? StatusCode.BadNodeIdUnknown : StatusCode.BadBrowseDirectionInvalid,
                null,
                []
            );
        }

        var page = ReferencesOf(node, browse.Direction)
            .Where(each => IsOf((Reference)(uint)each.ReferenceTypeId.Identifier, browse.ReferenceTypeId, browse.IncludeSubtypes))
            .Where(each => browse.NodeClassMask == 0 || (browse.NodeClassMask & (uint)each.NodeClass) != 0)
            .Skip(skipped)
            .Take(most + 1)
            .ToArray();
        if (page.Length <= most)
        {
            return new BrowseResult(StatusCode.Good, null, page);
        }

        if (_continuations.Count >= MaxContinuationPoints)
        {
            return new BrowseResult(StatusCode.BadNoContinuationPoints, null, []);
        }

        _continuations.Add(new Continuation(Guid.NewGuid().ToByteArray(), browse, skipped + most, most));
        return new BrowseResult(StatusCode.Good, _continuations[^1].Point, page[..most]);
    }

    private sealed record Continuation(byte[] Point, BrowseDescription Browse, int Skipped, int Most);
}
