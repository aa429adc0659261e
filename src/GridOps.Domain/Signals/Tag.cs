using System.Text.Json.Serialization;

namespace GridOps.Domain.Signals;

/// <summary>Where a signal lives in the field, and how its raw value maps to GridOps's units and signs.</summary>
public sealed record Tag(Signal Signal, string Server, string Node, double Scale = 1, double Offset = 0, int Sign = 1)
{
    /// <summary>Null for one node that holds the value as it is.</summary>
    [JsonInclude]
    internal TagForm? Form { get; init; }

    internal TagForm Shape => Form ?? TagForm.Of(new Slot(new Point(Node)), Signal.Quantity.IsSetpoint());

    /// <summary>Writing it is an event at the device and not a level, so it is never repeated without need.</summary>
    internal bool IsMomentary => Signal.Quantity.IsFlag() && Form is { Terms: [] };

    public double FromRaw(double raw) => Sign * ((raw * Scale) + Offset);

    /// <summary>
    /// The same, but null for a flag that is not 0, 1 or all bits set, which is how some controllers say true. Any other number is a
    /// state word or a code, whose meaning would be a guess.
    /// </summary>
    internal double? ValueOf(double raw)
    {
        if (Form?.States is [_, ..] states)
        {
            return states.Find(state => state.Raw == raw)?.Value;
        }

        var value = FromRaw(raw);
        if (!Signal.Quantity.IsFlag() || value is 0 or 1)
        {
            return value;
        }

        var isAllBits = raw is -1 or byte.MaxValue or ushort.MaxValue or uint.MaxValue or ulong.MaxValue;
        return isAllBits && (FromRaw(1) is 0 or 1) ? FromRaw(1)
            : value == -1 ? 1
            : null;
    }

    /// <summary>The same as <see cref="ToRaw"/>, but by its table where it has one. NaN where that lacks the value.</summary>
    internal double RawOf(double value) =>
        Form?.States is [_, ..] states ? states.Find(state => state.Value == value)?.Raw ?? double.NaN : ToRaw(value);

    public double ToRaw(double value) => ((Sign * value) - Offset) / Scale;
}

/// <summary>A tag that a device changes at least once in every <paramref name="Timeout"/>, for as long as its values are live.</summary>
public sealed record Watchdog(string Asset, string Server, string Node, TimeSpan Timeout)
{
    /// <summary>The Modbus unit id; null for the server's own.</summary>
    [JsonInclude]
    internal int? Unit { get; init; }

    internal Point Point => new(Node) { Unit = Unit };
}
