using System.Collections.Concurrent;
using System.CommandLine;
using System.Diagnostics;
using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Interop.Campaigns;
using GridOps.Operations.Events;
using GridOps.Simulation.Faults;
using Command = System.CommandLine.Command;
using Trace = GridOps.Interop.Campaigns.Trace;

namespace GridOps.Benchmarks.Production;

/// <summary>The loop against simulated plants that lie and fail, and against some that do neither.</summary>
internal static class FaultBenchmarks
{
    public static Command Campaigns()
    {
        var first = new Option<int>("--first") { DefaultValueFactory = _ => 1 };
        var count = new Option<int>("--count") { DefaultValueFactory = _ => 1000 };
        var show = new Option<int[]>("--show")
        {
            Description = "Run these seeds, and print all that happens.",
            AllowMultipleArgumentsPerToken = true,
        };
        var hydro = new Option<bool>("--hydro") { Description = "Put a hydro plant in the place of each site's first unit." };
        var command = new Command("campaigns", "Random sites with random faults, and the harm that an independent judge finds.")
        {
            first,
            count,
            show,
            hydro,
        };
        command.SetAction(
            async (args, cancellation) =>
            {
                var shown = args.GetValue(show) ?? [];
                var seeds = shown.Length > 0 ? shown : Enumerable.Range(args.GetValue(first), args.GetValue(count));
                var (results, began) = (
                    new ConcurrentBag<(IReadOnlyList<Fault> Faults, List<Finding> Findings, bool HasLoss)>(),
                    Stopwatch.GetTimestamp()
                );
                await Parallel.ForEachAsync(seeds, cancellation, async (seed, token) =>
                {
                    var trace = await (args.GetValue(hydro) ? Campaign.WithHydro(seed) : Campaign.Of(seed)).RunAsync(token);
                    var findings = new Judge(trace).Findings();
                    results.Add((trace.Campaign.Faults.Faults, findings, trace.Steps.Exists(step => step.ServedMw < 0.99 * step.WantedMw)));
                    if (findings.Count > 0 || shown.Length > 0)
                    {
                        Console.WriteLine(Describe(seed, trace, findings) + (shown.Length > 0 ? Story(seed, trace) : ""));
                    }
                });

                var faults = results.SelectMany(each => each.Faults).ToList();
                Console.WriteLine(
                    $"{results.Count} campaigns with {faults.Count} faults of {faults.DistinctBy(each => each.Kind).Count()} kinds, "
                        + $"in {Stopwatch.GetElapsedTime(began).TotalSeconds:0} s"
                );
                Console.WriteLine($"Some load went without in {results.Count(each => each.HasLoss)}");
                foreach (var harm in Enum.GetValues<Harm>())
                {
                    Console.WriteLine($"{harm}: {results.Count(each => each.Findings.Exists(finding => finding.Harm == harm))}");
                }

                return results.All(each => each.Findings.Count == 0) ? 0 : 1;
            }
        );
        return command;
    }

    public static Command QuietWeek()
    {
        var first = new Option<int>("--first") { DefaultValueFactory = _ => 1 };
        var sites = new Option<int>("--sites") { DefaultValueFactory = _ => 4 };
        var days = new Option<double>("--days") { DefaultValueFactory = _ => 7 };
        var file = new Option<string>("--site") { Description = "A site file, in place of the random ones." };
        var command = new Command("quiet", "Sites with noisy meters and no faults, and the alarms that they raise.")
        {
            first,
            sites,
            days,
            file,
        };
        command.SetAction(
            async (args, cancellation) =>
            {
                var (alarms, path) = (0, args.GetValue(file));
                await Parallel.ForEachAsync(
                    Enumerable.Range(args.GetValue(first), path is null ? args.GetValue(sites) : 1),
                    cancellation,
                    async (seed, token) =>
                    {
                        var campaign = Campaign.Quiet(seed, TimeSpan.FromDays(args.GetValue(days)));
                        var trace = await (path is null ? campaign : campaign with { Site = Cli.Sites.Read(path) }).RunAsync(token);
                        var lines = trace
                            .Alarms.OrderBy(IsReserveWarning)
                            .Select(alarm => $"\n  {alarm.Time:MM-dd HH:mm:ss} {alarm.Kind} {alarm.Subject}: {alarm.Message}")
                            .ToList();
                        var lost = trace.Steps.Count(step => step.ServedMw < 0.999 * step.WantedMw);
                        var others = trace.Alarms.Count(alarm => !IsReserveWarning(alarm));
                        Interlocked.Add(ref alarms, others);
                        Console.WriteLine(
                            $"Site {seed}: {trace.Steps.Count} steps, {lost} with load unserved, {others} false alarms"
                                + $" and {lines.Count - others} warnings of reserve{string.Concat(lines.Take(20))}"
                        );
                    }
                );
                return alarms == 0 ? 0 : 1;
            }
        );
        return command;
    }

    /// <summary>A plan's shortfall of reserve has passed the plan's check, so the warning is true.</summary>
    private static bool IsReserveWarning(SiteEvent alarm) => alarm is { Kind: EventKind.Shortfall, Severity: Severity.Warning };

    private static string Describe(int seed, Trace trace, List<Finding> findings) =>
        $"Seed {seed}: {string.Join(' ', trace.Campaign.Faults.Faults)}"
        + string.Concat(findings.Take(3).Select(each => $"\n  {Elapsed(trace, each.Time)} {each.Harm}: {each.What}"));

    /// <summary>The site, then the events and switchings, and the true powers wherever something happens or load goes without.</summary>
    private static string Story(int seed, Trace trace)
    {
        var lines = trace.Events.Select(each => (each.Time, Text: $"{each.Kind} {each.Subject}: {each.Message}")).ToList();
        var flags = trace.Commands.Where(each => each.Signal.Quantity.IsFlag()).GroupBy(each => each.Signal);
        lines.AddRange(
            flags
                .SelectMany(all => all.Where((each, index) => index == 0 || all.ElementAt(index - 1).Value != each.Value))
                .Select(each => (each.Time, $"> {each.Signal} = {each.Value}"))
        );
        var times = lines.Select(line => line.Time).ToHashSet();
        lines.InsertRange(
            0,
            trace.Steps.Where(step => times.Contains(step.Time) || step.Time.Second == 0).Select(step => (step.Time, Powers(trace, step)))
        );
        return $"\n{new RandomSite(new Random(seed)).Yaml}{string.Concat(trace.Campaign.Site.Others.Select(asset => $"{asset}\n"))}"
            + string.Join('\n', lines.OrderBy(line => line.Time).Select(line => $"{Elapsed(trace, line.Time)} {line.Text}"));
    }

    private static string Powers(Trace trace, Truth step) =>
        $"{step.ServedMw:0.###} of {step.WantedMw:0.###} MW: "
        + string.Join(
            ", ",
            trace
                .Sources.Where(step.IsOnline)
                .Select(source =>
                    $"{source.Name} {step[source, Quantity.PowerMw]:0.###}"
                    + (source is ThermalUnit or StorageUnit ? $" (told {step[source, Quantity.PowerSetpointMw]:0.###})" : "")
                )
        );

    private static string Elapsed(Trace trace, DateTimeOffset instant) => $"{(instant - trace.Campaign.Start).TotalSeconds,5:0} s";
}
