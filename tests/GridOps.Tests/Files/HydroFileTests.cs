using CsCheck;
using GridOps.Cli;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Persistence;
using GridOps.Tests.Planning;

namespace GridOps.Tests.Files;

public sealed class HydroFileTests
{
    private static readonly string EveryKey = Repository.PathOf("tests/cases/hydro/site.yaml");
    private static readonly string[] Spoilt = ["", "-1", "0", "1e99", "x", "[]", "[1]", "{}", "{max_mw: 0}"];

    [Fact]
    public void A_reservoir_of_weeks_is_read_with_its_inflows_and_its_pump_and_survives_the_journal()
    {
        var site = StoredForm.FromJson<Site>(StoredForm.Json(Sites.Read(EveryKey)));

        var (plant, pump) = ((HydroPlant)site.Others[0], (HydroPump)site.Others[1]);
        Assert.Equal(
            (2000, 900, 80, 0.1, true),
            (plant.ReservoirMwh, plant.EndMwh, plant.WaterValuePerMwh, plant.MinFlowMw, plant.FormsGrid)
        );
        Assert.Equal([0.9, 0.3, 0.4], new[] { Noon, Noon + Hours(7), Noon + Hours(48) }.Select(at => Math.Round(plant.InflowMwAt(at), 9)));
        Assert.Equal(("tarn-pump", 2, 0.7, false), (pump.Name, pump.Bus, pump.Efficiency, pump.IsReversible));
        Assert.Contains(new Setpoint(new("tarn-pump", Quantity.PowerSetpointMw), 0), site.Safeguards.SafeState);
        Assert.Equal(0.01, site.Tags.Single(tag => tag.Signal == new Signal("tarn", Quantity.Soc)).Scale);
    }

    [Theory]
    [InlineData("end_mwh: 900", "end_mwh: 2001", "hydro.tarn.end_mwh: must be between 0 and reservoir_mwh")]
    [InlineData("reservoir_mwh: 2000", "reservoir_mwh: 2000000", "hydro.tarn.reservoir_mwh: would last 152.2 years")]
    [InlineData("inflow_mw: 0.4", "inflow_mw: 400", "hydro.tarn.inflow_mw: 400 MW is over 50 times max_mw")]
    [InlineData("inflow_mw: 0.4", "", "hydro.tarn.inflow_mw: is required, also with an inflow_file")]
    [InlineData("inflow_mw: 0.4", "inflow_mw: [1, 2]", "hydro.tarn.inflow_mw: must be a number")]
    [InlineData("min_flow_mw: 0.1", "min_flow_mw: 100", "hydro.tarn.min_flow_mw: 100 MW is over 50 times max_mw")]
    [InlineData("efficiency: 0.7", "efficiency: 70", "hydro.tarn.pump.efficiency: must be a fraction")]
    [InlineData("town:", "tarn-pump:", "hydro.tarn.pump: another asset has this name")]
    [InlineData("min_flow_mw", "initial_mwh", "hydro.tarn.initial_mwh: is not a known key")]
    public void Bad_input_names_its_place_and_cause(string right, string wrong, string expected)
    {
        using var scratch = new Scratch();
        scratch.Write("inflow.csv", File.ReadAllText(Path.ChangeExtension(EveryKey.Replace("site.yaml", "inflow"), "csv")));

        var path = scratch.Write("site.yaml", File.ReadAllText(EveryKey).Replace(right, wrong));

        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Sites.Read(path)).Message);
    }

    [Fact]
    public async Task Check_warns_of_an_inflow_file_that_has_run_out() =>
        Assert.Contains("The inflow_file of tarn ended on 2026-01-16", (await Command.RunAsync("check", EveryKey, "--offline")).Error);

    [Fact]
    public void A_case_with_any_value_spoilt_is_read_or_refused() =>
        Seeded.ForAll(Gen.Select(Gen.Int[0, 99], Gen.Int[0, Spoilt.Length - 1]), 200, drawn =>
        {
            using var scratch = new Scratch();
            string[] keys =
            [
                "max_mw: 3",
                "min_mw: 1",
                "reservoir_mwh: 4",
                "initial_mwh: 3",
                "end_mwh: 2",
                "inflow_mw: [1, 2]",
                "min_flow_mw: 1",
                "water_value_per_mwh: 5",
                "pump: {max_mw: 1}",
            ];
            keys[drawn.Item1 % keys.Length] = $"{keys[drawn.Item1 % keys.Length].Split(':')[0]}: {Spoilt[drawn.Item2]}";
            var path = scratch.Write("case.yaml", $"version: 1\ndemand_mw: [1, 2]\nhydro: {{tarn: {{{string.Join(", ", keys)}}}}}\n");

            var error = Record.Exception(() => Plans.Exact(CommitmentCase.Read(path)));

            Assert.True(error is null or BadInputException, $"{error}");
        });
}
