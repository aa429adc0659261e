using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using Spectre.Console;

namespace GridOps.Cli.Output;

/// <summary>The result of <c>gridops voltvar</c>.</summary>
internal sealed class VoltVarReport(VoltVarStudy study, VoltVarResult result)
{
    private const int MaxNamed = 20;

    private readonly FlowReport _flow = new(study.Case.Network, result.Flow);

    public ExitCode Show(Terminal terminal)
    {
        if (result.Flow.Fault is { } fault)
        {
            return terminal.Fail(ExitCode.NoResult, fault);
        }

        var code = terminal.Show(ToJson(), Print, result.IsFeasible ? ExitCode.Result : ExitCode.NoResult);
        if (!result.IsFeasible)
        {
            List<string> places =
            [
                .. result.ViolatedBuses.Select(bus => Invariant($"bus {bus.Id} at {bus.VmPu:0.0000} p.u.")),
                .. result.OverloadedBranches.Select(branch =>
                    Invariant($"branch {branch.FromBus}-{branch.ToBus} at {100 * branch.Loading:0.0}%")
                ),
            ];
            terminal.Note(
                $"No setting was found that keeps the limits. The least violation has {string.Join(", ", places.Take(MaxNamed))}"
                    + (places.Count > MaxNamed ? Invariant($" and {places.Count - MaxNamed} more") : "")
            );
        }

        return code;
    }

    private object ToJson() =>
        new
        {
            feasible = result.IsFeasible,
            objective = study.Objective.ToString().ToLowerInvariant(),
            result.Flow.LossMw,
            result.NeutralLossMw,
            result.Flow.StabilityIndex,
            result.Satisfaction,
            result.Evaluations,
            generators = study.Sources.Select(source => new
            {
                source.Name,
                source.Bus,
                reactiveMvar = result.ReactiveMvar[source.Name],
            }),
            tapChangers = study
                .Devices.OfType<TapChanger>()
                .Select(tap => new
                {
                    tap.Name,
                    position = result.Positions[tap.Name],
                    ratio = RatioOf(tap),
                }),
            capacitors = study
                .Devices.OfType<CapacitorBank>()
                .Select(bank => new
                {
                    bank.Name,
                    bank.Bus,
                    steps = result.Positions[bank.Name],
                    ratedMvar = MvarOf(bank),
                }),
            violatedBuses = result.ViolatedBuses.Select(bus => bus.Id),
            overloadedBranches = result.OverloadedBranches.Select(branch => new
            {
                from = branch.FromBus,
                to = branch.ToBus,
                branch.Loading,
            }),
            _flow.Buses,
            _flow.Branches,
        };

    private double RatioOf(TapChanger tap) => 1 + (tap.StepPu * result.Positions[tap.Name]);

    private double MvarOf(CapacitorBank bank) => bank.StepMvar * result.Positions[bank.Name];

    private void Print(IAnsiConsole console)
    {
        var devices = study.Devices.Select(device =>
            Row(
                device,
                $"{result.Positions[device.Name]}",
                $"{device.MinPosition} to {device.MaxPosition}",
                device is TapChanger tap
                    ? Invariant($"ratio {RatioOf(tap):0.0000}")
                    : Invariant($"{MvarOf((CapacitorBank)device):0.###} Mvar")
            )
        );
        var sources = study.Sources.Select(source =>
            Row(source, $"{result.ReactiveMvar[source.Name]:0.0000}", $"{source.MinMvar:0.###} to {source.MaxMvar:0.###}", "Mvar")
        );
        console.Write(Tables.Of(devices.Concat(sources), "Control", ">Bus", ">Setting", "Range", ""));
        console.Say($"\n{_flow.Summary}");
        console.Say(
            (result.NeutralLossMw is { } before ? Invariant($"With every control at neutral the loss is {before:0.000000} MW. ") : "")
                + (result.Satisfaction is { } satisfaction ? Invariant($"The lesser membership is {satisfaction:0.000}. ") : "")
                + "The result passed its check."
        );

        static string[] Row(Asset control, FormattableString setting, FormattableString range, string effect) =>
            [control.Name, Invariant($"{control.Bus}"), Invariant(setting), Invariant(range), effect];
    }
}
