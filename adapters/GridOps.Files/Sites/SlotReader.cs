using GridOps.Domain.Signals;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>Reads where one asset's raw numbers lie on one server.</summary>
/// <param name="server">Its protocol decides what a node is.</param>
/// <param name="protocol">What OPC UA allows.</param>
/// <param name="unit">The Modbus unit id of the nodes that name none.</param>
/// <param name="fill">Puts the asset's name and prefix into a node, and moves a register by its offset.</param>
internal sealed class SlotReader(FieldServer server, ProtocolRules protocol, int? unit, Func<string, string> fill)
{
    private static readonly string[] Types = [.. Enum.GetValues<WordType>().Select(type => type.Key())];

    private bool IsModbus => server.Modbus is not null;

    /// <summary>Null where it is a node of the server's protocol.</summary>
    public static string? FaultOf(string node, FieldServer server, ProtocolRules protocol) =>
        server.Modbus is null ? protocol.NodeFault(node)
        : ModbusAddress.Parse(node) is null ? $"{Spelling.Quote(node)} {ModbusAddress.Form}"
        : null;

    /// <summary>A node alone, in the type that the server gives it.</summary>
    public Point PointOf(Section section, string key, string text)
    {
        var node = fill(text);
        var fault = text == "" ? null : FaultOf(node, server, protocol);
        section.Refuse(fault is not null, key, fault ?? "");
        return new Point(IsModbus ? ModbusAddress.Parse(node)?.ToString() ?? node : node) { Unit = IsModbus ? unit : null };
    }

    /// <summary>Under a key: a node, or a section with one.</summary>
    public Slot Under(Section section, string key) =>
        section.HasSection(key) ? Of(section.Child(key)) : new Slot(PointOf(section, key, section.Text(key)));

    /// <param name="section">With the keys of a slot.</param>
    /// <param name="patterned">The node where it names none.</param>
    public Slot Of(Section section, string? patterned = null)
    {
        var ownUnit = section.OptionalWhole("unit", 0, 255);
        section.Refuse(ownUnit is not null && !IsModbus, "unit", "is for a Modbus server");
        var type = section.Choice("type", Types) is { } name ? Enum.Parse<WordType>(name, ignoreCase: true) : (WordType?)null;
        var order = section.Choice("word_order", ["high_first", "low_first"]);
        var point = (MethodOf(section) ?? PointOf(section, "node", section.OptionalText("node") ?? patterned ?? section.Text("node"))) with
        {
            Unit = IsModbus ? ownUnit ?? unit : null,
            Index = section.OptionalWhole("index", 0, 65_535),
        };
        section.Refuse(point.Index is not null && IsModbus, "index", "is for an array of an OPC UA server. Name the register itself");
        var slot = section.OptionalText("second_node") is { } second
            ? new Slot(point)
            {
                Second = PointOf(section, "second_node", second) with { Unit = point.Unit },
                Joined = type ?? WordType.Uint32,
                IsLowFirst = order == "low_first",
            }
            : new Slot(point with { Type = type, IsLowFirst = order == "low_first" && type?.Words() > 1 });
        section.Refuse(slot.Second is not null && slot.Joined.Words() != 2, "type", "must be one of 32 bits, for a value in two nodes");
        section.Refuse(order is not null && slot.Second is null && !IsModbus, "word_order", "needs a second_node");
        slot = slot with { Bit = section.OptionalWhole("bit", 0, 31), Missing = section.OptionalNumber("bad_when", Bounds.Any) };
        section.Refuse(
            slot.Bit >= 16 * (slot.Second is null ? type?.Words() ?? (IsModbus ? 1 : 2) : 2),
            "bit",
            "must be from 0 to 15, in a word of 16 bits"
        );
        section.Refuse(slot.Bit is not null && type?.IsWhole() == false, "bit", "needs a type of whole numbers");
        if (IsModbus && ModbusAddress.Parse(point.Node) is { } address)
        {
            section.Refuse(
                address.IsBit && (type is not null || slot.Bit is not null),
                "node",
                "is one bit, and has neither a type nor bits"
            );
            section.Refuse(address.Number + slot.Point.Type?.Words() > 65_536, "node", "leaves no room for its type before register 65535");
        }

        return slot;
    }

    private Point? MethodOf(Section section)
    {
        var method = section.OptionalText("method");
        section.Refuse(section.Has("object") != method is not null, null, "method and object go together");
        section.Refuse(
            method is not null && (IsModbus || section.Has("node")),
            "method",
            "is for an OPC UA server, in the place of a node"
        );
        return method is null
            ? null
            : PointOf(section, "method", method) with
            {
                Owner = PointOf(section, "object", section.OptionalText("object") ?? "").Node,
            };
    }
}
