using System.CommandLine;
using GridOps.Domain.Sites;
using GridOps.Files.Sites;
using GridOps.OpcUa;

namespace GridOps.Cli;

/// <summary>Site files, as the commands name them, and the samples that are built in.</summary>
internal static class Sites
{
    public const string FileName = "site.yaml";
    public const string JournalName = "journal.db";

    private static readonly ProtocolRules OpcUaRules = new(NodeFault, [.. SecurityPolicy.Secure.Select(policy => policy.Name)]);

    public static Argument<string> Argument() => new("SITE") { Description = $"A site file, or a folder that holds {FileName}." };

    public static Option<string> JournalOption() =>
        new("--journal") { Description = "The SQLite file. Default: journal.db beside the site file.", HelpName = "FILE" };

    public static string JournalOf(string given) => Path.Combine(Path.GetDirectoryName(Path.GetFullPath(PathOf(given))) ?? "", JournalName);

    public static string PathOf(string given) => Directory.Exists(given) ? Path.Combine(given, FileName) : given;

    public static Site Read(string given) => SiteFile.Read(PathOf(given), OpcUaRules);

    /// <summary>Never replaces a file.</summary>
    public static string WriteSample(string sample, string folder)
    {
        var path = Path.Combine(Directory.CreateDirectory(folder).FullName, FileName);
        using var source = typeof(Sites).Assembly.GetManifestResourceStream(sample)
            ?? throw new UsageException($"There is no sample {sample}.");
        using var file = new FileStream(path, FileMode.CreateNew);
        source.CopyTo(file);
        return path;
    }

    private static string? NodeFault(string text)
    {
        try
        {
            _ = ExpandedNodeId.Parse(text);
            return null;
        }
        catch (FormatException error)
        {
            return error.Message;
        }
    }
}
