using System.Globalization;

namespace GridOps.Domain.Signals;

/// <summary>How a number lies in 16-bit words. The names are those of the site file, and part of the stored form.</summary>
internal enum WordType
{
    Uint16,
    Int16,
    Uint32,
    Int32,
    Float32,
    Uint64,
    Int64,
    Float64,
}

internal static class WordTypes
{
    public static string Key(this WordType type) => type.ToString().ToLowerInvariant();

    public static int Words(this WordType type) =>
        type switch
        {
            WordType.Uint16 or WordType.Int16 => 1,
            WordType.Uint32 or WordType.Int32 or WordType.Float32 => 2,
            _ => 4,
        };

    public static bool IsWhole(this WordType type) => type is not (WordType.Float32 or WordType.Float64);

    public static (double Min, double Max) Range(this WordType type) =>
        type switch
        {
            WordType.Float32 => (float.MinValue, float.MaxValue),
            WordType.Float64 => (double.MinValue, double.MaxValue),
            WordType.Int16 or WordType.Int32 or WordType.Int64 => (-Count(type) / 2, Math.Floor(Math.BitDecrement(Count(type) / 2))),
            _ => (0, Math.Floor(Math.BitDecrement(Count(type)))),
        };

    /// <summary>How many patterns of bits it has.</summary>
    public static double Count(this WordType type) => Math.ScaleB(1, 16 * type.Words());

    public static double Decode(this WordType type, ReadOnlySpan<ushort> words, bool isLowFirst)
    {
        var bits = 0UL;
        for (var index = 0; index < type.Words(); index++)
        {
            bits = (bits << 16) | words[isLowFirst ? type.Words() - 1 - index : index];
        }

        return type switch
        {
            WordType.Int16 => (short)bits,
            WordType.Int32 => (int)bits,
            WordType.Int64 => (long)bits,

            // By way of its shortest decimal, so that what shows as 0.1 does not read as 0.10000000149.
            WordType.Float32 => double.Parse(Invariant($"{BitConverter.UInt32BitsToSingle((uint)bits)}"), CultureInfo.InvariantCulture),
            WordType.Float64 => BitConverter.UInt64BitsToDouble(bits),
            _ => (double)bits,
        };
    }

    /// <summary>Rounded to the nearest. Null where the type cannot hold it.</summary>
    public static ushort[]? Encode(this WordType type, double number, bool isLowFirst)
    {
        var held = type.IsWhole() ? Math.Round(number, MidpointRounding.AwayFromZero) : number;
        if (!(held >= type.Range().Min && held <= type.Range().Max))
        {
            return null;
        }

        var bits = type switch
        {
            WordType.Float32 => BitConverter.SingleToUInt32Bits((float)held),
            WordType.Float64 => BitConverter.DoubleToUInt64Bits(held),
            _ => held < 0 ? (ulong)(long)held : (ulong)held,
        };
        var words = Enumerable.Range(0, type.Words()).Select(index => (ushort)(bits >> (16 * index)));
        return [.. isLowFirst ? words : words.Reverse()];
    }

    /// <summary>The number that a whole one's bits mean in this type, as 65,535 means -1 in an int16.</summary>
    public static double Reinterpret(this WordType type, double whole)
    {
        var bits = whole < 0 ? (ulong)(long)whole : (ulong)whole;
        var fits = double.IsInteger(whole) && whole >= -type.Count() / 2 && whole < type.Count();
        return fits
            ? type.Decode([(ushort)bits, (ushort)(bits >> 16), (ushort)(bits >> 32), (ushort)(bits >> 48)], isLowFirst: true)
            : double.NaN;
    }
}
