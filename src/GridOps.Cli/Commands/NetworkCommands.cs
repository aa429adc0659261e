using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Files.Matpower;
using GridOps.Operations;
using GridOps.Planning.PowerFlow;

namespace GridOps.Cli.Commands;

internal static class NetworkCommands
{
    public static Command PowerFlow()
    {
        var path = new Argument<string>("CASE.m") { Description = "A MATPOWER case." };
        var limits = new Option<bool>("--enforce-q-limits") { Description = "A generator at a reactive limit gives up its voltage." };
        return new Command("powerflow", "Solve an AC power flow.") { path, limits }.Doing(
            (args, terminal, _) =>
            {
                var source = MatpowerFile.Read(new Document(args.GetRequiredValue(path)));
                return Task.FromResult(new FlowReport(source.Network, PowerFlowSolver.Solve(source, args.GetValue(limits))).Show(terminal));
            }
        );
    }

    public static Command VoltVar()
    {
        var path = new Argument<string>("STUDY") { Description = "A Volt/VAR study in YAML." };
        var command = new Command("voltvar", "Set taps, capacitors and reactive power within voltage and current limits.") { path };
        var method = new MethodOptions(Studies.VoltVarEvaluations, "exact");
        return method
            .AddTo(command)
            .Doing(
                (args, terminal, cancellation) =>
                {
                    var study = VoltVarFile.Read(new Document(args.GetRequiredValue(path)));
                    var result = ProgressLine.During(terminal, progress =>
                        Studies.VoltVar(study, method.Bats(args, progress), cancellation)
                    );
                    return Task.FromResult(new VoltVarReport(study, result).Show(terminal));
                }
            );
    }
}
