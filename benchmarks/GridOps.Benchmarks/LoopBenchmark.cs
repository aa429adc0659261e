using System.CommandLine;

namespace GridOps.Benchmarks;

/// <summary>Two days of the island sample through the whole loop, against a budget of 2 minutes and 500 MB.</summary>
internal static class LoopBenchmark
{
    private const double Hours = 48;
    private const double BudgetSeconds = 120;
    private const double BudgetMegabytes = 500;

    public static Command Create()
    {
        var profiles = new Option<string>("--profiles") { Description = "A profiles CSV. Default: the generated profiles." };
        var dates = new Option<string[]>("--from") { AllowMultipleArgumentsPerToken = true, DefaultValueFactory = _ => ["2020-03-01"] };
        var command = new Command("loop", "Time and memory of 48 simulated hours, from each of some dates.") { profiles, dates };
        command.SetAction(async args =>
        {
            string[] source = args.GetValue(profiles) is { } path ? ["--profiles", path] : [];
            Console.WriteLine("| From | Time | Of budget | Peak memory | Of budget | Plans | Unserved MWh | Voltage violations |");
            Console.WriteLine("|---|---|---|---|---|---|---|---|");
            foreach (var date in args.GetRequiredValue(dates))
            {
                var run = await TimedCommand.RunAsync(["demo", .. source, "--from", date, "--hours", $"{Hours}"]);
                Console.WriteLine(
                    $"| {date} | {run.Seconds:0} s | {run.Seconds / BudgetSeconds:0.00} | {run.PeakMegabytes:0} MB | "
                        + $"{run.PeakMegabytes / BudgetMegabytes:0.00} | {run.Number("plans")} | {run.Number("unservedMwh"):0.####} | "
                        + $"{run.Number("voltageViolations")} |"
                );
            }
        });
        return command;
    }
}
