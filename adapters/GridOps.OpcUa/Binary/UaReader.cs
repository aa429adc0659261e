using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace GridOps.OpcUa.Binary;

/// <summary>Decodes one message. No length in it is believed before the bytes that it promises are there.</summary>
internal sealed class UaReader(ReadOnlyMemory<byte> bytes)
{
    /// <summary>Of all the arrays of a message together: an element of one byte can take a hundred in memory.</summary>
    public const int MaxElements = 1 << 18;

    public const int MaxNesting = 16;

    internal static readonly DateTimeOffset Epoch = new(1601, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private int _elements;
    private int _nesting;

    public int Position { get; private set; }

    public ReadOnlyMemory<byte> Rest => bytes[Position..];

    /// <summary>The earliest time stands for no time at all.</summary>
    public static DateTimeOffset? Stated(DateTimeOffset time) => time > Epoch ? time : null;

    public T Read<T>() => (T)Codec.For(typeof(T)).Read(this)!;

    public ReadOnlySpan<byte> Take(int count)
    {
        if (count > bytes.Length - Position)
        {
            throw Malformed(Invariant($"it ends {(long)count + Position - bytes.Length} bytes early"));
        }

        Position += count;
        return bytes.Span.Slice(Position - count, count);
    }

    /// <summary>The wire is little-endian, as is every platform that GridOps runs on.</summary>
    public T ReadNumber<T>()
        where T : unmanaged => MemoryMarshal.Read<T>(Take(Unsafe.SizeOf<T>()));

    public string? ReadString() => ReadNumber<int>() is var length and >= 0 ? Encoding.UTF8.GetString(Take(length)) : null;

    public byte[]? ReadBytes() => ReadNumber<int>() is var length and >= 0 ? Take(length).ToArray() : null;

    public DateTimeOffset ReadTime() => Epoch.AddTicks(Math.Clamp(ReadNumber<long>(), 0, (DateTimeOffset.MaxValue - Epoch).Ticks));

    public int ReadCount()
    {
        var count = Math.Max(0, ReadNumber<int>());
        if (count > bytes.Length - Position)
        {
            throw Malformed(Invariant($"an array claims {count} elements in {bytes.Length - Position} bytes"));
        }

        _elements += count;
        return _elements <= MaxElements ? count : throw OverLimit(Invariant($"{MaxElements} array elements"));
    }

    public NodeId ReadNodeId() => ReadNodeId(ReadNumber<byte>());

    public ExpandedNodeId ReadExpandedNodeId()
    {
        var form = ReadNumber<byte>();
        return new ExpandedNodeId(ReadNodeId(form & 0x3F), Has(form, 0x80) ? ReadString() : null)
        {
            ServerIndex = Has(form, 0x40) ? ReadNumber<uint>() : 0,
        };
    }

    public LocalizedText ReadLocalizedText()
    {
        var mask = ReadNumber<byte>();
        _ = Has(mask, 0x01) ? ReadString() : null;
        return new LocalizedText(Has(mask, 0x02) ? ReadString() : null);
    }

    public ExtensionObject ReadExtensionObject() =>
        new(
            ReadNodeId(),
            ReadNumber<byte>() switch
            {
                0 => null,
                1 or 2 => ReadBytes(),
                var form => throw Malformed(Invariant($"a structure has the unknown encoding {form}")),
            }
        );

    public DataValue ReadDataValue()
    {
        var mask = ReadNumber<byte>();
        var value = new DataValue(
            Has(mask, 0x01) ? ReadVariant() : default,
            Has(mask, 0x02) ? (StatusCode)ReadNumber<uint>() : StatusCode.Good,
            Has(mask, 0x04) ? Stated(ReadTime()) : null
        );

        // The picoseconds of both times, and the server's own time.
        Take((Has(mask, 0x10) ? 2 : 0) + (Has(mask, 0x08) ? 8 : 0) + (Has(mask, 0x20) ? 2 : 0));
        return value;
    }

    public Variant ReadVariant()
    {
        var mask = ReadNumber<byte>();
        var type = (mask & 0x3F) switch
        {
            <= (int)BuiltInType.DiagnosticInfo and var known => (BuiltInType)known,

            // The standard reserves these, and has decoders take them as byte strings.
            <= 31 => BuiltInType.ByteString,
            var unknown => throw Malformed(Invariant($"a value has the unknown type {unknown}")),
        };
        if (type == BuiltInType.Null)
        {
            return mask == 0 ? default : throw Malformed("it has an array of no type");
        }

        if (mask == (int)BuiltInType.Double)
        {
            return new Variant(type, ReadNumber<double>());
        }

        Enter();
        var value = Has(mask, 0x80) ? ReadElements(Codec.For(type)) : Codec.For(type).Read(this);
        _ = Has(mask, 0x40) ? Take(4 * ReadCount()) : default;
        _nesting--;
        return new Variant(type, value);
    }

    public DiagnosticInfo SkipDiagnosticInfo()
    {
        Enter();
        var mask = ReadNumber<byte>();
        Take(4 * int.PopCount(mask & 0x0F));
        _ = Has(mask, 0x10) ? ReadString() : null;
        Take(Has(mask, 0x20) ? 4 : 0);
        _ = Has(mask, 0x40) ? SkipDiagnosticInfo() : null;
        _nesting--;
        return DiagnosticInfo.None;
    }

    private static bool Has(int mask, int bit) => (mask & bit) != 0;

    private static UaException Malformed(string cause) => new(StatusCode.BadDecodingError, $"A message is malformed: {cause}");

    private static UaException OverLimit(string limit) => new(StatusCode.BadEncodingLimitsExceeded, $"A message has more than {limit}");

    private void Enter()
    {
        if (++_nesting > MaxNesting)
        {
            throw OverLimit(Invariant($"{MaxNesting} levels of nesting"));
        }
    }

    private object?[] ReadElements(Codec element)
    {
        var values = new object?[ReadCount()];
        for (var index = 0; index < values.Length; index++)
        {
            values[index] = element.Read(this);
        }

        return values;
    }

    private NodeId ReadNodeId(int form) =>
        form switch
        {
            0 => new NodeId(0, (uint)ReadNumber<byte>()),
            1 => new NodeId(ReadNumber<byte>(), (uint)ReadNumber<ushort>()),
            2 => new NodeId(ReadNumber<ushort>(), ReadNumber<uint>()),
            3 => new NodeId(ReadNumber<ushort>(), ReadString() ?? ""),
            4 => new NodeId(ReadNumber<ushort>(), new Guid(Take(16))),
            5 => new NodeId(ReadNumber<ushort>(), new OpaqueIdentifier(Convert.ToBase64String(ReadBytes() ?? []))),
            _ => throw Malformed(Invariant($"a node id has the unknown form {form}")),
        };
}
