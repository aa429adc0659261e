using System.Globalization;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>Reading and writing (OPC 10000-4, 5.10), and calling (5.11).</summary>
internal sealed class Attributes(AddressSpace nodes, TimeProvider clock)
{
    private const byte Readable = 1;
    private const byte ReadableAndWritable = 3;

    /// <summary>Judges each write request as a whole.</summary>
    public Func<IReadOnlyList<(NodeId Node, Variant Value)>, bool>? Admits { get; set; }

    /// <summary>The part of an array that a range such as 2 or 2:5 names (OPC 10000-4, 7.27).</summary>
    public static DataValue Within(DataValue value, string? indexRange)
    {
        if (string.IsNullOrEmpty(indexRange))
        {
            return value;
        }

        if (RangeOf(indexRange) is not var (first, last))
        {
            return new DataValue(default, StatusCode.BadIndexRangeInvalid);
        }

        return value.Value.Value is object?[] elements && first < elements.Length
            ? value with { Value = value.Value with { Value = elements[first..(Math.Min(last, elements.Length - 1) + 1)] } }
            : new DataValue(default, StatusCode.BadIndexRangeNoData);
    }

    /// <summary>With the times that were asked for.</summary>
    public static DataValue Stamped(DataValue value, TimestampsToReturn asked, DateTimeOffset now) =>
        value with
        {
            SourceTime = asked is TimestampsToReturn.Source or TimestampsToReturn.Both ? value.SourceTime : null,
            ServerTime = asked is TimestampsToReturn.Server or TimestampsToReturn.Both ? now : null,
        };

    public DataValue[] Read(ReadRequest request, ServerUser user)
    {
        Services.Require(request.MaxAge >= 0, StatusCode.BadMaxAgeInvalid);
        Services.Require(Enum.IsDefined(request.Timestamps), StatusCode.BadTimestampsToReturnInvalid);
        var now = clock.GetUtcNow();
        return Array.ConvertAll(request.NodesToRead, read => Stamped(Read(read, user), request.Timestamps, now));
    }

    public StatusCode[] Write(WriteValue[] request, ServerSession session) =>
        Admits?.Invoke([.. request.Select(write => (write.NodeId, write.Value.Value))]) == false
            ? [.. request.Select(_ => StatusCode.BadUserAccessDenied)]
            : Array.ConvertAll(request, write => Write(write, session));

    public CallMethodResult Call(CallMethodRequest call, ServerUser user)
    {
        var status =
            nodes.Find(call.ObjectId) is null ? StatusCode.BadNodeIdUnknown
            : nodes.Find(call.MethodId) is not { Traits.OnCall: { } onCall } method || method.Parent?.Id != call.ObjectId
                ? StatusCode.BadMethodInvalid
            : user.MayWrite ? onCall(call.InputArguments)
            : StatusCode.BadUserAccessDenied;
        return new CallMethodResult(status, [], [], []);
    }

    private static (int First, int Last)? RangeOf(string text)
    {
        var ends = Array.ConvertAll(text.Split(':', 3), end =>
            int.TryParse(end, NumberStyles.None, CultureInfo.InvariantCulture, out var index) ? index : -1
        );
        return ends switch
        {
            [>= 0 and var only] => (only, only),
            [>= 0 and var first, var last] when first < last => (first, last),
            _ => null,
        };
    }

