using System.Numerics;
using System.Text.Json;
using CsCheck;
using GridOps.Domain.Networks;
using GridOps.Planning.PowerFlow;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class PowerFlowTests
{
    [Theory]
    [InlineData("case9", "newton")]
    [InlineData("case14", "newton")]
    [InlineData("case30", "newton")]
    [InlineData("case33bw", "sweep")]
    [InlineData("case69", "sweep")]
    [InlineData("case85", "sweep")]
    [InlineData("case118", "newton")]
    [InlineData("case118.qlim", "newton")]
    [InlineData("case136ma", "sweep")]
    [InlineData("case141", "sweep")]
    [InlineData("case300", "newton")]
    [InlineData("case_RTS_GMLC", "newton")]
    [InlineData("case1354pegase", "newton")]
    [InlineData("case2869pegase", "newton")]
    public async Task A_published_case_has_the_voltages_that_MATPOWER_finds(string name, string method)
    {
        var expected = JsonElement.Parse(File.ReadAllText(Repository.Shared($"data/networks/expected/{name}.json")));
        string[] options = name.EndsWith(".qlim", StringComparison.Ordinal) ? ["--enforce-q-limits"] : [];

        var found = (
            await Command.RunAsync(["powerflow", Repository.Shared($"data/networks/{name.Split('.')[0]}.m"), "--json", .. options])
        ).Json;

        Assert.Equal((true, method), (found.GetProperty("converged").GetBoolean(), found.GetProperty("method").GetString()));
        Assert.Equal(expected.GetProperty("lossMw").GetDouble(), found.GetProperty("lossMw").GetDouble(), 1e-6);
        Assert.Equal(Column(expected, "id"), Column(found, "id"));
        Assert.Equal(Column(expected, "vmPu"), Column(found, "vmPu"), (first, second) => Math.Abs(first - second) < 1e-6);
        Assert.Equal(Column(expected, "vaDeg"), Column(found, "vaDeg"), (first, second) => Math.Abs(first - second) < 1e-4);

        static IEnumerable<double> Column(JsonElement flow, string field) =>
            flow.GetProperty("buses").EnumerateArray().Select(bus => bus.GetProperty(field).GetDouble());
    }

    [Fact]
    public async Task The_sample_feeder_has_the_published_loss_and_stability_index()
    {
        var printed = await Command.RunAsync("powerflow", Repository.PathOf("samples/ieee33/feeder.m"));

        Assert.Contains("Loss 0.202677 MW. Voltages from 0.9131 p.u. at bus 18", printed.Output);
        Assert.Contains("index 0.0746, in branch 5-6", printed.Output);
    }

    [Fact]
    public void The_sweep_the_batch_and_Newton_agree_on_any_tree() =>
        Seeded.ForAll(Gen.Select(Gen.Int[2, 40], Gen.Int[0, 9999]), 60, drawn =>
        {
            var source = RandomNetworks.Radial(drawn.Item1, drawn.Item2, hasTransformers: true);
            var (swept, newton) = (new Circuit(source), new Circuit(source));
            var batch = new BatchSweep(swept, 1);

            Assert.True(swept.Solve());
            swept.VoltagesPu.Select(voltage => voltage / voltage.Magnitude).ToArray().CopyTo(newton.VoltagesPu, 0);
            Assert.True(newton.Newton.Solve());
            batch.Solve(isThreaded: false);

            Assert.Equal(newton.VoltagesPu, swept.VoltagesPu, (first, second) => Complex.Abs(first - second) < 1e-8);
            Assert.All(swept.VoltagesPu.Index(), node =>
                Assert.Equal(node.Item.Magnitude, batch.Magnitudes(0, node.Index).VoltagePu[0], 1e-7)
            );
            Assert.Equal(newton.LossMw, batch.LossMw(0), 1e-7);
        });

    [Fact]
    public void A_meshed_network_with_phase_shifters_meets_its_bus_equations() =>
        Seeded.ForAll(Gen.Select(Gen.Int[4, 30], Gen.Int[0, 9999]), 40, drawn =>
        {
            var tree = RandomNetworks.Radial(drawn.Item1, drawn.Item2, hasTransformers: false);
            var (buses, lines) = (tree.Network.Buses, tree.Network.Branches);
            var source = tree with
            {
                Network = tree.Network with
                {
                    Branches = [.. lines, new(buses[1].Id, buses[^1].Id, 0.01, 0.05) { ShiftDeg = 2, Ratio = 1.01 }],
                },
                Conditions = [.. tree.Conditions.Select((bus, index) => index is 2 or 3 ? bus with { Kind = BusKind.Regulated } : bus)],
                Generators =
                [
                    .. tree.Generators,
                    new(buses[2].Id, new(0.1, 9), 1.015),
                    new(buses[2].Id, new(0.2, 9), 1.015),
                    new(buses[3].Id, new(5, 5), 1.2, InService: false),
                    new(buses[1].Id, new(0.1, 0.05), 0.5),
                ],
            };

            var flow = PowerFlowSolver.Solve(source);

            Assert.False(flow.IsSwept);
            Assert.Equal(1.015, flow.Buses[2].VmPu, 1e-12);
            Assert.Empty(
                VoltVarValidator.Check(
                    new(source, [], []),
                    VoltVarResult.Of(source.Network, flow, new Dictionary<string, double>(), new Dictionary<string, int>())
                )
            );
        });

    [Fact]
    public void A_batch_solves_each_scenario_apart_on_any_number_of_threads_and_allocates_nothing()
    {
        var circuit = new Circuit(RandomNetworks.Radial(30, 1, hasTransformers: false));
        var (batch, scenarios) = (new BatchSweep(circuit, 21), Enumerable.Range(0, 21).ToList());
        scenarios.ForEach(scenario => batch.SetInjection(scenario, 29, scenario == 9 ? -500 : -0.05 * scenario));
        batch.Solve(isThreaded: true);
        var (threaded, before) = (scenarios.ConvertAll(batch.LossMw), GC.GetAllocatedBytesForCurrentThread());

        batch.Solve(isThreaded: false);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(threaded, scenarios.ConvertAll(batch.LossMw));
        Assert.All(scenarios, scenario =>
        {
            circuit.InjectionsPu[29] = scenario == 9 ? -500 : -0.05 * scenario;
            Assert.Equal(circuit.Solve() ? circuit.LossMw : double.NaN, batch.LossMw(scenario), 1e-7);
        });
        Assert.Equal(double.NaN, batch.LossMw(9));
    }

    [Fact]
    public void Islands_with_their_own_references_are_solved_as_if_apart_and_an_unfed_one_is_named()
    {
        var (first, second) = (RandomNetworks.Radial(5, 1, hasTransformers: true), RandomNetworks.Radial(3, 2, hasTransformers: false));
        var both = new PowerFlowCase(
            first.Network with
            {
                Buses = [.. first.Network.Buses, .. second.Network.Buses.Select(bus => bus with { Id = bus.Id + 100 })],
                Branches =
                [
                    .. first.Network.Branches,
                    .. second.Network.Branches.Select(line => line with { FromBus = line.FromBus + 100, ToBus = line.ToBus + 100 }),
                ],
            },
            [.. first.Conditions, .. second.Conditions],
            [first.Generators[0], second.Generators[0] with { Bus = second.Generators[0].Bus + 100 }]
        );

        Assert.Equal(PowerFlowSolver.Solve(first).LossMw + PowerFlowSolver.Solve(second).LossMw, PowerFlowSolver.Solve(both).LossMw, 1e-10);
        Assert.Matches("island of buses 10., 10., 10.\\.", PowerFlowSolver.Solve(both with { Generators = first.Generators }).Fault);
    }

    [Fact]
    public async Task A_case_that_does_not_converge_says_where()
    {
        using var scratch = new Scratch();
        var text = File.ReadAllText(Repository.PathOf("samples/ieee33/feeder.m")).Replace("18 1 0.090", "18 1 9.000");

        var printed = await Command.RunAsync("powerflow", scratch.Write("heavy.m", text), "--json");

        Assert.Equal((1, false), (printed.ExitCode, printed.Json.GetProperty("converged").GetBoolean()));
        Assert.Contains("bus 18 was furthest from balance", printed.Error);
    }
}
