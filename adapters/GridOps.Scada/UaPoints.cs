using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada;

/// <summary>Between points and OPC UA's values: elements of arrays, and words that are read as another type.</summary>
internal static class UaPoints
{
    public static ExpandedNodeId NodeOf(Point point) => ExpandedNodeId.Parse(point.Node);

    public static RawValue RawOf(Point point, DataValue value)
    {
        if (point.Index is { } index && !value.Status.IsBad())
        {
            if (value.Value.Value is not object?[] elements || index >= elements.Length)
            {
                return RawValue.Bad(Invariant($"{point.Node} is not an array with an element {index}")) with
                {
                    Status = "BadIndexRangeNoData",
                };
            }

            value = value with { Value = value.Value with { Value = elements[index] } };
        }

        var number = value.Value.AsNumber();
        var isWhole = IsWhole(value.Value.Type);
        var quality =
            value.Status.IsGood() ? Quality.Good
            : value.Status.IsBad() ? Quality.Bad
            : Quality.Uncertain;
        return new RawValue(
            isWhole && number is { } whole ? point.Type?.Reinterpret(whole) ?? whole : number,
            quality,
            quality == Quality.Good ? null : value.Status.Name()
        )
        {
            SourceTime = value.SourceTime,
            IsWhole = isWhole && point.Type?.IsWhole() != false,
            Other = number is null ? value.Value : null,
        };
    }

    /// <summary>In the node's own type; null where that cannot hold it.</summary>
    public static Variant? VariantOf(PointWrite write, BuiltInType type)
    {
        var number = write.Number;
        if (IsWhole(type) && write.Point.Type is { } meant && !write.IsPattern)
        {
            number = meant.Encode(number, isLowFirst: true) is not { } words ? double.NaN
                : meant.IsWhole() ? Math.Round(number, MidpointRounding.AwayFromZero)
                : WordType.Uint32.Decode(words, isLowFirst: true);
        }

        // The same bits, in a node of the other signedness.
        var count = RangeOf(type) is var (min, max) ? max - min + 1 : 0;
        var isPattern = IsWhole(type) && type != BuiltInType.Boolean && (write.IsPattern || write.Point.Type?.Count() == count);
        var scalar = Variant.FromNumber(number, type)
            ?? (isPattern ? Variant.FromNumber(number - (Math.Sign(number) * count), type) : null);
        return write.Point.Index is null || scalar is null ? scalar : new Variant(type, new[] { scalar.Value.Value });
    }

    /// <summary>A method counts as a point of the type of its one argument, or as a flag where it has none.</summary>
    public static async Task<Dictionary<Point, PointInfo>> DescribeAsync(
        UaClient client,
        IReadOnlyList<Point> points,
        TimeSpan patience,
        CancellationToken cancellation
    )
    {
        var variables = points.Where(point => point.Owner is null).ToList();
        var described = await client.DescribeAsync(variables.ConvertAll(NodeOf), patience, cancellation);
        var infos = variables.Zip(described, (point, variable) => (point, InfoOf(point, variable))).ToDictionary();
        foreach (var point in points.Where(point => point.Owner is not null))
        {
            var (status, isExecutable, arguments) = await client.DescribeMethodAsync(NodeOf(point), cancellation);
            var variable = new VariableInfo(
                new DataValue(default, status),
                arguments is [var only] ? only : BuiltInType.Null,
                isExecutable
            );
            infos[point] = InfoOf(point, variable) with
            {
                Range = arguments.Count == 0 ? (0, 1) : RangeOf(variable.Type),
                IsWhole = IsWhole(variable.Type),
                Fault =
                    status.IsBad() ? $"is no method: {status.Name()}"
                    : arguments.Count > 1 ? "takes several arguments, and GridOps gives at most one"
                    : null,
            };
        }

        return infos;
    }

    public static VariableInfo VariableOf(PointInfo info) => (VariableInfo)info.Native!;

    private static PointInfo InfoOf(Point point, VariableInfo variable)
    {
        var meant = IsWhole(variable.Type) ? point.Type : null;
        var value = RawOf(point, variable.Value);
        var isNarrower = meant is { } wider && RangeOf(variable.Type) is var (min, max) && max - min + 1 < wider.Count();
        return new PointInfo(value, $"{variable.Type}", variable.IsWritable)
        {
            Range = isNarrower ? RangeOf(variable.Type) : meant?.Range() ?? RangeOf(variable.Type),
            IsWhole = meant?.IsWhole() ?? IsWhole(variable.Type),
            Native = variable,
            Fault =
                variable.Value.Status == StatusCode.BadNodeIdUnknown ? $"is {variable.Value.Status.Name()}"
                : point.Index is null && variable.IsArray ? "is an array. Name one of its elements with index"
                : point.Index is not null && value.Fault is not null ? "is no element of an array"
                : null,
        };
    }

    private static bool IsWhole(BuiltInType type) => type is not (BuiltInType.Float or BuiltInType.Double);

    private static (double Min, double Max)? RangeOf(BuiltInType type) =>
        type switch
        {
            BuiltInType.Boolean => (0, 1),
            BuiltInType.SByte => (sbyte.MinValue, sbyte.MaxValue),
            BuiltInType.Byte => (0, byte.MaxValue),
            BuiltInType.Int16 => WordType.Int16.Range(),
            BuiltInType.UInt16 => WordType.Uint16.Range(),
            BuiltInType.Int32 => WordType.Int32.Range(),
            BuiltInType.UInt32 => WordType.Uint32.Range(),
            BuiltInType.Int64 => WordType.Int64.Range(),
            BuiltInType.UInt64 => WordType.Uint64.Range(),
            BuiltInType.Float => WordType.Float32.Range(),
            BuiltInType.Double => WordType.Float64.Range(),
            _ => null,
        };
}
