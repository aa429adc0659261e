using GridOps.Domain.Networks;
using Spectre.Console;

namespace GridOps.Cli.Output;

/// <summary>A power flow. For people, a large network is cut down to its most strained buses and branches.</summary>
internal sealed class FlowReport(Network network, PowerFlowResult flow)
{
    private const int MaxRows = 40;

    public IEnumerable<object> Buses =>
        flow.Buses.Select(bus => new
        {
            bus.Id,
            bus.VmPu,
            bus.VaDeg,
            energised = bus.IsEnergised,
            netMw = bus.Net.Mw,
            netMvar = bus.Net.Mvar,
        });

    public IEnumerable<object> Branches =>
        flow.Branches.Select(branch => new
        {
            from = branch.FromBus,
            to = branch.ToBus,
            energised = branch.IsEnergised,
            fromMw = branch.From.Mw,
            fromMvar = branch.From.Mvar,
            toMw = branch.To.Mw,
            toMvar = branch.To.Mvar,
            branch.LossMw,
            branch.Loading,
            branch.StabilityIndex,
        });

    public string Summary
    {
        get
        {
            var live = flow.Buses.Where(bus => bus.IsEnergised).OrderBy(bus => bus.VmPu).ToList();
            var weakest = flow.Branches.MaxBy(branch => branch.StabilityIndex);
            return Invariant($"Loss {flow.LossMw:0.000000} MW. Voltages from {live[0].VmPu:0.0000} p.u. at bus {live[0].Id} ")
                + Invariant($"to {live[^1].VmPu:0.0000} at bus {live[^1].Id}.")
                + (
                    weakest is null
                        ? ""
                        : Invariant(
                            $" Largest stability index {weakest.StabilityIndex:0.0000}, in branch {weakest.FromBus}-{weakest.ToBus}."
                        )
                );
        }
    }

    public ExitCode Show(Terminal terminal)
    {
        if (flow.Fault is { } fault)
        {
            terminal.Note(fault);
            return terminal.Show(
                new
                {
                    converged = false,
                    error = fault,
                    lossMw = (double?)null,
                    buses = Buses,
                },
                _ => { },
                ExitCode.NoResult
            );
        }

        foreach (var bus in flow.PromotedBuses)
        {
            terminal.Note(Invariant($"Bus {bus} is taken as the reference of its island, which has none with a running generator."));
        }

        var method = flow.IsSwept ? "sweep" : "newton";
        return terminal.Show(
            new
            {
                converged = true,
                flow.LossMw,
                method,
                flow.StabilityIndex,
                flow.LimitedBuses,
                Buses,
                Branches,
            },
            Print
        );
    }

    private static string Number(double value) => Invariant($"{Math.Round(value, 3) + 0.0:0.000}");

    private void Print(IAnsiConsole console)
    {
        var live = flow
            .Buses.Zip(network.Buses, (bus, limits) =>
                (Bus: bus, Room: Math.Min(bus.VmPu - limits.MinVoltagePu, limits.MaxVoltagePu - bus.VmPu))
            )
            .Where(each => each.Bus.IsEnergised)
            .ToList();
        var buses = (live.Count > MaxRows ? live.OrderBy(each => each.Room).Take(MaxRows) : live).Select(each =>
            new[]
            {
                Invariant($"{each.Bus.Id}"),
                Invariant($"{each.Bus.VmPu:0.0000}"),
                Number(each.Bus.VaDeg),
                Number(each.Bus.Net.Mw),
                Number(each.Bus.Net.Mvar),
                each.Room < -VoltVarResult.Tolerance ? "outside its limits" : "",
            }
        );
        console.Write(Tables.Of(buses, ">Bus", ">p.u.", ">Degrees", ">Net MW", ">Net Mvar", ""));
        console.Say(
            live.Count > MaxRows ? Invariant($"The {MaxRows} of {live.Count} buses nearest their limits. --json lists all.\n") : ""
        );

        var used = flow.Branches.Where(branch => branch.IsEnergised).ToList();
        var branches = (
            used.Count > MaxRows ? used.OrderByDescending(each => (each.Loading, each.StabilityIndex)).Take(MaxRows) : used
        ).Select(branch =>
            new[]
            {
                Invariant($"{branch.FromBus}-{branch.ToBus}"),
                Number(branch.From.Mw),
                Number(branch.From.Mvar),
                Number(1000 * branch.LossMw),
                branch.Loading is { } loading ? Invariant($"{100 * loading:0.0}%") : "",
                Invariant($"{branch.StabilityIndex:0.0000}"),
            }
        );
        console.Write(Tables.Of(branches, ">Branch", ">MW in", ">Mvar in", ">Loss kW", ">Loading", ">Index"));
        console.Say(used.Count > MaxRows ? Invariant($"The {MaxRows} most strained of {used.Count} branches.\n") : "");
        console.Say(
            $"Solved by {(flow.IsSwept ? "the backward/forward sweep" : "Newton's method")}. {Summary}"
                + (flow.LimitedBuses.Count > 0 ? $" At a reactive limit: buses {string.Join(", ", flow.LimitedBuses)}." : "")
        );
    }
}
