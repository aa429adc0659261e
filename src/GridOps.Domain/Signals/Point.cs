using System.Text.Json.Serialization;

namespace GridOps.Domain.Signals;

/// <summary>One value that a driver reads or writes, or one method that it calls.</summary>
/// <param name="Node">In its protocol's own form.</param>
internal sealed record Point(string Node)
{
    /// <summary>The Modbus unit id; null for the server's own.</summary>
    public int? Unit { get; init; }

    /// <summary>Null for the type that the server gives it, which for a Modbus register is uint16.</summary>
    public WordType? Type { get; init; }

    public bool IsLowFirst { get; init; }

    /// <summary>Of one element of an array.</summary>
    public int? Index { get; init; }

    /// <summary>Where the node is a method, the object that it is called on.</summary>
    public string? Owner { get; init; }

    public override string ToString() =>
        Node + (Index is { } index ? Invariant($"[{index}]") : "") + (Unit is { } unit ? Invariant($" of unit {unit}") : "");
}

/// <summary>Where one raw number lies: in a point, in one of its bits, or across two points.</summary>
internal sealed record Slot(Point Point)
{
    /// <summary>With the first, it holds a number of 32 bits, of the type <see cref="Joined"/>.</summary>
    public Point? Second { get; init; }

    public WordType Joined { get; init; }

    public bool IsLowFirst { get; init; }

    /// <summary>Counted from the lowest.</summary>
    public int? Bit { get; init; }

    /// <summary>The number by which the device says that it has no value.</summary>
    public double? Missing { get; init; }

    [JsonIgnore]
    public Point[] Points => Second is null ? [Point] : [Point, Second];

    /// <summary>A whole number with one bit set or cleared. One that is below 0 stays so.</summary>
    public static double WithBit(double word, int bit, bool isSet) => isSet ? (long)word | (1L << bit) : (long)word & ~(1L << bit);

    /// <summary>From the numbers of its points. NaN where they are not what it needs.</summary>
    public double NumberOf(double first, double second)
    {
        if (Second is not null)
        {
            double[] words = [WordType.Uint16.Reinterpret(first), WordType.Uint16.Reinterpret(second)];
            first = Array.Exists(words, double.IsNaN) ? double.NaN : Joined.Decode([(ushort)words[0], (ushort)words[1]], IsLowFirst);
        }

        return first == Missing ? double.NaN
            : Bit is not { } bit ? first
            : double.IsInteger(first) ? ((long)first >> bit) & 1
            : double.NaN;
    }

    /// <summary>What each of its points must be given, for a slot that is not a bit. Null where they cannot hold the number.</summary>
    public (Point Point, double Number)[]? Spread(double number) =>
        Second is null ? [(Point, number)]
        : Joined.Encode(number, IsLowFirst) is [var first, var second] ? [(Point, first), (Second, second)]
        : null;

    public override string ToString() => Bit is { } bit ? Invariant($"bit {bit} of {Point}") : $"{Point}";
}
