using System.CommandLine;
using System.Globalization;
using GridOps.Cli.Demo;
using GridOps.Cli.Output;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Files.Reports;
using GridOps.Persistence;
using GridOps.Simulation.Backtesting;
using Microsoft.Extensions.Logging.Abstractions;
using Spectre.Console;

namespace GridOps.Cli.Commands;

internal static class BacktestCommand
{
    public static Command Create()
    {
        var (path, options, files) = (Sites.Argument(), new ScenarioOptions(), new ReportOptions());
        var days = new Option<int>("--days")
        {
            Description = "How many local days to replay.",
            HelpName = "N",
            DefaultValueFactory = _ => 1,
        };
        var gap = new Option<double?>("--gap")
        {
            Description = "For each plan, in place of the site's. A wider one is quicker.",
            HelpName = "G",
        };
        var command = new Command("backtest", "Replay history under GridOps, the best simple controller, and perfect foresight.")
        {
            path,
            days,
            gap,
        };
        return files
            .AddTo(options.AddTo(command, hasTrips: false))
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    files.Check(args);
                    var count = args.GetValue(days) is >= 1 and <= 365 and var given
                        ? given
                        : throw new UsageException("--days: must be from 1 to 365.");
                    var site = Sites.Read(args.GetRequiredValue(path), terminal.Warn);
                    var share = args.GetValue(gap) is not (< 0 or > 0.25) and var wanted
                        ? wanted
                        : throw new UsageException("--gap: must be from 0 to 0.25.");
                    site = site with { SolveLimits = site.SolveLimits with { Gap = share ?? site.SolveLimits.Gap } };
                    var zone = site.TimeZone;
                    var scenario = options.Read(
                        args,
                        site,
                        start => zone.Day(zone.DateOf(start).AddDays(count)).Start - start,
                        terminal,
                        cancellation
                    );
                    var result = await RunAsync(site, scenario, terminal, cancellation);
                    files.Write(args, terminal, () => new ReportWriter().Of(site, result));
                    return terminal.Show(ToJson(result), console => Print(console, site, result));
                }
            );
    }

    private static async Task<BacktestResult> RunAsync(Site site, Scenario scenario, Terminal terminal, CancellationToken cancellation)
    {
        var (span, quarters) = (new Period(scenario.Start, scenario.End - scenario.Start), 0);
        scenario.ListFaults(terminal);
        using var progress = new ProgressLine(terminal);
        using var journal = SqlJournal.Scratch();
        using var foresight = SqlJournal.Scratch();
        var backtest = new Backtest(site, scenario.Profiles, span, NullLogger.Instance)
        {
            Faults = scenario.Faults,
            Progress = () => progress.Show(Interlocked.Increment(ref quarters) / (8 * span.Hours)),
        };
        return await backtest.RunAsync(journal, foresight, cancellation);
    }

    private static object ToJson(BacktestResult result) =>
        new
        {
            strategies = result.Strategies.Select(each => new
            {
                each.Name,
                each.Cost,
                each.UnservedMwh,
                each.VoltageViolations,
                each.Starts,
                each.CurtailedMwh,
                each.LossMwh,
                each.TapOperations,
                each.StoredEnergyChangeMwh,
                each.FailedRuns,
                each.Rule,
                Bill = each.NamedBill,
                each.ImportMwh,
                each.ExportMwh,
                each.PeakImportMw,
                FuelL = each.FuelIn("l"),
                FuelM3 = each.FuelIn("m3"),
                Co2T = each.Co2Tonnes,
                each.UnitsOffHours,
                Units = each
                    .Assets.Where(asset => asset.RunHours is not null)
                    .Select(unit => new { unit.Name, OutputMwh = unit.GivenMwh, unit.RunHours, unit.Starts, unit.FuelUsed }),
                Storage = each.Assets.Where(asset => asset.Cycles is not null).Select(store => new { store.Name, store.Cycles }),
            }),
            result.LowerBound,
            result.Saving,
            result.CostOfUncertainty,
            result.StoredEnergyValuePerMwh,
        };

    private static void Print(IAnsiConsole console, Site site, BacktestResult result)
    {
        var (display, words) = (site.Display, new BacktestWords(site, result));
        var rows = result.Strategies.Select(each =>
            new[]
            {
                each.Name,
                display.Money(each.Cost),
                Invariant($"{each.Starts}"),
                display.Figure(each.CurtailedMwh, "N2"),
                display.Figure(each.LossMwh, "N2"),
                display.Figure(each.UnservedMwh, "N3"),
                Invariant($"{each.VoltageViolations}"),
                Invariant($"{each.TapOperations}"),
            }
        );
        console.Write(Tables.Of(rows, "Strategy", ">Cost", ">Starts", ">Curtailed", ">Lost", ">Unserved", ">Violations", ">Taps"));
        console.Say($"Energies are in {display.EnergyUnit}.\n");
        Show(display.Currency ?? "", words.Bill, display.IsKilo ? "N2" : "N0");
        Show("", words.Operation(display), "N1");
        console.Say($"{words.Verdict}\n{words.Bound}");
        foreach (var each in result.Strategies.Where(each => each.FailedRuns > 0))
        {
            console.Say(Invariant($"{each.FailedRuns} runs of {each.Name} failed. gridops demo --site shows why."));
        }

        void Show(string heading, IEnumerable<(string Label, double[] Figures)> lines, string format)
        {
            var cells = lines.Select(line =>
                line.Figures.Select(each => each.ToString(format, CultureInfo.InvariantCulture)).Prepend(line.Label).ToArray()
            );
            console.Write(Tables.Of(cells, [heading, .. result.Strategies.Select(each => $">{each.Name}")]));
            console.Say("");
        }
    }
}
