namespace GridOps.Tests.Support;

/// <summary>The trait of tests that <c>test.sh --quick</c> leaves out: they start a process or a browser, or wait in real time.</summary>
internal static class Lane
{
    public const string Key = "Lane";
    public const string Full = "Full";
}
