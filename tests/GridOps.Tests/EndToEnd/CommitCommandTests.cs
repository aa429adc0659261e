namespace GridOps.Tests.EndToEnd;

public sealed class CommitCommandTests : IDisposable
{
    private const string Small = """
        version: 1
        demand_mw: [2, 3]
        units:
          diesel: {max_mw: 2, count: 2, cost: {linear_per_mwh: 100}, initial: {on_for: 1h}}

        """;

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("rts_gmlc_2020-02-09", "0.01", 2_167_801.81, 2_167_849.38)]
    [InlineData("rts_gmlc_2020-07-06", "0.01", 3_723_298.84, 3_736_059.90)]
    [InlineData("rts_gmlc_2020-10-27", "0.01", 1_783_751.82, 1_790_661.04)]
    [InlineData("ca_2014-09-01_reserves_3", "0.001", 48_401.18, 48_409.95)]
    [InlineData("ca_2015-03-01_reserves_0", "0.001", 31_779.53, 31_780.97)]
    [InlineData("ferc_2015-01-01_lw", "0.005", 84_756_191, double.PositiveInfinity)]
    [Trait(Lane.Key, Lane.Full)]
    public async Task A_PGLib_case_is_solved_to_its_gap_within_the_known_figures_and_passes_the_reference_checker(
        string name,
        string gap,
        double knownBound,
        double knownCost
    )
    {
        var path = Repository.Shared($"data/pglib-uc/{name}.json");

        var commit = await Command.RunAsync("commit", path, "--gap", gap, "--json");

        Assert.Equal((0, "optimal"), (commit.ExitCode, commit.Json.GetProperty("status").GetString()));
        Assert.True(
            commit.Json.GetProperty("cost").GetDouble() >= knownBound && commit.Json.GetProperty("lowerBound").GetDouble() <= knownCost
        );
        await AssertCheckedAsync(path, commit);
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task At_the_time_limit_the_best_schedule_so_far_is_given()
    {
        var path = Repository.Shared("data/pglib-uc/rts_gmlc_2020-01-27.json");

        var commit = await Command.RunAsync("commit", path, "--gap", "0", "--time-limit", "5", "--json");

        Assert.Equal((0, "timeLimit"), (commit.ExitCode, commit.Json.GetProperty("status").GetString()));
        await AssertCheckedAsync(path, commit);
    }

    [Fact]
    public async Task A_case_takes_storage_prices_by_period_outages_and_flexible_loads()
    {
        var commit = await CommitAsync(
            Small.Replace("count: 2", "count: 2, outages: [{from: 2026-01-15 13:00, to: 2026-01-15 14:00, max_mw: 1}]")
                + """
                start: 2026-01-15 12:00
                grid: {max_import_mw: 4, buy_price_per_mwh: [-10, 500]}
                wind: {mill: {rated_mw: 1, available_mw: [1, 0.25]}}
                storage: {battery: {capacity_mwh: 1, max_charge_mw: 1, max_discharge_mw: 1, charge_efficiency: 1, discharge_efficiency: 1}}
                flexible_loads: {buses: {max_mw: 1, daily_energy_mwh: 1, from: "12:00", by: "14:00"}}
                """
        );

        Assert.Equal((-10 * 3.4) + 200 + (500 * 0.35), commit.Json.GetProperty("cost").GetDouble(), 1e-6);
        Assert.Equal(
            ["diesel-1", "diesel-2"],
            commit.Json.GetProperty("units").EnumerateArray().Select(unit => unit.GetProperty("name").GetString())
        );
    }

    [Fact]
    public async Task Demand_out_of_reach_exits_with_1_and_says_when_how_much_and_why()
    {
        var commit = await CommitAsync(Small.Replace("[2, 3]", "[2, 5, 4.5]"));

        Assert.Equal((1, "infeasible"), (commit.ExitCode, commit.Json.GetProperty("status").GetString()));
        Assert.Contains("Periods 2 to 3: supply is short by up to 1 MW, in period 2.\n  at full output: diesel-1, diesel-2", commit.Error);
    }

    [Theory]
    [InlineData("version: 1\nunits: {}", "demand_mw: is required")]
    [InlineData("version: 1\ndemand_mw: [1, lots]", "demand_mw[2]: must be a number")]
    [InlineData(Small + "pv: {roof: {rated_mw: 1, available_mw: [1]}}", "available_mw: has 1 values, for 2 periods")]
    [InlineData("{\"time_periods\": 2,\n\"demand\": [1, 2", ":2: it is not valid JSON")]
    [InlineData(
        "{\"time_periods\": 1, \"demand\": [1], \"reserves\": [0], \"thermal_generators\": {\"a\": {}}}",
        "thermal_generators.a.ramp_up_limit: is required"
    )]
    public async Task A_faulty_case_exits_with_2_and_names_the_place(string text, string expected)
    {
        var commit = await CommitAsync(text);

        Assert.Equal(2, commit.ExitCode);
        Assert.Contains(expected, commit.Error);
    }

    public void Dispose() => _scratch.Dispose();

    private Task<Command> CommitAsync(string text) => Command.RunAsync("commit", _scratch.Write("case", text), "--json");

    private async Task AssertCheckedAsync(string path, Command commit)
    {
        await using var checker = new Child(
            "python3",
            [Repository.Shared("tools/uc_check.py"), path, _scratch.Write("schedule.json", commit.Output)]
        );
        Assert.True(await checker.ExitAsync() == 0, string.Join('\n', checker.Output));
    }
}
