using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Time;
using GridOps.Operations.Forecasts;
using GridOps.Persistence;
using GridOps.Planning.Forecasting;

namespace GridOps.Cli.Commands;

internal sealed class ImportHistoryCommand
{
    /// <summary>After each write, so that a service on the same journal gets its turn.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(12);

    private readonly JournalOptions _journal = new();
    private readonly SeriesFlags _series = new() { KeepsFineSteps = false };
    private readonly Option<string[]> _profiles = SeriesFlags.Profiles(
        "Load, PV and wind, in all or by asset, with any forecasts.",
        isRequired: true
    );

    public static Command Create()
    {
        var import = new ImportHistoryCommand();
        var command = new Command("import-history", "Store past load, PV and wind for the forecasts to learn from.") { import._profiles };
        return import._series.AddTo(import._journal.AddTo(command)).Doing(import.RunAsync);
    }

    private async Task<ExitCode> RunAsync(ParseResult args, Terminal terminal, CancellationToken cancellation)
    {
        var (site, now) = (Sites.Read(_journal.SitePath(args)), TimeProvider.System.GetUtcNow());
        var (record, tables, _, warnings) = _series.ReadProfiles(args, args.GetRequiredValue(_profiles), site, terminal, cancellation);
        var measured = record.Actual.BySeries(site).Values.ToList();
        if (measured.Exists(series => series.Points[^1].Time >= now))
        {
            warnings.Add("Rows that lie in the future are not history, and are not stored.");
        }

        if (!record.Prices.IsEmpty)
        {
            warnings.Add("Prices are not history, and are not stored. Name their file as the grid's prices_file.");
        }

        int values;
        using (var journal = SqlJournal.Visit(_journal.Location(args)))
        using (var progress = new ProgressLine(terminal))
        {
            var import = new HistoryImport(journal, site)
            {
                Written = share =>
                {
                    progress.Show(share, () => Invariant($"{100 * share:0}% stored"));
                    return Task.Delay(Pause, cancellation);
                },
            };
            var first = DateTimeOffset.MinValue.AddDays(1);
            values = await import.RunAsync(record, new Period(first, now - first));
        }

        var recent = measured.Select(series => series.Between(now - ForecastData.Memory, now).Points.Count).DefaultIfEmpty().Max();
        terminal.Warn(warnings);
        return terminal.Show(new { values, recentRows = recent, warnings }, console =>
        {
            foreach (var table in tables)
            {
                new SeriesReport(table, site).Print(console);
            }

            console.Say(Invariant($"Stored {values:N0} values. {recent:N0} rows are of the last 8 weeks, from which forecasts learn."));
        });
    }
}
