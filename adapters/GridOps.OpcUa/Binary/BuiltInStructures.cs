namespace GridOps.OpcUa.Binary;

internal sealed record QualifiedName(ushort NamespaceIndex, string? Name)
{
    public static QualifiedName Null { get; } = new(0, null);

    public override string ToString() => Name ?? "";
}

internal sealed record LocalizedText(string? Text)
{
    public override string ToString() => Text ?? "";
}

/// <summary>Diagnostics are never asked for, and are skipped where a server sends them anyway.</summary>
internal sealed record DiagnosticInfo
{
    public static DiagnosticInfo None { get; } = new();
}

/// <summary>A structure that stays encoded until someone asks for it by type.</summary>
internal sealed record ExtensionObject(NodeId EncodingId, byte[]? Body)
{
    public static ExtensionObject Null { get; } = new(NodeId.Null, null);

    public static ExtensionObject Of(object structure)
    {
        var writer = new UaWriter();
        writer.Write(structure);
        return new ExtensionObject(EncodingIdAttribute.Of(structure.GetType()), writer.ToArray());
    }

    /// <summary>Null where it holds something else.</summary>
    public T? As<T>()
        where T : class => Body is not null && EncodingId == EncodingIdAttribute.Of(typeof(T)) ? new UaReader(Body).Read<T>() : null;

    public override string ToString() => $"structure {EncodingId}";
}

/// <summary>The node id of a structure's binary encoding.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class EncodingIdAttribute(uint id) : Attribute
{
    public uint Id { get; } = id;

    public static NodeId Of(Type type) => Codec.For(type).EncodingId ?? throw new ArgumentException($"{type.Name} has no encoding id.");
}
