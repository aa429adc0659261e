using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Files.Series;

namespace GridOps.Cli.Commands;

internal static class InspectCommand
{
    public static Command Create()
    {
        var path = new Argument<string>("FILE") { Description = "History, profiles, forecasts, weather or prices." };
        var sitePath = new Option<string>("--site")
        {
            Description = "A site file, or its folder, for the names of its assets and for its time zone.",
            HelpName = "SITE",
        };
        var flags = new SeriesFlags();
        var command = new Command("inspect", "Show what GridOps understands of a file of time series.") { path, sitePath };
        return flags
            .AddTo(command)
            .Doing(
                (args, terminal, cancellation) =>
                {
                    var site = args.GetValue(sitePath) is { } given ? Sites.Read(given) : null;
                    var document = new Document(args.GetRequiredValue(path));
                    var request = new SeriesRequest(site?.TimeZone ?? TimeZoneInfo.Utc, new Vocabulary(site?.Assets ?? []), sense =>
                        site is null || sense.Meaning.Subject != Subject.Other || sense.Unit.Measure == Measure.Price
                    )
                    {
                        Options = flags.Read(args),
                        Currency = site?.Currency,
                        MayBeLong = true,
                        Reduce = _ => TimeSeries.Empty,
                    };
                    var table = ProgressLine.During(terminal, progress =>
                        SeriesFile.Read(document, request with { Progress = share => Show(progress, share, cancellation) })
                    );
                    SeriesFile.RequireMatched([table]);
                    var report = new SeriesReport(table, site);
                    var code = terminal.Show(
                        report.ToJson(document.Warnings),
                        report.Print,
                        table.Columns.Count > 0 ? ExitCode.Result : ExitCode.NoResult
                    );
                    terminal.Warn(document.Warnings);
                    if (table.Columns.Count == 0)
                    {
                        terminal.Note(
                            $"No column was understood. Say what one holds, as with {request.Options.SayColumn("NAME", "load")}. "
                                + "If its own name has no unit, end the new one with that, such as _kw or _kwh."
                        );
                    }

                    return Task.FromResult(code);
                }
            );
    }

    private static void Show(ProgressLine progress, double share, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        progress.Show(share);
    }
}
