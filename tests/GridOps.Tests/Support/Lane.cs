namespace GridOps.Tests.Support;

/// <summary>What <c>test.sh --quick</c> does differently.</summary>
internal static class Lane
{
    public const string Key = "Lane";

    /// <summary>Marks a test that it leaves out: one that starts a process or a browser, or waits in real time.</summary>
    public const string Full = "Full";

    /// <summary>Marks a long proof, or a long replay, which it leaves out too.</summary>
    public const string Long = "Long";

    private static readonly bool IsQuick = Environment.GetEnvironmentVariable("GRIDOPS_QUICK") == "1";

    /// <summary>Of many drawn cases, it takes the first quarter.</summary>
    public static int Cases(int count) => IsQuick ? (count + 3) / 4 : count;
}
