using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace GridOps.OpcUa;

/// <summary>The built-in types of OPC 10000-6, 5.1.2. Each number is also the node id of its data type.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the standard's names.")]
public enum BuiltInType
{
    Null,
    Boolean,
    SByte,
    Byte,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float,
    Double,
    String,
    DateTime,
    Guid,
    ByteString,
    XmlElement,
    NodeId,
    ExpandedNodeId,
    StatusCode,
    QualifiedName,
    LocalizedText,
    ExtensionObject,
    DataValue,
    Variant,
    DiagnosticInfo,
}

/// <summary>A value of a built-in type. An array of them, of any rank, is held flat as <c>object?[]</c>.</summary>
public readonly record struct Variant(BuiltInType Type, object? Value)
{
    /// <summary>A scalar number, or a Boolean as 1 or 0. Null for anything else.</summary>
    public double? AsNumber() =>
        Value switch
        {
            double number => number,

            // By way of its shortest decimal, so that a Float that shows as 0.1 does not read as 0.10000000149.
            float number => Widen(number),
            bool or sbyte or byte or short or ushort or int or uint or long or ulong => Convert.ToDouble(
                Value,
                CultureInfo.InvariantCulture
            ),
            _ => null,
        };

    /// <summary>A number as a value of the given type, rounded to the nearest. Null where the type cannot hold it.</summary>
    public static Variant? FromNumber(double number, BuiltInType type)
    {
        var whole = Math.Round(number, MidpointRounding.AwayFromZero);
        object? value = type switch
        {
            _ when !double.IsFinite(number) => null,
            BuiltInType.Boolean when number is 0 or 1 => number == 1,
            BuiltInType.SByte when whole is >= sbyte.MinValue and <= sbyte.MaxValue => (sbyte)whole,
            BuiltInType.Byte when whole is >= 0 and <= byte.MaxValue => (byte)whole,
            BuiltInType.Int16 when whole is >= short.MinValue and <= short.MaxValue => (short)whole,
            BuiltInType.UInt16 when whole is >= 0 and <= ushort.MaxValue => (ushort)whole,
            BuiltInType.Int32 when whole is >= int.MinValue and <= int.MaxValue => (int)whole,
            BuiltInType.UInt32 when whole is >= 0 and <= uint.MaxValue => (uint)whole,

            // As doubles, the largest 64-bit integers round up to the first number that does not fit.
            BuiltInType.Int64 when whole is >= long.MinValue and < long.MaxValue => (long)whole,
            BuiltInType.UInt64 when whole is >= 0 and < ulong.MaxValue => (ulong)whole,
            BuiltInType.Float when float.IsFinite((float)number) => (float)number,
            BuiltInType.Double => number,
            _ => null,
        };
        return value is null ? null : new Variant(type, value);
    }

    private static double Widen(float number)
    {
        Span<char> text = stackalloc char[32];
        return float.IsFinite(number) && number.TryFormat(text, out var length, provider: CultureInfo.InvariantCulture)
            ? double.Parse(text[..length], CultureInfo.InvariantCulture)
            : number;
    }
}

/// <summary>A value with its status, and the time at which its source says it arose.</summary>
public readonly record struct DataValue(Variant Value, StatusCode Status = StatusCode.Good, DateTimeOffset? SourceTime = null)
{
    /// <summary>Only the server sends it. The client passes over it.</summary>
    internal DateTimeOffset? ServerTime { get; init; }
}
