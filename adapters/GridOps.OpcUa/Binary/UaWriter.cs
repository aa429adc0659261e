using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;

namespace GridOps.OpcUa.Binary;

/// <summary>Encodes one message.</summary>
internal sealed class UaWriter
{
    private readonly ArrayBufferWriter<byte> _buffer = new();

    public byte[] ToArray() => _buffer.WrittenSpan.ToArray();

    public void Write(object value) => Codec.For(value.GetType()).Write(this, value);

    public void WriteRaw(ReadOnlySpan<byte> bytes) => _buffer.Write(bytes);

    public void WriteNumber<T>(T value)
        where T : unmanaged => WriteRaw(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public void WriteString(string? text) => WriteBytes(text is null ? null : Encoding.UTF8.GetBytes(text));

    public void WriteBytes(byte[]? bytes)
    {
        WriteNumber(bytes?.Length ?? -1);
        WriteRaw(bytes);
    }

    public void WriteTime(DateTimeOffset time) => WriteNumber(Math.Max(0, (time - UaReader.Epoch).Ticks));

    public void WriteArray(Array values, Codec element)
    {
        WriteNumber(values.Length);
        foreach (var value in values)
        {
            element.Write(this, value);
        }
    }

    public void WriteNodeId(ExpandedNodeId id)
    {
        var (index, identifier) = (id.Node.NamespaceIndex, id.Node.Identifier);
        (int Form, object[] Fields) encoded = identifier switch
        {
            uint number when index == 0 && number <= byte.MaxValue => (0, [(byte)number]),
            uint number when index <= byte.MaxValue && number <= ushort.MaxValue => (1, [(byte)index, (ushort)number]),
            uint => (2, [index, identifier]),
            string => (3, [index, identifier]),
            Guid => (4, [index, identifier]),
            _ => (5, [index, Convert.FromBase64String(((OpaqueIdentifier)identifier).Base64)]),
        };
        WriteNumber((byte)(encoded.Form | (id.NamespaceUri is null ? 0 : 0x80)));
        Array.ForEach(encoded.Fields, Write);
        if (id.NamespaceUri is not null)
        {
            WriteString(id.NamespaceUri);
        }
    }

    public void WriteLocalizedText(LocalizedText text)
    {
        WriteNumber<byte>(0x02);
        WriteString(text.Text);
    }

    public void WriteExtensionObject(ExtensionObject structure)
    {
        Write(structure.EncodingId);
        WriteNumber((byte)(structure.Body is null ? 0 : 1));
        if (structure.Body is not null)
        {
            WriteBytes(structure.Body);
        }
    }

    /// <summary>A good status and an absent time are left out, which is how many PLCs want a write.</summary>
    public void WriteDataValue(DataValue value)
    {
        var (hasValue, hasStatus) = (value.Value.Type != BuiltInType.Null, value.Status != StatusCode.Good);
        var times = (value.SourceTime is null ? 0 : 0x04) | (value.ServerTime is null ? 0 : 0x08);
        WriteNumber((byte)((hasValue ? 0x01 : 0) | (hasStatus ? 0x02 : 0) | times));
        if (hasValue)
        {
            WriteVariant(value.Value);
        }

        if (hasStatus)
        {
            WriteNumber((uint)value.Status);
        }

        if (value.SourceTime is { } time)
        {
            WriteTime(time);
        }

        if (value.ServerTime is { } serverTime)
        {
            WriteTime(serverTime);
        }
    }

    public void WriteVariant(Variant variant)
    {
        WriteNumber((byte)((int)variant.Type | (variant.Value is object?[] _ ? 0x80 : 0)));
        if (variant.Value is object?[] values)
        {
            WriteArray(values, Codec.For(variant.Type));
        }
        else if (variant.Type != BuiltInType.Null)
        {
            Codec.For(variant.Type).Write(this, variant.Value);
        }
    }
}
