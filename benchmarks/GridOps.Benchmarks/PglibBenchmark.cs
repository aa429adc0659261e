using System.CommandLine;
using System.Diagnostics;
using GridOps.Interop;
using GridOps.Solvers.Milp;

namespace GridOps.Benchmarks;

/// <summary>Our whole process against the solver time alone of the published model on default HiGHS.</summary>
internal static class PglibBenchmark
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(300);
    private static readonly (string Name, double Gap)[] Families = [("rts_gmlc", 0.01), ("ca", 0.001), ("ferc", 0.005)];

    public static Command Create()
    {
        var folder = new Argument<string>("FOLDER")
        {
            Description = "PGLib-UC cases, each named for its family: rts_gmlc_*, ca_* or ferc_*.",
        };
        var command = new Command("pglib", "Time to a proved gap, beside the published model. The baseline may take 300 s a case.")
        {
            folder,
        };
        command.SetAction(async args =>
        {
            var cases = new List<(string Family, double Gap, string Path, TimedCommand Ours)>();
            foreach (var (family, gap) in Families)
            {
                foreach (var path in Directory.GetFiles(args.GetRequiredValue(folder), $"{family}_*.json").Order())
                {
                    cases.Add((family, gap, path, await TimedCommand.RunAsync("commit", path, "--gap", $"{gap}")));
                }
            }

            Console.WriteLine("| Case | Proved gap | GridOps | Peak memory | Baseline | Ratio |\n|---|---|---|---|---|---|");
            var ratios = cases.ConvertAll(each =>
            {
                var seconds = BaselineSeconds(each.Path, each.Gap);
                Console.WriteLine(
                    $"| {Path.GetFileNameWithoutExtension(each.Path)} | {100 * each.Ours.Number("gap"):0.000}% | {each.Ours.Seconds:0.0} s | "
                        + $"{each.Ours.PeakMegabytes:0} MB | {seconds:0} s | {seconds / each.Ours.Seconds:0.0} |"
                );
                return (each.Family, Ratio: seconds / each.Ours.Seconds);
            });
            foreach (var family in ratios.GroupBy(each => each.Family))
            {
                Console.WriteLine($"{family.Key}: geometric mean {Math.Exp(family.Average(each => Math.Log(each.Ratio))):0.0}");
            }
        });
        return command;
    }

    private static double BaselineSeconds(string path, double gap)
    {
        var model = PublishedModel.Of(PglibData.Read(path));
        var clock = Stopwatch.StartNew();
        Highs.Solve(
            model,
            new MilpOptions
            {
                Effort = MilpEffort.Untuned,
                RelativeGap = gap,
                TimeLimit = Limit,
            }
        );
        return Math.Min(clock.Elapsed.TotalSeconds, Limit.TotalSeconds);
    }
}
