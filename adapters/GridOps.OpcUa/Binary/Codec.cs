using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;

namespace GridOps.OpcUa.Binary;

/// <summary>
/// How one .NET type goes on the wire (OPC 10000-6, 5.2). A structure is a record whose constructor lists the standard's fields
/// in the standard's order, so each message is declared once for both directions.
/// </summary>
internal sealed record Codec(Func<UaReader, object?> Read, Action<UaWriter, object?> Write, NodeId? EncodingId = null)
{
    /// <summary>Indexed by <see cref="BuiltInType"/>, less one.</summary>
    private static readonly (Type Type, Codec Codec)[] BuiltIns =
    [
        Of(reader => reader.ReadNumber<byte>() != 0, (writer, value) => writer.WriteNumber((byte)(value ? 1 : 0))),
        Number<sbyte>(),
        Number<byte>(),
        Number<short>(),
        Number<ushort>(),
        Number<int>(),
        Number<uint>(),
        Number<long>(),
        Number<ulong>(),
        Number<float>(),
        Number<double>(),
        Of(reader => reader.ReadString(), (writer, value) => writer.WriteString(value)),
        Of(reader => reader.ReadTime(), (writer, value) => writer.WriteTime(value)),
        Of(reader => new Guid(reader.Take(16)), (writer, value) => writer.WriteRaw(value.ToByteArray())),
        Of(reader => reader.ReadBytes(), (writer, value) => writer.WriteBytes(value)),
        Of(reader => reader.ReadString(), (writer, value) => writer.WriteString(value)),
        Of(reader => reader.ReadNodeId(), (writer, value) => writer.WriteNodeId(new ExpandedNodeId(value))),
        Of(reader => reader.ReadExpandedNodeId(), (writer, value) => writer.WriteNodeId(value)),
        Of(reader => (StatusCode)reader.ReadNumber<uint>(), (writer, value) => writer.WriteNumber((uint)value)),
        (typeof(QualifiedName), OfRecord(typeof(QualifiedName))),
        Of(reader => reader.ReadLocalizedText(), (writer, value) => writer.WriteLocalizedText(value)),
        Of(reader => reader.ReadExtensionObject(), (writer, value) => writer.WriteExtensionObject(value)),
        Of(reader => reader.ReadDataValue(), (writer, value) => writer.WriteDataValue(value)),
        Of(reader => reader.ReadVariant(), (writer, value) => writer.WriteVariant(value)),
        Of(reader => reader.SkipDiagnosticInfo(), (writer, _) => writer.WriteNumber<byte>(0)),
    ];

    private static readonly ConcurrentDictionary<Type, Codec> Known = new(
        BuiltIns.DistinctBy(each => each.Type).Select(each => KeyValuePair.Create(each.Type, each.Codec))
    );

    public static Codec For(BuiltInType type) => BuiltIns[(int)type - 1].Codec;

    public static Codec For(Type type) => Known.GetOrAdd(type, each => each.IsEnum ? OfEnum(each)
            : each.GetElementType() is { } element ? OfArray(element)
            : OfRecord(each));

    private static (Type, Codec) Of<T>(Func<UaReader, T> read, Action<UaWriter, T> write) =>
        (typeof(T), new Codec(reader => read(reader), (writer, value) => write(writer, (T)value!)));

    private static (Type, Codec) Number<T>()
        where T : unmanaged => Of(reader => reader.ReadNumber<T>(), (writer, value) => writer.WriteNumber(value));

    private static Codec OfEnum(Type type) =>
        new(
            reader => Enum.ToObject(type, reader.ReadNumber<int>()),
            (writer, value) => writer.WriteNumber(Convert.ToInt32(value, CultureInfo.InvariantCulture))
        );

    /// <summary>A null array reads as an empty one.</summary>
    private static Codec OfArray(Type elementType)
    {
        var element = For(elementType);
        return new Codec(
            reader =>
            {
                var array = Array.CreateInstance(elementType, reader.ReadCount());
                for (var index = 0; index < array.Length; index++)
                {
                    array.SetValue(element.Read(reader), index);
                }

                return array;
            },
            (writer, value) => writer.WriteArray((Array)value!, element)
        );
    }

    private static Codec OfRecord(Type type)
    {
        var constructor = type.GetConstructors().Single();
        var create = ConstructorInvoker.Create(constructor);
        var properties = Array.ConvertAll(constructor.GetParameters(), parameter => type.GetProperty(parameter.Name!)!);
        var fields = new Lazy<Codec[]>(() => Array.ConvertAll(properties, property => For(property.PropertyType)));
        return new Codec(
            reader =>
            {
                var values = new object?[properties.Length];
                for (var index = 0; index < values.Length; index++)
                {
                    values[index] = fields.Value[index].Read(reader);
                }

                return create.Invoke(values.AsSpan());
            },
            (writer, value) =>
            {
                foreach (var (property, field) in properties.Zip(fields.Value))
                {
                    field.Write(writer, property.GetValue(value));
                }
            },
            type.GetCustomAttribute<EncodingIdAttribute>() is { } attribute ? NodeId.Standard(attribute.Id) : null
        );
    }
}
