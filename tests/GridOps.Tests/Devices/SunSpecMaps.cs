using System.Text;

namespace GridOps.Tests.Devices;

/// <summary>Two devices in libmodbus. The numbers are offsets from each model's id, by the published models.</summary>
internal static class SunSpecMaps
{
    public const int InverterUnit = 1;
    public const int BatteryUnit = 126;

    /// <summary>Where the models begin, after the marker and the common model.</summary>
    public const int M103 = 40_070;
    public const int M120 = M103 + 52;
    public const int M123 = M120 + 28;
    public const int M701 = 40_070;
    public const int M702 = M701 + 155;
    public const int M704 = M702 + 52;
    public const int M713 = M704 + 67;

    private const int NoScale = 0x8000;

    /// <summary>50 kW, giving 30 kW.</summary>
    public static Task PutInverterAsync(this LibmodbusServer server) =>
        PutAsync(
            server,
            InverterUnit,
            "Sol 50",
            Model(103, 50, (14, 3000), (15, 1), (16, 5001), (17, -2), (20, NoScale), (21, NoScale), (38, 4)),
            Model(120, 26, (3, 500), (4, 2)),
            Model(123, 24, (5, 1000), (7, 0), (9, 0), (23, -1), (25, NoScale)),
            Model(64_001, 3)
        );

    /// <summary>100 kWh and 40 kW, idle and at 60%.</summary>
    public static Task PutBatteryAsync(this LibmodbusServer server) =>
        PutAsync(
            server,
            BatteryUnit,
            "Store\n100",
            Model(701, 153, (4, 3), (10, 0), (116, 1), (115, NoScale), (119, NoScale)),
            Model(702, 50, (2, 4000), (45, 1)),
            Model(704, 65, (22, 0), (23, 0), (24, 0), (25, 0), (31, 0), (32, 0), (55, 1), (54, NoScale), (57, NoScale)),
            Model(713, 7, (2, 1000), (4, 600), (7, 2), (8, -1))
        );

    /// <summary>A point that is not named is not implemented.</summary>
    private static int[] Model(int id, int length, params (int Offset, int Word)[] points)
    {
        int[] words = [id, length, .. Enumerable.Repeat(0xFFFF, length)];
        Array.ForEach(points, point => words[point.Offset] = point.Word);
        return words;
    }

    private static Task PutAsync(LibmodbusServer server, int unit, string product, params int[][] models)
    {
        int[] common = [1, 66, .. Text("Acme", 16), .. Text(product, 16), .. Text("", 16), .. Text(Invariant($"S{unit}"), 16), unit, 0];
        return server.PutAsync(unit, "holding", 40_000, [.. Text("SunS", 2), .. common, .. models.SelectMany(each => each), 0xFFFF, 0]);

        static IEnumerable<int> Text(string text, int words) =>
            Encoding.ASCII.GetBytes(text.PadRight(2 * words, '\0')).Chunk(2).Select(two => (two[0] << 8) | two[1]);
    }
}
