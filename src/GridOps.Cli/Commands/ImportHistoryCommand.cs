using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Files;
using GridOps.Operations.Forecasts;
using GridOps.Persistence;

namespace GridOps.Cli.Commands;

internal static class ImportHistoryCommand
{
    public static Command Create()
    {
        var options = new JournalOptions();
        var profiles = new Option<string>("--profiles")
        {
            Description = "Load, PV and wind per unit, with any forecasts.",
            HelpName = "CSV",
            Required = true,
        };
        var command = new Command("import-history", "Store past load, PV and wind for the forecasts to learn from, while serve is stopped.")
        {
            profiles,
        };
        return options
            .AddTo(command)
            .Doing(
                async (args, terminal, _) =>
                {
                    var (site, now) = (Sites.Read(options.SitePath(args)), TimeProvider.System.GetUtcNow());
                    var record = ProfilesFile.Read(args.GetRequiredValue(profiles), site);
                    using var journal = SqlJournal.Open(options.Location(args));
                    var values = await History.ImportAsync(journal, site, record, DateTimeOffset.MinValue.AddDays(1), now);
                    var recent = record.Actual.Load.Between(now - Planning.Forecasting.ForecastData.Memory, now).Points.Count;
                    return terminal.Show(new { values, recentRows = recent }, console =>
                        console.Say(
                            Invariant($"Stored {values:N0} values. {recent:N0} rows are of the last 8 weeks, from which forecasts learn.")
                        )
                    );
                }
            );
    }
}