    private static Variant? AttributeOf(Node node, AttributeId attribute, ServerUser user)
    {
        var traits = node.Traits;
        return (attribute, traits.Class) switch
        {
            (AttributeId.NodeId, _) => new(BuiltInType.NodeId, node.Id),
            (AttributeId.NodeClass, _) => new(BuiltInType.Int32, (int)traits.Class),
            (AttributeId.BrowseName, _) => new(BuiltInType.QualifiedName, node.Name),
            (AttributeId.DisplayName, _) => new(BuiltInType.LocalizedText, new LocalizedText(node.Name.Name)),
            (AttributeId.Description, _) => new(BuiltInType.LocalizedText, new LocalizedText(traits.Description)),
            (AttributeId.WriteMask or AttributeId.UserWriteMask, _) => new(BuiltInType.UInt32, 0u),
            (AttributeId.EventNotifier, NodeClass.Object) => new(BuiltInType.Byte, (byte)0),
            (AttributeId.DataType, NodeClass.Variable) => new(
                BuiltInType.NodeId,
                NodeId.Standard(traits.DataType ?? (uint)traits.ValueType)
            ),
            (AttributeId.ValueRank, NodeClass.Variable) => new(BuiltInType.Int32, traits.IsArray ? 1 : -1),
            (AttributeId.ArrayDimensions, NodeClass.Variable) => traits.IsArray
                ? new(BuiltInType.UInt32, new object?[] { 0u })
                : default(Variant),
            (AttributeId.AccessLevel, NodeClass.Variable) => new(BuiltInType.Byte, traits.OnWrite is null ? Readable : ReadableAndWritable),
            (AttributeId.UserAccessLevel, NodeClass.Variable) => new(
                BuiltInType.Byte,
                traits.OnWrite is null || !user.MayWrite ? Readable : ReadableAndWritable
            ),
            (AttributeId.MinimumSamplingInterval, NodeClass.Variable) => new(BuiltInType.Double, 0.0),
            (AttributeId.Historizing, NodeClass.Variable) => new(BuiltInType.Boolean, false),
            (AttributeId.Executable, NodeClass.Method) => new(BuiltInType.Boolean, true),
            (AttributeId.UserExecutable, NodeClass.Method) => new(BuiltInType.Boolean, user.MayWrite),
            _ => null,
        };
    }

    private DataValue Read(ReadValueId read, ServerUser user)
    {
        if (nodes.Find(read.NodeId) is not { } node)
        {
            return new DataValue(default, StatusCode.BadNodeIdUnknown);
        }

        if (read.DataEncoding.Name is not (null or "" or "Default Binary"))
        {
            return new DataValue(default, StatusCode.BadDataEncodingInvalid);
        }

        return read.AttributeId == AttributeId.Value && node.Traits.Class == NodeClass.Variable ? Within(node.Value, read.IndexRange)
            : AttributeOf(node, read.AttributeId, user) is { } value ? Within(new DataValue(value), read.IndexRange)
            : new DataValue(default, StatusCode.BadAttributeIdInvalid);
    }

    private StatusCode Write(WriteValue write, ServerSession session)
    {
        if (nodes.Find(write.NodeId) is not { } node)
        {
            return StatusCode.BadNodeIdUnknown;
        }

        if (node.Traits.OnWrite is not { } onWrite || write.AttributeId != AttributeId.Value)
        {
            return StatusCode.BadNotWritable;
        }

        var value = write.Value.Value;
        var isStatusAlone = value.Type == BuiltInType.Null && write.Value.Status.IsBad();
        return !session.User.MayWrite ? StatusCode.BadUserAccessDenied
            : !isStatusAlone && (value.Type != node.Traits.ValueType || value.Value is object?[] != node.Traits.IsArray)
                ? StatusCode.BadTypeMismatch
            : string.IsNullOrEmpty(write.IndexRange) ? onWrite(session, write.Value)
            : Merged(node.Value.Value, value, write.IndexRange) is { } whole ? onWrite(session, write.Value with { Value = whole })
            : StatusCode.BadIndexRangeInvalid;
    }

    /// <summary>Null where the range is not within the array, or has another length than the new elements.</summary>
    private static Variant? Merged(Variant whole, Variant part, string indexRange) =>
        RangeOf(indexRange) is var (first, last)
        && whole.Value is object?[] old
        && part.Value is object?[] given
        && last < old.Length
        && given.Length == last - first + 1
            ? whole with
            {
                Value = (object?[])[.. old[..first], .. given, .. old[(last + 1)..]],
            }
            : null;
}
