using System.CommandLine;
using System.Text.RegularExpressions;
using GridOps.Interop;

namespace GridOps.Benchmarks;

/// <summary><c>gridops commit</c> on the classic system, on a network, and on ever larger fleets.</summary>
internal static partial class CommitmentBenchmarks
{
    public static Command Kazarlis()
    {
        var command = new Command("kazarlis", "The ten-unit system to a gap of 0, and its copies to 0.01%.");
        command.SetAction(async _ =>
        {
            var sample = File.ReadAllText(Path.Combine(Checkout.Root, "samples", "kazarlis", "10-units.yaml"));
            Console.WriteLine("| Units | Cost | Proved gap | Time |\n|---|---|---|---|");
            foreach (var copies in new[] { 1, 2, 4, 6, 8, 10 })
            {
                var text = Demand()
                    .Replace(sample, line => Number().Replace(line.Value, mw => $"{copies * int.Parse(mw.Value, null)}"))
                    .Replace("    min_mw", $"    count: {copies}\n    min_mw");
                var run = await CommitAsync(text, "yaml", "--gap", copies == 1 ? "0" : "0.0001");
                Console.WriteLine($"| {10 * copies} | {run.Number("cost"):N2} | {100 * run.Number("gap"):0.0000}% | {run.Seconds:0.0} s |");
            }
        });
        return command;
    }

    public static Command Network()
    {
        var (fleet, network) = (new Argument<string>("CASE.json"), new Argument<string>("NETWORK.m"));
        var command = new Command("network", "The first day of a case: on one bus, with line limits, and with line outages too.")
        {
            fleet,
            network,
        };
        command.SetAction(async args =>
        {
            var day = Stretched(PglibData.Read(args.GetRequiredValue(fleet)), 1, 24).ToJson();
            string[] limits = ["--network", args.GetRequiredValue(network)];
            Console.WriteLine("| Limits | Cost | Proved gap | Binding limits | Time | Peak memory |\n|---|---|---|---|---|---|");
            foreach (
                var (name, options) in new (string, string[])[] { ("None", []), ("Lines", limits), ("N-1", [.. limits, "--line-outages"]) }
            )
            {
                var run = await CommitAsync(day, "json", ["--gap", "0.01", .. options]);
                Console.WriteLine(
                    $"| {name} | {run.Number("cost"):N0} | {100 * run.Number("gap"):0.00}% | {run.Result.GetProperty("bindingLines").GetArrayLength()} | "
                        + $"{run.Seconds:0.0} s | {run.PeakMegabytes:0} MB |"
                );
            }
        });
        return command;
    }

    public static Command Scaling()
    {
        var (fleet, gap) = (new Argument<string>("CASE.json"), new Option<double>("--gap") { DefaultValueFactory = _ => 0.005 });
        var command = new Command("scaling", "Time and memory with a case's units, or its periods, repeated up to ten times.")
        {
            fleet,
            gap,
        };
        command.SetAction(async args =>
        {
            var data = PglibData.Read(args.GetRequiredValue(fleet));
            Console.WriteLine("| Units | Periods | Proved gap | Time | Peak memory |\n|---|---|---|---|---|");
            foreach (var (copies, spans) in new[] { (1, 1), (3, 1), (10, 1), (1, 3), (1, 10) })
            {
                var large = Stretched(data, copies, spans * data.TimePeriods);
                var run = await CommitAsync(large.ToJson(), "json", "--gap", $"{args.GetValue(gap)}");
                Console.WriteLine(
                    $"| {large.ThermalGenerators.Count} | {large.TimePeriods} | {100 * run.Number("gap"):0.000}% | {run.Seconds:0.0} s | {run.PeakMegabytes:0} MB |"
                );
            }
        });
        return command;
    }

    /// <summary>Each copy of a unit costs 1% more than the last, so that none are identical.</summary>
    private static PglibData Stretched(PglibData data, int copies, int periods)
    {
        var units =
            from copy in Enumerable.Range(0, copies)
            from unit in data.ThermalGenerators
            let points = Array.ConvertAll(unit.Value.PiecewiseProduction, point => point with { Cost = point.Cost * (1 + (0.01 * copy)) })
            select ($"{unit.Key}-{copy}", unit.Value with { PiecewiseProduction = points });
        var plants = data.RenewableGenerators.ToDictionary(
            plant => plant.Key,
            plant => new PglibPlant(Series(plant.Value.PowerOutputMinimum), Series(plant.Value.PowerOutputMaximum))
        );
        return new PglibData(periods, Series(data.Demand), Series(data.Reserves), units.ToDictionary(), plants);

        double[] Series(double[] values) => [.. Enumerable.Range(0, periods).Select(t => copies * values[t % values.Length])];
    }

    private static async Task<TimedCommand> CommitAsync(string text, string extension, params string[] options)
    {
        var path = Path.Combine(Path.GetTempPath(), $"gridops-{Guid.NewGuid():N}.{extension}");
        await File.WriteAllTextAsync(path, text);
        try
        {
            return await TimedCommand.RunAsync(["commit", path, .. options]);
        }
        finally
        {
            File.Delete(path);
        }
    }

    [GeneratedRegex("demand_mw:.*")]
    private static partial Regex Demand();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();
}
