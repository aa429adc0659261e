using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Server;

namespace GridOps.Scada.Serving;

/// <summary>The service's nodes by their paths, which are also their ids, such as Assets/battery/soc.</summary>
internal sealed class Tree(AddressSpace nodes)
{
    public const string Namespace = "urn:GridOps:site";

    private const uint RangeType = 884;
    private const uint UnitType = 887;

    private readonly ushort _index = nodes.Place(new ExpandedNodeId(new NodeId(0, ""), Namespace)).NamespaceIndex;

    public static Variant Number(double value) => new(BuiltInType.Double, value);

    public static Variant Count(long value) => new(BuiltInType.UInt32, (uint)value);

    public static Variant Flag(bool value) => new(BuiltInType.Boolean, value);

    public static Variant Text(string value) => new(BuiltInType.String, value);

    public static Variant? Time(DateTimeOffset? value) => value is null ? null : new Variant(BuiltInType.DateTime, value);

    public static Variant List<T>(BuiltInType type, IEnumerable<T> values) => new(type, values.Cast<object?>().ToArray());

    public static Variant ValueOf(Quantity quantity, double value) => quantity.IsFlag() ? Flag(value != 0) : Number(value);

    public static NodeTraits Variable(BuiltInType type, string description) =>
        new(NodeType.BaseDataVariableType) { ValueType = type, Description = description };

    /// <summary>A name with a slash in it stays one step of a path.</summary>
    public static string Step(string name) => name.Replace("%", "%25").Replace("/", "%2F");

    public void AddFolder(string path) => Add(path, NodeTraits.Folder);

    public void Add(string path, NodeTraits traits)
    {
        var slash = path.LastIndexOf('/');
        nodes.Add(IdOf(path), Uri.UnescapeDataString(path[(slash + 1)..]), slash < 0 ? StandardNodes.Objects : IdOf(path[..slash]), traits);
    }

    /// <summary>A flag, or a number with its unit and, where that is known, its range (OPC 10000-8, 5.3.2).</summary>
    public void AddSignal(string path, Quantity quantity, NodeTraits traits, (double Min, double Max)? range = null)
    {
        if (UnitOf(quantity) is not { } unit)
        {
            Add(path, traits with { ValueType = BuiltInType.Boolean });
            return;
        }

        Add(path, traits with { Type = range is null ? NodeType.AnalogUnitType : NodeType.AnalogItemType, ValueType = BuiltInType.Double });
        AddStructure(path, "EngineeringUnits", unit, UnitType);
        if (range is var (min, max))
        {
            AddStructure(path, "EURange", new ValueRange(min, max), RangeType);
        }
    }

    public void Remove(string path) => nodes.Remove(IdOf(path));

    /// <summary>Null for a value that there is none of now.</summary>
    public void Set(string path, Variant? value, StatusCode status = StatusCode.Good) =>
        nodes.Set(IdOf(path), status.IsBad() ? default : value ?? default, value is null ? StatusCode.BadNoData : status);

    private static EngineeringUnit? UnitOf(Quantity quantity) =>
        quantity switch
        {
            _ when quantity.IsFlag() => null,
            Quantity.ReactiveMvar or Quantity.ReactiveSetpointMvar => EngineeringUnit.Of("MAR", "Mvar", "megavar"),
            Quantity.EnergyDueMwh => EngineeringUnit.Of("MWH", "MW·h", "megawatt hour"),
            Quantity.FrequencyHz => EngineeringUnit.Of("HTZ", "Hz", "hertz"),
            Quantity.Soc or Quantity.VoltagePu or Quantity.Position or Quantity.PositionSetpoint => EngineeringUnit.Of("C62", "1", "one"),
            _ => EngineeringUnit.Of("MAW", "MW", "megawatt"),
        };

    private NodeId IdOf(string path) => new(_index, path);

    private void AddStructure(string path, string name, object structure, uint dataType) =>
        nodes.AddProperty(
            IdOf($"{path}/{name}"),
            name,
            IdOf(path),
            new Variant(BuiltInType.ExtensionObject, ExtensionObject.Of(structure)),
            dataType
        );
}
