using System.Globalization;
using GridOps.OpcUa;

namespace GridOps.Cli.Output;

/// <summary>OPC UA values for JSON and for people.</summary>
internal static class UaValues
{
    /// <summary>Numbers stay numbers. JSON has none for NaN or infinity, which become the strings "NaN" and "Infinity".</summary>
    public static object? ToJson(object? value) =>
        value switch
        {
            object?[] values => Array.ConvertAll(values, ToJson),
            Variant variant => ToJson(variant.Value),
            DataValue nested => ToJson(nested.Value),
            StatusCode status => status.Name(),
            null or string or byte[] or Guid or DateTimeOffset => value,
            _ => value.GetType().IsPrimitive ? value : value.ToString(),
        };

    public static string ToText(object? value) =>
        ToJson(value) switch
        {
            object?[] values => $"[{string.Join(", ", values.Take(10).Select(ToText))}{(values.Length > 10 ? ", ..." : "")}]",
            byte[] bytes => Convert.ToBase64String(bytes),
            bool flag => flag ? "true" : "false",
            double number => number.ToString("G8", CultureInfo.InvariantCulture),
            DateTimeOffset time => time.ToString("u", CultureInfo.InvariantCulture),
            var other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
        };
}
