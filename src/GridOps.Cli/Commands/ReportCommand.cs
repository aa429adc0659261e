using System.CommandLine;
using GridOps.Cli.Demo;
using GridOps.Cli.Output;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Reports;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using GridOps.Persistence;
using GridOps.Simulation.Reporting;
using Spectre.Console;

namespace GridOps.Cli.Commands;

internal sealed class ReportCommand
{
    private readonly JournalOptions _journal = new();
    private readonly Option<string> _from = new("--from")
    {
        Description = "The first local day. Default: the first of the last day's month.",
        HelpName = "DATE",
    };
    private readonly Option<string> _to = new("--to") { Description = "The last local day. Default: today.", HelpName = "DATE" };
    private readonly Option<string> _by = new Option<string>("--by")
    {
        Description = "A row for each day, or for each whole month.",
        DefaultValueFactory = _ => "day",
    }.AcceptOnlyFromAmong("day", "month");
    private readonly Option<string> _csv = new("--csv") { Description = "Write all the columns as one table.", HelpName = "FILE.csv" };

    public static Command Create()
    {
        var report = new ReportCommand();
        var command = new Command("report", "Show a site's energy, fuel, bill and saving by day or month, while the service runs.")
        {
            report._from,
            report._to,
            report._by,
            report._csv,
        };
        return report._journal.AddTo(command).Doing(report.RunAsync);
    }

    private static object JsonOf(OperatingReport report) =>
        new
        {
            report.Date,
            report.RecordedHours,
            report.DemandMwh,
            report.UnservedMwh,
            report.PeakDemandMw,
            report.PeakImportMw,
            report.Assets,
            Bill = report.Bill.ToDictionary(item => Wording.Of(item.Key), item => item.Value),
            report.BillTotal,
            report.Saving,
        };

    private static void Show(IAnsiConsole console, Site site, List<OperatingReport> reports, bool byMonth)
    {
        var tables = new ReportTables(site, reports);
        console.Say($"{site.Name}, {NameOf(reports[^1])}. {tables.Verdict(reports[^1])}");
        foreach (
            var columns in new[] { tables.Money, tables.Operation, tables.Energies, tables.Machines }.SelectMany(each => each.Chunk(10))
        )
        {
            var rows = reports.Select(string[] (report) => [NameOf(report), .. columns.Select(column => column.TextOf(report))]);
            console.Say("");
            console.Write(Tables.Of(rows, [byMonth ? "Month" : "Day", .. columns.Select(column => $">{column.Heading}")]));
        }

        if (!byMonth && site.Grid?.DemandCharges.Count > 0)
        {
            console.Say("\nDemand charges are in a month's bill alone. Add --by month.");
        }

        string NameOf(OperatingReport report) => byMonth ? Invariant($"{report.Date:yyyy-MM}") : Invariant($"{report.Date:O}");
    }

    private async Task<ExitCode> RunAsync(ParseResult args, Terminal terminal, CancellationToken cancellation)
    {
        var site = Sites.Read(_journal.SitePath(args), terminal.Warn);
        var now = TimeProvider.System.GetUtcNow();
        var last = args.GetValue(_to) is { } to ? ScenarioOptions.DateOf(to, _to.Name) : site.TimeZone.DateOf(now);
        var first = args.GetValue(_from) is { } from ? ScenarioOptions.DateOf(from, _from.Name) : last.AddDays(1 - last.Day);
        var csv = args.GetValue(_csv);
        if (csv is not null && !csv.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
        {
            throw new UsageException("--csv: the name must end in .csv.");
        }

        var byMonth = args.GetValue(_by) == "month";
        var reports = await ReadAsync(
            _journal.Location(args),
            reporter => reporter.ReportAsync(site, first, last, byMonth, now),
            cancellation
        );
        if (reports.Count == 0)
        {
            return terminal.Fail(ExitCode.NoResult, Invariant($"Nothing was recorded from {first:O} to {last:O}."));
        }

        if (csv is not null)
        {
            ReportOptions.Save(terminal, csv, new ReportWriter().Csv(new ReportTables(site, reports).Rows()), hasMark: true);
        }

        return terminal.Show(
            new
            {
                site = site.Name,
                currency = site.Currency,
                reports = reports.Select(JsonOf),
            },
            console => Show(console, site, reports, byMonth)
        );
    }

    private static async Task<List<OperatingReport>> ReadAsync(
        string location,
        Func<Reporter, Task<List<OperatingReport>>> read,
        CancellationToken cancellation
    )
    {
        if (!SqlJournal.IsUrl(location) && !File.Exists(location))
        {
            throw new UsageException($"There is no journal at {location}. It is made by gridops serve.");
        }

        using var journal = SqlJournal.Visit(location);
        try
        {
            return await read(new Reporter(journal, new TrendReader(((IJournal)journal).Trends, () => []), cancellation));
        }
        catch (RefusedException refusal)
        {
            throw new UsageException($"--to: {refusal.Message}.");
        }
    }
}
