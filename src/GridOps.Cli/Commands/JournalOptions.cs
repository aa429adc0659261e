using System.CommandLine;
using GridOps.Files.Sites;
using GridOps.Persistence;

namespace GridOps.Cli.Commands;

/// <summary>A site and its journal, for the commands that use one.</summary>
internal sealed class JournalOptions
{
    public const string FileName = "journal.db";

    private readonly Argument<string> _site = Sites.Argument();
    private readonly Option<string> _journal = new("--journal")
    {
        Description = $"A SQLite file or a postgresql:// URL. Default: the site file's key journal, or {FileName} beside it.",
        HelpName = "FILE|URL",
    };

    /// <summary>The site comes before the command's own arguments.</summary>
    public Command AddTo(Command command)
    {
        command.Arguments.Insert(0, _site);
        command.Add(_journal);
        return command;
    }

    public string SitePath(ParseResult args) => Sites.PathOf(args.GetRequiredValue(_site));

    public string Location(ParseResult args) =>
        args.GetValue(_journal) switch
        {
            null => SiteFile.ReadJournal(SitePath(args), Sites.Rules) ?? Beside(SitePath(args)),
            "" => throw new UsageException("--journal: is empty."),
            var url when SqlJournal.IsUrl(url) && SqlJournal.FaultOfUrl(url) is { } fault => throw new UsageException(
                $"--journal: {fault}."
            ),
            var given => given,
        };

    public static string Beside(string sitePath) => Path.Combine(Path.GetDirectoryName(Path.GetFullPath(sitePath)) ?? "", FileName);
}
