namespace GridOps.Domain.Signals;

/// <summary>A point of a SunSpec model, by its offset from the model's id.</summary>
/// <param name="Offset">In registers.</param>
/// <param name="Type">An enumeration or a field of bits is a uint16.</param>
/// <param name="Scale">The offset of its scale factor; null for none.</param>
internal sealed record SunSpecPoint(int Offset, WordType Type, int? Scale = null);

/// <summary>
/// The points that GridOps uses of the SunSpec Alliance's information models, with the names and places that those give them.
/// </summary>
internal static class SunSpec
{
    private const WordType U16 = WordType.Uint16;
    private const WordType I16 = WordType.Int16;
    private const WordType U32 = WordType.Uint32;
    private const WordType I32 = WordType.Int32;
    private const WordType F32 = WordType.Float32;

    private static readonly Dictionary<string, SunSpecPoint> Inverter = new()
    {
        ["W"] = new(14, I16, 15),
        ["Hz"] = new(16, U16, 17),
        ["VAr"] = new(20, I16, 21),
        ["St"] = new(38, U16),
    };

    private static readonly Dictionary<string, SunSpecPoint> FloatInverter = new()
    {
        ["W"] = new(22, F32),
        ["Hz"] = new(24, F32),
        ["VAr"] = new(28, F32),
        ["St"] = new(48, U16),
    };

    private static readonly Dictionary<string, SunSpecPoint> Meter = new()
    {
        ["Hz"] = new(16, I16, 17),
        ["W"] = new(18, I16, 22),
        ["VAR"] = new(28, I16, 32),
    };

    private static readonly Dictionary<string, SunSpecPoint> FloatMeter = new()
    {
        ["Hz"] = new(26, F32),
        ["W"] = new(28, F32),
        ["VAR"] = new(44, F32),
    };

    /// <summary>By the model's id. Those for one, two and three phases have the same layout.</summary>
    public static IReadOnlyDictionary<int, Dictionary<string, SunSpecPoint>> Models { get; } =
        new Dictionary<int, Dictionary<string, SunSpecPoint>>
        {
            [101] = Inverter,
            [102] = Inverter,
            [103] = Inverter,
            [111] = FloatInverter,
            [112] = FloatInverter,
            [113] = FloatInverter,
            [120] = new() { ["WRtg"] = new(3, U16, 4), ["WHRtg"] = new(19, U16, 20) },
            [123] = new()
            {
                ["WMaxLimPct"] = new(5, U16, 23),
                ["WMaxLimPct_RvrtTms"] = new(7, U16),
                ["WMaxLim_Ena"] = new(9, U16),
                ["VArWMaxPct"] = new(15, I16, 25),
                ["VArPct_RvrtTms"] = new(19, U16),
                ["VArPct_Mod"] = new(21, U16),
                ["VArPct_Ena"] = new(22, U16),
            },
            [124] = new()
            {
                ["WChaMax"] = new(2, U16, 18),
                ["StorCtl_Mod"] = new(5, U16),
                ["ChaState"] = new(8, U16, 22),
                ["OutWRte"] = new(12, I16, 25),
                ["InWRte"] = new(13, I16, 25),
                ["InOutWRte_RvrtTms"] = new(15, U16),
            },
            [201] = Meter,
            [202] = Meter,
            [203] = Meter,
            [204] = Meter,
            [211] = FloatMeter,
            [212] = FloatMeter,
            [213] = FloatMeter,
            [214] = FloatMeter,
            [701] = new()
            {
                ["InvSt"] = new(4, U16),
                ["W"] = new(10, I16, 116),
                ["Var"] = new(12, I16, 119),
                ["Hz"] = new(17, U32, 115),
            },
            [702] = new() { ["WMaxRtg"] = new(2, U16, 45) },
            [704] = new()
            {
                ["WMaxLimPctEna"] = new(14, U16),
                ["WMaxLimPct"] = new(15, U16, 54),
                ["WMaxLimPctRvrtTms"] = new(18, U32),
                ["WSetEna"] = new(22, U16),
                ["WSetMod"] = new(23, U16),
                ["WSet"] = new(24, I32, 55),
                ["WSetRvrtTms"] = new(31, U32),
                ["VarSetEna"] = new(35, U16),
                ["VarSetMod"] = new(36, U16),
                ["VarSet"] = new(38, I32, 57),
                ["VarSetRvrtTms"] = new(45, U32),
            },
            [713] = new() { ["WHRtg"] = new(2, U16, 7), ["SoC"] = new(4, U16, 8) },
            [802] = new()
            {
                ["WHRtg"] = new(3, U16, 53),
                ["WChaRteMax"] = new(4, U16, 54),
                ["WDisChaRteMax"] = new(5, U16, 54),
                ["SoC"] = new(11, U16, 56),
            },
        };

    /// <summary>What a point holds where the device does not implement it. A float holds NaN, which is bad anyway.</summary>
    public static double? NotImplemented(WordType type) =>
        !type.IsWhole() ? null
        : type.Range().Min < 0 ? type.Range().Min
        : type.Range().Max;
}
