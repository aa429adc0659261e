using System.Text.Json;
using CsCheck;
using GridOps.Domain.Networks;
using GridOps.Files.Cases;
using GridOps.Files.Matpower;
using GridOps.Operations;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class VoltVarTests
{
    private static readonly string SamplePath = Repository.PathOf("samples/ieee33/voltvar.yaml");

    private static VoltVarStudy Sample => VoltVarFile.Read(new Document(SamplePath));

    [Fact]
    public async Task The_table_gives_the_loss() =>
        Assert.Contains("Loss 0.058629 MW", (await Command.RunAsync("voltvar", SamplePath)).Output);

    [Fact]
    public void Every_variant_reaches_its_enumerated_optimum()
    {
        var expected = JsonElement.Parse(File.ReadAllText(Repository.Shared("data/networks/expected/voltvar-ieee33.json")));
        var optima = expected
            .GetProperty("optima")
            .EnumerateArray()
            .Concat(expected.GetProperty("halfDgVariant").GetProperty("optima").EnumerateArray())
            .ToList();

        Assert.Equal(8, optima.Count);
        Assert.All(optima, optimum =>
        {
            var (limits, isConstant) = (optimum.GetProperty("vLimitsPu"), optimum.GetProperty("capacitorModel").GetString() == "constantQ");
            var study = Limited(Sample, limits[0].GetDouble(), limits[1].GetDouble()) with
            {
                Sources =
                [
                    .. Sample.Sources.Select(source => source with { PowerMw = optimum.GetProperty("dgPKw")[0].GetDouble() / 1000 }),
                ],
                Devices =
                [
                    .. Sample.Devices.Select(device => device is CapacitorBank bank ? bank with { IsConstantPower = isConstant } : device),
                ],
            };
            var result = Studies.VoltVar(study, Stop);
            Assert.True(result.IsFeasible);
            Assert.Equal(optimum.GetProperty("lossKw").GetDouble(), 1000 * result.Flow.LossMw, 1e-4);
        });
    }

    [Fact]
    public void On_small_networks_each_objective_matches_an_enumeration() => Seeded.ForAll(Gen.Int[0, 9999], 6, seed =>
        {
            var random = RandomNetworks.Study(RandomNetworks.Radial(12, seed, hasTransformers: false), banks: 2, inverters: 1, seed);
            var study = random with
            {
                Sources = [],
                Devices = [random.Devices[0] with { MinPosition = -2, MaxPosition = 4 }, .. random.Devices.Skip(2)],
            };
            var settings =
                from tap in Enumerable.Range(-2, 7)
                from first in Enumerable.Range(0, 6)
                from second in Enumerable.Range(0, 6)
                select study.Devices.Zip([tap, first, second], (device, position) =>
                    device with
                    {
                        MinPosition = position,
                        MaxPosition = position,
                    }
                );
            var flows = settings
                .Select(devices => Studies.VoltVar(study with { Devices = [.. devices] }, Stop))
                .Where(result => result.IsFeasible)
                .Select(result => result.Flow)
                .ToList();

            Assert.Equal(flows.Min(flow => flow.LossMw), Studies.VoltVar(study, Stop).Flow.LossMw, 1e-9);
            Assert.Equal(
                flows.Min(flow => flow.StabilityIndex),
                Studies.VoltVar(study with { Objective = VoltVarObjective.Stability }, Stop).Flow.StabilityIndex,
                1e-5
            );
        });

    [Fact]
    public void The_fuzzy_compromise_lies_between_the_two_optima_and_satisfies_both_by_more_than_half()
    {
        var (cheap, stable, fuzzy) = (
            Solve(VoltVarObjective.Loss).Flow,
            Solve(VoltVarObjective.Stability).Flow,
            Solve(VoltVarObjective.Fuzzy)
        );

        var ofLoss = (stable.LossMw - fuzzy.Flow.LossMw) / (stable.LossMw - cheap.LossMw);
        var ofIndex = (cheap.StabilityIndex - fuzzy.Flow.StabilityIndex) / (cheap.StabilityIndex - stable.StabilityIndex);
        Assert.Equal(Math.Min(ofLoss, ofIndex), fuzzy.Satisfaction!.Value, 1e-9);
        Assert.InRange(fuzzy.Satisfaction.Value, 0.5, 0.999);

        static VoltVarResult Solve(VoltVarObjective objective) => Studies.VoltVar(Sample with { Objective = objective }, Stop);
    }

    [Theory]
    [InlineData("case141", 10, 20)]
    [InlineData("case30", 3, 4)]
    public void Beyond_enumeration_and_on_a_meshed_grid_it_is_no_worse_than_random_restarts(string name, int banks, int inverters)
    {
        var study = RandomNetworks.Study(
            MatpowerFile.Read(new Document(Repository.Shared($"data/networks/{name}.m"))),
            banks,
            inverters,
            seed: 1
        );

        var (result, yardstickMw) = (Studies.VoltVar(study, Stop), RandomRestart.LeastLossMw(study, restarts: 3, stepsEach: 3000));

        Assert.True(result.IsFeasible);
        Assert.InRange(result.Flow.LossMw, 0.8 * yardstickMw, yardstickMw * (1 + 1e-6));
    }

    [Theory]
    [InlineData(VoltVarObjective.Stability)]
    [InlineData(VoltVarObjective.Fuzzy)]
    public void Bats_come_near_the_default_method_on_the_other_objectives(VoltVarObjective objective)
    {
        var study = Sample with { Objective = objective };

        var (exact, bats) = (
            Studies.VoltVar(study, Stop),
            Studies.VoltVar(study, new(GridOps.Solvers.Bats.BatPreset.Blend, 12_000, 1), Stop)
        );

        Assert.Equal((true, 12_000), (bats.IsFeasible, bats.Evaluations));
        Assert.Equal(exact.Flow.StabilityIndex, bats.Flow.StabilityIndex, 0.01 * exact.Flow.StabilityIndex);
    }

    [Fact]
    public void A_current_limit_is_kept_at_the_price_of_losses()
    {
        var free = Studies.VoltVar(Sample, Stop).Flow;
        var ratingMva = 0.995 * double.Hypot(free.Branches[11].From.Mw, free.Branches[11].From.Mvar) / free.Buses[11].VmPu;
        var lines = Sample.Case.Network.Branches.Select((line, index) => index == 11 ? line with { RatingMva = ratingMva } : line);

        var rated = Studies.VoltVar(
            Sample with
            {
                Case = Sample.Case with { Network = Sample.Case.Network with { Branches = [.. lines] } },
            },
            Stop
        );

        Assert.InRange(rated.Flow.Branches[11].Loading!.Value, 0.98, 1 + 1e-6);
        Assert.True(rated.IsFeasible && rated.Flow.LossMw > free.LossMw);
    }

    [Fact]
    public async Task Where_the_limits_cannot_be_met_the_least_violation_names_its_buses()
    {
        using var scratch = new Scratch();
        File.Copy(Repository.PathOf("samples/ieee33/feeder.m"), scratch.PathOf("feeder.m"));
        var path = scratch.Write(
            "study.yaml",
            "version: 1\nnetwork: {file: feeder.m}\ncapacitors:\n  small: {bus: 18, steps: 2, step_mvar: 0.05}\n"
        );

        var printed = await Command.RunAsync("voltvar", path, "--json");

        Assert.Equal((1, 2), (printed.ExitCode, printed.Json.GetProperty("capacitors")[0].GetProperty("steps").GetInt32()));
        Assert.Contains("bus 33 at 0.91", printed.Error);
    }

    [Fact]
    public void The_check_finds_a_setting_that_is_not_that_of_the_flow_and_a_hidden_violation()
    {
        var result = Studies.VoltVar(Sample, Stop);

        Assert.NotEmpty(
            VoltVarValidator.Check(Sample, result with { Positions = new Dictionary<string, int>(result.Positions) { ["bank-6"] = 3 } })
        );
        Assert.NotEmpty(VoltVarValidator.Check(Limited(Sample, 1.02, 1.05), result));
    }

    private static VoltVarStudy Limited(VoltVarStudy study, double minPu, double maxPu)
    {
        var buses = study.Case.Network.Buses.Select(bus => bus with { MinVoltagePu = minPu, MaxVoltagePu = maxPu });
        return study with { Case = study.Case with { Network = study.Case.Network with { Buses = [.. buses] } } };
    }
}
