using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Files.Series;

namespace GridOps.Cli.Commands;

/// <summary>The options that say how to read files of series.</summary>
internal sealed class SeriesFlags
{
    private const int MaxFiles = 100;

    private readonly Option<string> _stamps = new Option<string>("--stamps")
    {
        Description = "Each value is the mean of the interval that its time starts or ends. Default: as the file shows, or straight lines.",
    }.AcceptOnlyFromAmong("start", "end");

    private readonly Option<string> _zone = new("--zone")
    {
        Description = "Of times that have no offset, such as UTC+1 or Europe/Berlin. Default: as the file says, or the site's.",
        HelpName = "ZONE",
    };

    private readonly Option<string[]> _columns = new("--column")
    {
        Description = "Read a column or tag under another name, such as 'Meter 7=works_kw', or NAME=ignore. May be repeated.",
        HelpName = "NAME=AS",
    };

    private readonly Option<int?> _year = new("--year")
    {
        Description = "The year that a typical year, such as PVWatts's, stands for. Default: last year.",
        HelpName = "YEAR",
    };

    private readonly Option<string> _decimal = new Option<string>("--decimal")
    {
        Description = "The decimal mark. Default: as the numbers show.",
    }.AcceptOnlyFromAmong("point", "comma");

    public static Option<string[]> Profiles(string description, bool isRequired) =>
        new("--profiles")
        {
            Description = $"{description} May be repeated.",
            HelpName = "FILE",
            Required = isRequired,
        };

    public Command AddTo(Command command)
    {
        Array.ForEach<Option>([_stamps, _zone, _columns, _year, _decimal], command.Add);
        return command;
    }

    public SeriesOptions Read(ParseResult args) =>
        new()
        {
            AreFlags = true,
            Stamps = args.GetValue(_stamps) is { } word ? Enum.Parse<Stamps>(word, ignoreCase: true) : null,
            Zone = args.GetValue(_zone) is { } name
                ? Zones.Named(name) ?? throw new UsageException($"--zone: '{name}' is not a time zone that is known, {Zones.Examples}.")
                : null,
            Year = args.GetValue(_year) is not (< 1901 or > 2199) and var year
                ? year
                : throw new UsageException("--year: must be from 1901 to 2199."),
            DecimalMark = SeriesOptions.MarkOf(args.GetValue(_decimal)),
            Columns = [.. (args.GetValue(_columns) ?? []).Select(AliasOf)],
        };

    /// <summary>Reads the files with a progress bar.</summary>
    public ProfileFiles ReadProfiles(ParseResult args, string[] paths, Site site, Terminal terminal, CancellationToken cancellation)
    {
        if (paths.Length > MaxFiles)
        {
            throw new UsageException(Invariant($"--profiles: may be given at most {MaxFiles} times."));
        }

        var warnings = new List<string>();
        var documents = Array.ConvertAll(paths, path => new Document(path) { Warnings = warnings });
        using var progress = new ProgressLine(terminal);
        var request = ProfilesFile.RequestFor(site) with
        {
            Options = Read(args),
            Reduce = KeepsFineSteps ? series => series : SeriesMath.NoFinerThanQuarterHours,
            Progress = share =>
            {
                cancellation.ThrowIfCancellationRequested();
                progress.Show(share, () => Invariant($"{100 * share:0}% read"));
            },
        };
        var (profiles, tables) = ProfilesFile.ReadAny(documents, request);
        foreach (var (document, table) in documents.Zip(tables))
        {
            SeriesFile.WarnOfUnread(document, table);
            if (site.Grid is { } grid)
            {
                PricesFile.Question(document, table, grid.BuyPrice, request.Options);
            }
        }

        return new ProfileFiles(profiles, tables, request, warnings);
    }

    /// <summary>False where the series are of use only as quarter-hour means, which saves memory.</summary>
    public bool KeepsFineSteps { get; init; } = true;

    private static (string From, string To) AliasOf(string text) =>
        text.LastIndexOf('=') is > 0 and var at && at < text.Length - 1
            ? (text[..at].Trim(), text[(at + 1)..].Trim())
            : throw new UsageException(
                $"--column: '{text}' must be a column's name, an = and the name to read it by, such as 'Meter 7=load_kw'."
            );
}

/// <summary>Profiles, with what was understood of their files.</summary>
internal sealed record ProfileFiles(ProfileSet Profiles, IReadOnlyList<SeriesTable> Tables, SeriesRequest Request, List<string> Warnings);
