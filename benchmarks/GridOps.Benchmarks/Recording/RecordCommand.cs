using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using GridOps.Cli;
using GridOps.Interop.Campaigns;
using Command = System.CommandLine.Command;

namespace GridOps.Benchmarks.Recording;

/// <summary>
/// Writes down what GridOps decides and answers, so that <c>diff -r</c> shows whether a change of the code has changed any of it.
/// </summary>
internal static partial class RecordCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("FOLDER");
        var sites = new Option<string[]>("--sites") { AllowMultipleArgumentsPerToken = true };
        var cases = new Option<string[]>("--cases") { AllowMultipleArgumentsPerToken = true };
        var campaigns = new Option<int>("--campaigns") { DefaultValueFactory = _ => 100 };
        var command = new Command("record", "Plans, setpoints and API answers, to compare between two builds.")
        {
            folder,
            sites,
            cases,
            campaigns,
        };
        command.SetAction(
            async (args, cancellation) =>
            {
                var target = Directory.CreateDirectory(args.GetRequiredValue(folder)).FullName;
                (string Name, Func<Task<string>> Record)[] jobs =
                [
                    .. args.GetRequiredValue(sites)
                        .Select((path, index) => Job($"site-{index}", () => new SiteRecording(Sites.Read(path)).RunAsync(cancellation))),
                    .. args.GetRequiredValue(cases).Select((path, index) => Job($"case-{index}", () => CommitAsync(path, cancellation))),
                    .. Enumerable
                        .Range(1, args.GetValue(campaigns))
                        .Select(seed => Job($"campaign-{seed}", () => CampaignAsync(seed, cancellation))),
                ];
                await Parallel.ForEachAsync(jobs, cancellation, async (job, token) =>
                    await File.WriteAllTextAsync(Path.Combine(target, $"{job.Name}.txt"), Rounded(await job.Record()), token)
                );
            }
        );
        return command;
    }

    private static (string, Func<Task<string>>) Job(FormattableString name, Func<Task<string>> record) => (Invariant(name), record);

    private static async Task<string> CommitAsync(string path, CancellationToken cancellation)
    {
        using var output = new StringWriter();
        await CommandLine.RunAsync(["commit", path, "--json"], output, TextWriter.Null, cancellation);
        return output.ToString().Replace(",\"", ",\n\"");
    }

    private static async Task<string> CampaignAsync(int seed, CancellationToken cancellation)
    {
        var trace = await Campaign.Of(seed).RunAsync(cancellation);
        var commands = trace.Commands.Select(each => Invariant($"{each.Time:T} {each.Signal} {each.Value}"));
        return string.Join('\n', commands.Concat(trace.Events.Select(each => Invariant($"{each.Time:T} {each.Subject}: {each.Message}"))));
    }

    /// <summary>The order of a sum moves the last digits, and that is no change.</summary>
    private static string Rounded(string text) =>
        Fraction()
            .Replace(ByTheWallClock().Replace(text, ""), number =>
                Invariant($"{Math.Round(double.Parse(number.Value, CultureInfo.InvariantCulture) + 1e-9, 4) + 0.0}")
            );

    [GeneratedRegex(@"-?[0-9]+(\.[0-9]+)?[Ee]-[0-9]+|-?[0-9]+\.[0-9]+|-0\b")]
    private static partial Regex Fraction();

    [GeneratedRegex(@"""seconds"": ?[0-9.]+|""leadership"":""[0-9]+""")]
    private static partial Regex ByTheWallClock();
}
