using System.CommandLine;
using System.Diagnostics;
using GridOps.Cli;
using GridOps.Cli.Demo;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Interop;
using GridOps.Operations.Runs;
using GridOps.Planning.Commitment;
using GridOps.Simulation;
using GridOps.Validation;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Benchmarks;

/// <summary>Runs the island's loop, and then times each of its plans again from the journal: solve, AC power flows and check.</summary>
internal static class ReplanBenchmark
{
    private const double IntradayBudgetSeconds = 0.3;
    private const double DayAheadBudgetSeconds = 5;

    public static Command Create()
    {
        var profiles = new Option<string>("--profiles") { Description = "A profiles CSV.", Required = true };
        var dates = new Option<DateOnly[]>("--from") { AllowMultipleArgumentsPerToken = true, Required = true };
        var command = new Command("replan", "The island's plans from 08:00 to 20:00 of some dates, against budgets of 0.3 s and 5 s.")
        {
            profiles,
            dates,
        };
        command.SetAction(async args =>
        {
            var site = Sites.Read(Path.Combine(Checkout.Root, "samples", "island"));
            var weather = ProfilesFile.Read(args.GetRequiredValue(profiles), site);
            Console.WriteLine("| Date | Intraday mean | Of budget | Slowest | Day-ahead | Of budget |\n|---|---|---|---|---|---|");
            foreach (var date in args.GetRequiredValue(dates))
            {
                var start = site.TimeZone.Day(date).Start.AddHours(8);
                var seconds = (await RequestsAsync(site, new Scenario(weather, start, start.AddHours(12)))).ToLookup(
                    each => each.Kind,
                    each =>
                    {
                        var clock = Stopwatch.StartNew();
                        var (plan, flows) = Planner.Solve(site, each.Request, CancellationToken.None);
                        return PlanValidator.Check(site, plan, flows) is [var fault, ..]
                            ? throw new InvalidOperationException($"{fault}")
                            : clock.Elapsed.TotalSeconds;
                    }
                );
                var (intraday, dayAhead) = (seconds[RunKind.Intraday].Average(), seconds[RunKind.DayAhead].Single());
                Console.WriteLine(
                    $"| {date:O} | {intraday:0.00} s | {intraday / IntradayBudgetSeconds:0.00} | {seconds[RunKind.Intraday].Max():0.00} s | "
                        + $"{dayAhead:0.0} s | {dayAhead / DayAheadBudgetSeconds:0.00} |"
                );
            }
        });
        return command;
    }

    private static async Task<List<(RunKind Kind, PlanRequest Request)>> RequestsAsync(Domain.Sites.Site site, Scenario scenario)
    {
        var (folder, requests) = (Directory.CreateTempSubdirectory("gridops-benchmark-"), new List<(RunKind, PlanRequest)>());
        var journal = Path.Combine(folder.FullName, "journal.db");
        await using (var run = new SimulatedRun(site, scenario, new SimulationClock(scenario.Start), journal, NullLoggerFactory.Instance))
        {
            await run.StartAsync(CancellationToken.None);
            while (!run.IsOver)
            {
                await run.StepAsync(CancellationToken.None);
            }

            foreach (
                var past in (await run.Loop.Journal.ListRunsAsync(null, long.MaxValue, int.MaxValue)).Where(past =>
                    past.Kind != RunKind.RealTime
                )
            )
            {
                requests.AddRange((await run.Loop.Journal.FindInputAsync(past.Id))?.Request is { } request ? [(past.Kind, request)] : []);
            }
        }

        folder.Delete(recursive: true);
        return requests;
    }
}
