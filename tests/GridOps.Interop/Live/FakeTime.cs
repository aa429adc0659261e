namespace GridOps.Interop.Live;

/// <summary>libfaketime, which sets the wall clock of one process and leaves its steady clock alone.</summary>
internal static class FakeTime
{
    /// <summary>The environment of a process whose clock is off by whatever a file says, such as <c>-10m</c>.</summary>
    public static Dictionary<string, string> From(string offsetFile) =>
        new()
        {
            ["LD_PRELOAD"] = Environment.GetEnvironmentVariable("GRIDOPS_FAKETIME") ?? Library(),
            ["FAKETIME_TIMESTAMP_FILE"] = offsetFile,
            ["FAKETIME_NO_CACHE"] = "1",
            ["FAKETIME_DONT_FAKE_MONOTONIC"] = "1",
            ["FAKETIME_FORCE_MONOTONIC_FIX"] = "0",
            ["NO_FAKE_STAT"] = "1",
        };

    private static string Library() =>
        Directory
            .GetDirectories("/usr/lib")
            .Select(folder => Path.Combine(folder, "faketime", "libfaketimeMT.so.1"))
            .FirstOrDefault(File.Exists)
        ?? throw new FileNotFoundException("Install libfaketime, or set GRIDOPS_FAKETIME to its library.");
}
