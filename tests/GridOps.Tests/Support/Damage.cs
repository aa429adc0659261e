namespace GridOps.Tests.Support;

/// <summary>Cuts, repeats and changes the bytes of a message, and puts in lengths that lie.</summary>
internal static class Damage
{
    private static readonly int[] Lengths = [-1, -2, 0, 1, 255, 65_536, 1 << 24, int.MaxValue, int.MinValue];

    public static byte[] Of(byte[] original, Random random)
    {
        var bytes = original.ToArray();
        for (var edits = random.Next(1, 4); edits > 0 && bytes.Length > 8; edits--)
        {
            var at = random.Next(random.Next(3) == 0 ? Math.Min(60, bytes.Length - 4) : bytes.Length - 4);
            bytes = random.Next(5) switch
            {
                0 => bytes[..at],
                1 => [.. bytes[..at], .. bytes[random.Next(at + 1)..]],
                2 => [.. bytes[..at], .. BitConverter.GetBytes(Lengths[random.Next(Lengths.Length)]), .. bytes[(at + 4)..]],
                _ => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            };
        }

        return bytes;
    }
}
