using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Server;

namespace GridOps.SimulatedPlant;

/// <summary>A word is a UInt32 here, and any other number a Double, whatever type the real device gives it.</summary>
internal sealed class UaBank(UaServer server) : IPointBank
{
    private const uint ArgumentType = 296;

    private readonly Dictionary<Point, (Signal Signal, PointUse Use)> _points = [];
    private readonly Dictionary<string, NodeId> _nodes = [];
    private readonly Dictionary<string, double> _arguments = [];

    public event Action<Point>? Written;

    public void Add(Point point, Signal signal, PointUse use) => _points[point] = (signal, use | _points.GetValueOrDefault(point).Use);

    public void Open()
    {
        foreach (var same in _points.GroupBy(each => each.Key.Node))
        {
            var (point, (signal, _)) = same.First();
            var use = same.Aggregate(PointUse.Read, (all, each) => all | each.Value.Use);
            var points = same.Select(each => each.Key).ToList();
            if (point.Owner is { } owner)
            {
                server.Edit(nodes => AddMethod(nodes, point, owner, use.HasFlag(PointUse.Argument)));
                continue;
            }

            var zero = Variant.FromNumber(0, use.HasFlag(PointUse.Word) ? BuiltInType.UInt32 : BuiltInType.Double).GetValueOrDefault();
            var value = points.Max(each => each.Index) is { } last
                ? zero with
                {
                    Value = Enumerable.Repeat(zero.Value, last + 1).ToArray(),
                }
                : zero;
            Action<Variant>? onWrite = use.HasFlag(PointUse.Written) ? _ => points.ForEach(each => Written?.Invoke(each)) : null;
            _nodes[point.Node] = server.AddVariable(
                ExpandedNodeId.Parse(point.Node),
                signal.Asset,
                point.Node[(point.Node.LastIndexOf('=') + 1)..],
                value,
                onWrite
            );
        }
    }

    public double Get(Point point)
    {
        var number = _arguments.GetValueOrDefault(point.Node, double.NaN);
        if (point.Owner is null)
        {
            server.Edit(nodes =>
            {
                var value = nodes.Find(_nodes[point.Node])!.Value.Value;
                number = (value.Value is object?[] elements ? value with { Value = elements[point.Index ?? 0] } : value)
                    .AsNumber()
                    .GetValueOrDefault();
            });
        }

        return number;
    }

    public void Set(Point point, double number) =>
        server.Edit(nodes =>
        {
            var id = _nodes[point.Node];
            var before = nodes.Find(id)!.Value.Value;
            var value = Variant.FromNumber(number, before.Type) ?? before;
            if (before.Value is object?[] elements && value != before)
            {
                value = before with { Value = elements.Select((each, index) => index == point.Index ? value.Value : each).ToArray() };
            }

            nodes.Set(id, value, double.IsNaN(number) ? StatusCode.BadNoCommunication : StatusCode.Good);
        });

    public void AsOneStep(Action work) => server.Edit(_ => work());

    private void AddMethod(AddressSpace nodes, Point point, string owner, bool hasArgument)
    {
        var ownerId = nodes.Place(ExpandedNodeId.Parse(owner));
        var id = nodes.Place(ExpandedNodeId.Parse(point.Node));
        if (nodes.Find(ownerId) is null)
        {
            nodes.Add(ownerId, $"{ownerId.Identifier}", StandardNodes.Objects, new NodeTraits(NodeType.BaseObjectType));
        }

        nodes.Add(id, $"{id.Identifier}", ownerId, new NodeTraits(default) { OnCall = arguments => Call(point, arguments, hasArgument) });
        if (hasArgument)
        {
            var argument = ExtensionObject.Of(
                new Argument("Value", NodeId.Standard((uint)BuiltInType.Double), -1, [], new LocalizedText(null))
            );
            nodes.AddProperty(
                new NodeId(1, $"arguments:{id}"),
                "InputArguments",
                id,
                new(BuiltInType.ExtensionObject, new object?[] { argument }),
                ArgumentType
            );
        }
    }

    private StatusCode Call(Point point, Variant[] arguments, bool hasArgument)
    {
        if (arguments.Length != (hasArgument ? 1 : 0))
        {
            return arguments.Length == 0 ? StatusCode.BadArgumentsMissing : StatusCode.BadTooManyArguments;
        }

        if ((hasArgument ? arguments[0].AsNumber() : 1) is not { } number || !double.IsFinite(number))
        {
            return StatusCode.BadInvalidArgument;
        }

        _arguments[point.Node] = number;
        Written?.Invoke(point);
        return StatusCode.Good;
    }
}
