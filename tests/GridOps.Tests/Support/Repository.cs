namespace GridOps.Tests.Support;

/// <summary>Files of the checkout, and the reference data beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static string PathOf(string relative) => Path.GetFullPath(relative, Root);

    /// <summary>Skips the test where the folder of reference data is absent.</summary>
    public static string Shared(string relative)
    {
        var folder = PathOf(Environment.GetEnvironmentVariable("GRIDOPS_SHARED") ?? "../shared");
        Assert.SkipUnless(Directory.Exists(folder), $"There is no reference data at {folder}. Set GRIDOPS_SHARED to its folder.");
        return Path.Combine(folder, relative);
    }

    private static string FindRoot(DirectoryInfo? folder) =>
        folder is null ? throw new DirectoryNotFoundException("The tests must run inside the checkout.")
        : File.Exists(Path.Combine(folder.FullName, "GridOps.sln")) ? folder.FullName
        : FindRoot(folder.Parent);
}
