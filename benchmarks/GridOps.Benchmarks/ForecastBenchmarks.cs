using System.CommandLine;
using System.Diagnostics;
using GridOps.Cli;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Interop;
using GridOps.Persistence;
using GridOps.Simulation.Backtesting;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Benchmarks;

internal static class ForecastBenchmarks
{
    private static Domain.Sites.Site Island => Sites.Read(Path.Combine(Checkout.Root, "samples", "island"));

    public static Command Forecast()
    {
        var profiles = new Argument<string>("PROFILES");
        var command = new Command(
            "forecast",
            "Rolling evaluation of load and wind, with an origin every 5.25 hours. RMSE is in MW on the island."
        )
        {
            profiles,
        };
        command.SetAction(args =>
        {
            var record = ProfilesFile.Read(args.GetRequiredValue(profiles), Island);
            Console.WriteLine(
                "| Series | Lead | RMSE | Supplied | Persistence | Yesterday | In the 10-90% band |\n|---|---|---|---|---|---|---|"
            );
            foreach (var withSupplied in new[] { true, false })
            {
                var trials = RollingEvaluation
                    .Run(Island, record, withSupplied, 5.25)
                    .Where(trial => trial.Series is "load" or "wind-farm");
                foreach (var group in trials.GroupBy(trial => (trial.Series, trial.LeadHours)))
                {
                    Console.WriteLine(
                        $"| {group.Key.Series}{(withSupplied ? "" : ", history alone")} | {group.Key.LeadHours} h | "
                            + $"{group.Rmse(each => each.Ours):0.000} | "
                            + $"{group.Rmse(each => each.Supplied):0.000} | {group.Rmse(each => each.Latest):0.000} | "
                                + $"{group.Rmse(each => each.Yesterday):0.000} | {100 * group.Coverage():0}% |"
                    );
                }
            }
        });
        return command;
    }

    public static Command Measured()
    {
        var (site, profiles) = (new Argument<string>("SITE"), new Argument<string>("PROFILES"));
        var command = new Command(
            "forecast-site",
            "Day-ahead forecasts of a measured site from its history alone, against simple rivals, in kW."
        )
        {
            site,
            profiles,
        };
        command.SetAction(args =>
        {
            Console.WriteLine(
                "| Series | Error | GridOps | Yesterday | Last week | Mean of 7 days | Of 14 | Of 28 | In the band "
                    + "|\n|---|---|---|---|---|---|---|---|---|"
            );
            foreach (
                var trials in RollingEvaluation.DayAhead(Sites.Read(args.GetRequiredValue(site)), args.GetRequiredValue(profiles), 5.25)
            )
            {
                var all = RollingEvaluation.Rivals.Prepend(each => each.Ours).ToList();
                Console.WriteLine(
                    $"| {trials.Key} | RMSE | {string.Join(" | ", all.Select(each => $"{1000 * trials.Rmse(each):0.00}"))} "
                        + $"| {100 * trials.Coverage():0}% |"
                );
                Console.WriteLine($"| | Mean | {string.Join(" | ", all.Select(each => $"{1000 * trials.Mae(each):0.00}"))} | |");
            }
        });
        return command;
    }

    public static Command Backtest()
    {
        var profiles = new Argument<string>("PROFILES");
        var dates = new Option<DateOnly[]>("--from") { AllowMultipleArgumentsPerToken = true, Required = true };
        var (days, scenarios) = (new Option<int>("--days") { DefaultValueFactory = _ => 3 }, new Option<int>("--scenarios"));
        var gap = new Option<double?>("--gap") { Description = "In place of the site's." };
        var command = new Command("backtest", "The island from some dates. The two loops run side by side.")
        {
            profiles,
            dates,
            days,
            scenarios,
            gap,
        };
        command.SetAction(async args =>
        {
            var site = Island with
            {
                SolveLimits = Island.SolveLimits with
                {
                    Scenarios = args.GetValue(scenarios),
                    Gap = args.GetValue(gap) ?? Island.SolveLimits.Gap,
                },
            };
            var (record, folder) = (
                ProfilesFile.Read(args.GetRequiredValue(profiles), site),
                Directory.CreateTempSubdirectory("gridops-benchmark-")
            );
            Console.WriteLine(
                "| From | GridOps | Rule-based | Foresight | Saving | Above foresight | Unserved MWh | Violations | Time a "
                    + "day |\n|---|---|---|---|---|---|---|---|---|"
            );
            foreach (var date in args.GetRequiredValue(dates))
            {
                using var journal = SqlJournal.Open(Path.Combine(folder.FullName, $"{date:O}.db"), survivesPowerLoss: false);
                using var other = SqlJournal.Open(Path.Combine(folder.FullName, $"{date:O}-foresight.db"), survivesPowerLoss: false);
                var (span, clock) = (
                    new Period(site.TimeZone.Day(date).Start, TimeSpan.FromDays(args.GetValue(days))),
                    Stopwatch.StartNew()
                );
                var result = await new Backtest(site, record, span, NullLogger.Instance).RunAsync(journal, other, default);
                Console.WriteLine(
                    $"| {date:O} | {Each(result, each => $"{each.Cost:N0}", " | ")} | {100 * result.Saving:0.0}% | "
                        + $"{100 * result.CostOfUncertainty:0.0}% | "
                        + $"{Each(result, each => $"{each.UnservedMwh:0.###}")} | "
                        + $"{Each(result, each => $"{each.VoltageViolations}")} | "
                            + $"{clock.Elapsed.TotalSeconds / span.Duration.TotalDays:0} s |"
                );
            }

            folder.Delete(recursive: true);
        });
        return command;
    }

    private static string Each(BacktestResult result, Func<StrategyResult, string> figure, string between = ", ") =>
        string.Join(between, result.Strategies.Select(figure));
}
