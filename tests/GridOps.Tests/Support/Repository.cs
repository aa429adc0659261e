namespace GridOps.Tests.Support;

/// <summary>Files of the checkout, and the reference data beside it.</summary>
internal static class Repository
{
    public static string PathOf(string relative) => Path.GetFullPath(relative, Checkout.Root);

    /// <summary>Skips the test where the folder of reference data is absent.</summary>
    public static string Shared(string relative)
    {
        var folder = PathOf(Environment.GetEnvironmentVariable("GRIDOPS_SHARED") ?? "../shared");
        Assert.SkipUnless(Directory.Exists(folder), $"There is no reference data at {folder}. Set GRIDOPS_SHARED to its folder.");
        return Path.Combine(folder, relative);
    }
}
