using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Files.Cases;
using GridOps.Operations;
using GridOps.Planning.Commitment;

namespace GridOps.Cli.Commands;

internal static class CommitCommand
{
    public static Command Create()
    {
        var path = new Argument<string>("CASE") { Description = "A case in YAML, or one of PGLib-UC in JSON." };
        var gap = new Option<double>("--gap")
        {
            Description = "Stop at this proved gap: 0.01 is 1%.",
            HelpName = "G",
            DefaultValueFactory = _ => 0.001,
        };
        var (seconds, method) = (TimeLimit.Option(300), new MethodOptions(Studies.CommitmentEvaluations, "auto", "milp"));
        var network = new Option<string>("--network")
        {
            Description = "A MATPOWER case with line limits. Each name begins with its bus.",
            HelpName = "CASE.m",
        };
        var outages = new Option<bool>("--line-outages") { Description = "Keep the limits after the loss of any one line." };
        var command = new Command("commit", "Solve a unit commitment, with a proved lower bound.") { path, gap, seconds, network, outages };
        return method
            .AddTo(command)
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    var limits = new SolveLimits
                    {
                        Gap = args.GetValue(gap) is >= 0 and < 1 and var share
                            ? share
                            : throw new UsageException("--gap: must be a fraction from 0 to below 1."),
                        TimeLimit = TimeLimit.Of(args, seconds),
                    };
                    var problem = Read(args.GetRequiredValue(path), args.GetValue(network), args.GetValue(outages));
                    terminal.Warn(problem.Warnings);
                    var began = TimeProvider.System.GetTimestamp();
                    CommitmentResult result;
                    using (var progress = new ProgressLine(terminal))
                    {
                        var options = new CommitmentOptions(limits)
                        {
                            Method = method.Method(args) == "milp" ? CommitmentMethod.Milp : CommitmentMethod.Auto,
                            Bats = method.Bats(args, progress),
                            Seed = method.Seed(args),
                            Progress = now => progress.Show(now.Elapsed / limits.TimeLimit, () => Describe(now)),
                        };
                        result = await Task.Run(() => Studies.Commit(problem, options, cancellation), CancellationToken.None);
                    }

                    return new ScheduleReport(problem, result, TimeProvider.System.GetElapsedTime(began)).Show(terminal);
                }
            );
    }

    private static CommitmentProblem Read(string path, string? networkPath, bool survivesOutage)
    {
        var problem = networkPath is null ? CommitmentCase.Read(path) : CommitmentCase.OnNetwork(CommitmentCase.Read(path), networkPath);
        return !survivesOutage ? problem
            : problem.Transmission is { } transmission ? problem with { Transmission = transmission with { SurvivesLineOutage = true } }
            : throw new UsageException("--line-outages: the case has no network. Give one with --network.");
    }

    private static string Describe(CommitmentProgress now) =>
        Invariant($"{now.Elapsed.TotalSeconds:0} s: bound {now.LowerBound:N2}, ")
        + (
            now.Objective is { } cost
                ? Invariant($"cost {cost:N2}, gap {100 * new ModelGap(cost, now.LowerBound).Relative:0.000}%")
                : "no schedule yet"
        );
}
