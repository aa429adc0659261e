using System.CommandLine;

namespace GridOps.Cli.Commands;

internal static class TimeLimit
{
    public static Option<double> Option(double usualSeconds) =>
        new("--time-limit")
        {
            Description = "Give the best so far after this many seconds.",
            HelpName = "S",
            DefaultValueFactory = _ => usualSeconds,
        };

    public static TimeSpan Of(ParseResult args, Option<double> option) =>
        args.GetValue(option) is > 0 and <= 1e6 and var seconds
            ? TimeSpan.FromSeconds(seconds)
            : throw new UsageException("--time-limit: must be above 0, and at most 1000000.");
}
