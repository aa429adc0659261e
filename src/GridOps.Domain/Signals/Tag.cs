namespace GridOps.Domain.Signals;

/// <summary>Where a signal lives in the field, and how its raw value maps to GridOps's units and signs.</summary>
public sealed record Tag(Signal Signal, string Server, string Node, double Scale = 1, double Offset = 0, int Sign = 1)
{
    public double FromRaw(double raw) => Sign * ((raw * Scale) + Offset);

    /// <summary>
    /// The same, but null for a flag that is not 0, 1 or all bits set, which is how some controllers say true. Any other number is a
    /// state word or a code, whose meaning would be a guess.
    /// </summary>
    internal double? ValueOf(double raw)
    {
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

    public double ToRaw(double value) => ((Sign * value) - Offset) / Scale;
}

/// <summary>A tag that a device changes at least once in every <paramref name="Timeout"/>, for as long as its values are live.</summary>
public sealed record Watchdog(string Asset, string Server, string Node, TimeSpan Timeout);
