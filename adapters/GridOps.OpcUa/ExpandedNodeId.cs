using System.Buffers.Text;
using System.Globalization;
using System.Text.RegularExpressions;

namespace GridOps.OpcUa;

/// <summary>A node whose namespace may be named by its URI, which outlives a restart of the server as an index need not.</summary>
public sealed partial record ExpandedNodeId(NodeId Node, string? NamespaceUri = null)
{
    internal uint ServerIndex { get; init; }

    /// <summary>Reads the text form of OPC 10000-6, 5.1.12. All that follows <c>s=</c> is the identifier, semicolons included.</summary>
    /// <exception cref="FormatException">With the cause.</exception>
    public static ExpandedNodeId Parse(string text)
    {
        var match = TextForm().Match(text);
        if (!match.Success)
        {
            throw new FormatException($"'{text}' is not a node id. Write ns=2;s=Name, ns=2;i=1001 or nsu=URI;s=Name");
        }

        ushort index = 0;
        if (match.Groups["index"].Success && !ushort.TryParse(match.Groups["index"].Value, CultureInfo.InvariantCulture, out index))
        {
            throw new FormatException($"'{text}' has a namespace index above 65535");
        }

        var value = match.Groups["value"].Value;
        object identifier = match.Groups["kind"].Value switch
        {
            "s" => value,
            "i" when uint.TryParse(value, NumberStyles.None, CultureInfo.InvariantCulture, out var number) => number,
            "g" when Guid.TryParse(value, out var guid) => guid,
            "b" when Base64.IsValid(value) => new OpaqueIdentifier(Convert.ToBase64String(Convert.FromBase64String(value))),
            "i" => throw new FormatException($"'{text}' needs a whole number after i="),
            "g" => throw new FormatException($"'{text}' needs a GUID after g="),
            _ => throw new FormatException($"'{text}' needs base64 after b="),
        };
        return new ExpandedNodeId(new NodeId(index, identifier), match.Groups["uri"].Success ? match.Groups["uri"].Value : null);
    }

    /// <summary>Null where the server's namespace table lacks the URI.</summary>
    public NodeId? Resolve(IReadOnlyList<string> namespaces)
    {
        if (NamespaceUri is null)
        {
            return Node;
        }

        // The text form escapes semicolons and per cent signs, but people paste URIs as the server shows them.
        var table = namespaces.ToList();
        var index = table.Contains(NamespaceUri) ? table.IndexOf(NamespaceUri) : table.IndexOf(Uri.UnescapeDataString(NamespaceUri));
        return index is < 0 or > ushort.MaxValue ? null : Node with { NamespaceIndex = (ushort)index };
    }

    /// <summary>The same node by its namespace's URI. Nodes of the standard's own namespace keep their short form.</summary>
    public ExpandedNodeId WithUri(IReadOnlyList<string> namespaces) =>
        NamespaceUri is null && Node.NamespaceIndex > 0 && Node.NamespaceIndex < namespaces.Count
            ? new(Node with { NamespaceIndex = 0 }, namespaces[Node.NamespaceIndex].Replace("%", "%25").Replace(";", "%3B"))
            : this;

    public override string ToString() => NamespaceUri is null ? Node.ToString() : $"nsu={NamespaceUri};{Node.IdentifierText}";

    [GeneratedRegex(@"\A(ns=(?<index>[0-9]+);|nsu=(?<uri>.+?);)?(?<kind>[isgb])=(?<value>.+)\z", RegexOptions.Singleline)]
    private static partial Regex TextForm();
}
