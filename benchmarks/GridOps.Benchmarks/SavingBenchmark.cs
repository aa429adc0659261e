using System.CommandLine;
using System.Diagnostics;
using GridOps.Cli;
using GridOps.Cli.Demo;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Files.Series;
using GridOps.Operations.Runs;
using GridOps.Persistence;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Benchmarks;

internal static class SavingBenchmark
{
    public static Command Create()
    {
        var path = new Argument<string>("SITE");
        var files = new Argument<string[]>("PROFILES");
        var dates = new Option<DateOnly[]>("--from") { AllowMultipleArgumentsPerToken = true, Required = true };
        var days = new Option<int>("--days") { DefaultValueFactory = _ => 7 };
        var gap = new Option<double?>("--gap") { Description = "In place of the site's." };
        var held = new Option<bool>("--held") { Description = "Each value holds from its time to the next." };
        var columns = new Option<string[]>("--column");
        var faults = new Option<string[]>("--fault");
        var command = new Command("saving", "GridOps against the rival and the bound, from some dates. It leaves out perfect foresight.")
        {
            path,
            files,
            dates,
            days,
            gap,
            held,
            columns,
            faults,
        };
        command.SetAction(async (args, cancellation) =>
        {
            var site = Sites.Read(args.GetRequiredValue(path));
            site = site with { SolveLimits = site.SolveLimits with { Gap = args.GetValue(gap) ?? site.SolveLimits.Gap } };
            var options = new SeriesOptions
            {
                Stamps = args.GetValue(held) ? Stamps.Start : null,
                Columns = [.. (args.GetValue(columns) ?? []).Select(each => (each.Split('=')[0], each.Split('=')[1]))],
            };
            var documents = Array.ConvertAll(args.GetRequiredValue(files), file => new Document(file));
            var record = ProfilesFile.ReadAny(documents, ProfilesFile.RequestFor(site) with { Options = options }).Profiles.Closed();
            var plan = new FaultPlan([.. (args.GetValue(faults) ?? []).Select(text => FaultText.Parse(text, site))], Seed: 1);
            Console.WriteLine("| From | Strategy | Bill | Cost | Saving | Starts | Peak, kW | Curtailed, kWh | Unserved, kWh | Seconds |");
            Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|");
            foreach (var date in args.GetRequiredValue(dates))
            {
                var start = site.TimeZone.Day(date).Start;
                var span = new Period(start, TimeSpan.FromDays(args.GetValue(days)));
                await CompareAsync(new Backtest(site, record, span, NullLogger.Instance) { Faults = plan }, record, date, cancellation);
            }
        });
        return command;
    }

    private static async Task CompareAsync(
        Backtest backtest,
        Domain.Forecasts.ProfileSet record,
        DateOnly date,
        CancellationToken cancellation
    )
    {
        using var journal = SqlJournal.Scratch();
        var rival = backtest.Rules(cancellation);
        var clock = Stopwatch.StartNew();
        var ours = await backtest.LoopAsync("gridops", record.Forecast, journal, cancellation);
        var failed = (await journal.ListRunsAsync(null, long.MaxValue, int.MaxValue)).Where(run => run.Status == RunStatus.Failed);
        var failures = failed.LastOrDefault() is { } first
            ? $", with {ours.FailedRuns} failed runs, first at {first.StartedAt:u}: {first.Message}"
            : "";
        Console.WriteLine($"| {date:O} | GridOps{failures} | {Row(ours)} | {clock.Elapsed.TotalSeconds:0} |");
        Console.WriteLine($"| | {rival.Rule} | {Row(rival)} | |");
        Console.WriteLine($"| | Lower bound | | {backtest.LowerBound(cancellation):N1} | | | | | | |");

        string Row(StrategyResult each) =>
            $"{each.BillTotal:N1} | {each.Cost:N1} | {(rival.Cost - each.Cost) / Math.Abs(rival.Cost):0.0%} | {each.Starts} | "
            + $"{1000 * each.PeakImportMw:0.0} | {1000 * each.CurtailedMwh:N0} | {1000 * each.UnservedMwh:0.#}";
    }
}
