using System.Buffers.Binary;

namespace GridOps.Modbus;

/// <summary>Registers go high byte first, and bits lowest first. Here a bit is held as a word of 0 or 1.</summary>
internal static class Words
{
    public static byte[] ToBytes(ReadOnlySpan<ushort> words)
    {
        var bytes = new byte[2 * words.Length];
        for (var index = 0; index < words.Length; index++)
        {
            BinaryPrimitives.WriteUInt16BigEndian(bytes.AsSpan(2 * index), words[index]);
        }

        return bytes;
    }

    public static ushort[] FromBytes(ReadOnlySpan<byte> bytes)
    {
        var words = new ushort[bytes.Length / 2];
        for (var index = 0; index < words.Length; index++)
        {
            words[index] = BinaryPrimitives.ReadUInt16BigEndian(bytes[(2 * index)..]);
        }

        return words;
    }

    public static byte[] Pack(IEnumerable<ushort> bits) =>
        [.. bits.Chunk(8).Select(eight => (byte)eight.Select((bit, place) => bit << place).Sum())];

    public static ushort[] Unpack(byte[] bytes, int count) =>
        [.. Enumerable.Range(0, count).Select(index => (ushort)((bytes[index / 8] >> (index % 8)) & 1))];
}
