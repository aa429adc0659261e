using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Operations;
using Spectre.Console;

namespace GridOps.Cli.Commands;

internal static class DispatchCommand
{
    public static Command Create()
    {
        var path = new Argument<string>("UNITS") { Description = "A CSV of units, or YAML with zones, ramps and losses too." };
        var demand = new Option<double?>("--demand") { Description = "Default: the file's demand_mw.", HelpName = "MW" };
        var (method, seconds) = (new MethodOptions(Studies.DispatchEvaluations, "exact"), TimeLimit.Option(60));
        var command = new Command("dispatch", "Share a demand among running units at the least cost, with a proved lower bound.")
        {
            path,
            demand,
            seconds,
        };
        return method
            .AddTo(command)
            .Doing(
                (args, terminal, cancellation) =>
                {
                    var document = new Document(args.GetRequiredValue(path));
                    var problem = DispatchCase.Read(document);
                    terminal.Warn(document.Warnings);
                    problem = problem with { DemandMw = args.GetValue(demand) ?? problem.DemandMw };
                    if (!double.IsFinite(problem.DemandMw) || problem.DemandMw < 0)
                    {
                        throw new UsageException(
                            args.GetValue(demand) is null
                                ? "--demand: is required, since the file gives none."
                                : "--demand: must be 0 MW or more."
                        );
                    }

                    using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
                    patience.CancelAfter(TimeLimit.Of(args, seconds));
                    var result = ProgressLine.During(terminal, progress =>
                        Studies.Dispatch(problem, method.Bats(args, progress), patience.Token)
                    );
                    return Task.FromResult(Show(terminal, problem, result));
                }
            );
    }

    private static ExitCode Show(Terminal terminal, DispatchProblem problem, DispatchResult result)
    {
        if (result.Fault is { } fault)
        {
            terminal.Note(fault);
            return terminal.Show(new { error = fault, result.FeasibleDemand }, _ => { }, ExitCode.NoResult);
        }

        var units = problem.Units.Zip(result.PowerMw, (offer, powerMw) => new { offer.Unit.Name, powerMw }).ToList();
        var convergence = result.Convergence.Select(step => new { step.Evaluations, cost = step.CostPerHour });
        var json = new
        {
            cost = result.CostPerHour,
            result.LowerBound,
            result.Gap,
            result.Evaluations,
            problem.DemandMw,
            result.LossMw,
            units,
            convergence,
        };
        return terminal.Show(json, console =>
        {
            var display = Display.For(problem.Units.Sum(offer => offer.Unit.MaxPowerMw));
            var rows = problem.Units.Zip(result.PowerMw, (offer, mw) =>
                new[]
                {
                    offer.Unit.Name,
                    display.Figure(mw, "0.0000"),
                    display.Figure(offer.Unit.MinPowerMw),
                    display.Figure(offer.Unit.MaxPowerMw),
                }
            );
            console.Write(Tables.Of(rows, "Unit", $">{display.PowerUnit}", ">Min", ">Max"));
            console.Say(
                $"\nDemand {display.Power(problem.DemandMw, "N3")}, loss {display.Power(result.LossMw, "N3")}. "
                    + Invariant($"Cost {result.CostPerHour:N4} an hour, lower bound {result.LowerBound:N4}, ")
                    + Invariant($"gap {100 * result.Gap:0.0000}%. The dispatch passed its check.")
            );
        });
    }
}
