using CsCheck;
using GridOps.Files.Cases;
using GridOps.Operations;
using GridOps.Solvers.Bats;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class EconomicDispatchTests
{
    [Theory]
    [InlineData("valve3.csv", 1, 850, 8234.0717)]
    [InlineData("valve13.csv", 1, 1800, 17_963.8292)]
    [InlineData("valve13.csv", 1, 2520, 24_169.9177)]
    [InlineData("valve40.csv", 1, 10_500, 121_412.5355)]
    [InlineData("valve40.csv", 2, 21_000, 242_794.7295)]
    [InlineData("valve40.csv", 3, 31_500, 364_178.7564)]
    [InlineData("gaing6.json", 1, 1263, 15_449.8995)]
    [InlineData("gaing15.json", 1, 2630, 32_704.4501)]
    public void The_published_optimum_is_reached_and_proved_to_the_cent(string file, int copies, double demandMw, double optimum)
    {
        var read = DispatchCase.Read(new Document(Repository.Shared($"data/dispatch/{file}")));

        var result = Studies.Dispatch(
            new([.. Enumerable.Repeat(read.Units, copies).SelectMany(units => units)], demandMw, read.Losses),
            null,
            Stop
        );

        Assert.Equal(optimum, result.CostPerHour, 0.004);
        Assert.InRange(result.LowerBound, optimum - 0.005, optimum + 1e-4);
    }

    [Fact]
    public void On_small_random_fleets_no_point_of_a_fine_grid_beats_the_result_or_its_bound() =>
        Seeded.ForAll(Gen.Int[0, 999_999], 150, seed =>
        {
            var problem = RandomFleet(seed, 3);

            var (result, leastCost) = (Studies.Dispatch(problem, null, Stop), BruteForce(problem));

            // A result has passed its check, so it cannot be too cheap.
            Assert.InRange(result.Fault is null ? result.CostPerHour : double.PositiveInfinity, 0, leastCost + 1e-4);
            Assert.InRange(result.Gap, 0, 1e-7);
        });

    [Fact]
    public void On_larger_random_fleets_the_gap_closes_and_bats_find_nothing_better() => Seeded.ForAll(Gen.Int[0, 999_999], 12, seed =>
        {
            var problem = RandomFleet(seed, 25) with { Losses = null };

            var (exact, bats) = (Studies.Dispatch(problem, null, Stop), Studies.Dispatch(problem, new(BatPreset.Blend, 3000, seed), Stop));

            Assert.InRange(exact.Gap, 0, 1e-7);
            Assert.InRange(exact.CostPerHour, bats.LowerBound, bats.CostPerHour + 1e-3);
        });

    [Theory]
    [InlineData("100", "The units can meet 10 to 20 MW, or 50 to 60 MW.")]
    [InlineData("30", "A demand of 30 MW cannot be met.")]
    public async Task An_impossible_demand_is_answered_with_the_feasible_ranges(string demandMw, string expected)
    {
        using var scratch = new Scratch();
        var path = scratch.Write(
            "units.yaml",
            "version: 1\nunits: [{name: a, p_min_mw: 10, p_max_mw: 60, cost_linear: 5, prohibited_zones_mw: [[20, 50]]}]"
        );

        var printed = await Command.RunAsync("dispatch", path, "--demand", demandMw, "--json");

        Assert.Equal((1, 2), (printed.ExitCode, printed.Json.GetProperty("feasibleDemand").GetArrayLength()));
        Assert.Contains(expected, printed.Error);
    }

    [Theory]
    [InlineData(
        "a.csv",
        "name,p_min_mw,p_max_mw,cost_linear,cost_quadratc\na,1,2,3,4",
        ":1: cost_quadratc: is not a known column. Did you mean cost_quadratic?"
    )]
    [InlineData("a.csv", "name;p_min_mw;p_max_mw;cost_linear\na;2,5;2;3", ":2: p_min_mw: must not be above p_max_mw")]
    [InlineData("a.csv", "name,p_min_mw,p_max_mw,cost_linear\na,1,2,3\na,1,2,", ":3: cost_linear: is empty")]
    [InlineData("a.csv", "name,p_min_mw,p_max_mw,cost_linear\na,1,2,3\nTotal,1,2,3", ":3: this looks like a row of totals")]
    [InlineData("a.csv", "name,p_min_mw,p_max_mw,cost_linear,cost_quad\na,1,2,3,4", "Did you mean cost_quadratic?")]
    [InlineData("a.csv", "name,p_min_mw,p_max_mw,cost_linear\na,1,2,3", "--demand: is required")]
    [InlineData(
        "a.yaml",
        "version: 1\nunits: [{name: a, p_min_mw: 1, p_max_mw: 90, cost_linear: 3}]\nloss: {b_per_mw: [[0.02]]}",
        "divide it by the base"
    )]
    [InlineData(
        "a.yaml",
        "version: 1\nunits: [{name: a, p_min_mw: 1, p_max_mw: 9, cost_linear: 3}]\nloss: {b_per_mw: [[0, 0]]}",
        "b_per_mw[1]: must be a list of 1"
    )]
    public async Task Bad_input_names_its_place_and_cause(string name, string text, string expected)
    {
        using var scratch = new Scratch();

        var printed = await Command.RunAsync("dispatch", scratch.Write(name, text));

        Assert.Equal(2, printed.ExitCode);
        Assert.Contains(expected, printed.Error);
    }

    [Theory]
    [InlineData("--demand", "1418.489755", 0, "")]
    [InlineData("--demand", "85,0", 2, "--demand: '85,0' is not a number")]
    [InlineData("--time-limit", "10s", 2, "--time-limit: '10s' is not a number")]
    [InlineData("--seed", "1e4", 2, "--seed: '1e4' is not a whole number")]
    public async Task A_printed_limit_can_be_met_and_numbers_in_options_are_read_strictly(
        string option,
        string value,
        int code,
        string expected
    )
    {
        var printed = await Command.RunAsync("dispatch", Repository.PathOf("samples/dispatch/6-units.yaml"), option, value);

        Assert.Equal(code, printed.ExitCode);
        Assert.StartsWith(expected, printed.Error);
    }

    [Fact]
    public void The_check_finds_a_zone_an_imbalance_and_a_wrong_cost()
    {
        var problem = DispatchCase.Read(new Document(Repository.PathOf("samples/dispatch/6-units.yaml")));
        var result = Studies.Dispatch(problem, null, Stop);

        var rules = DispatchValidator.Check(problem, result with { PowerMw = [360, .. result.PowerMw.Skip(1)] }).Select(each => each.Rule);

        Assert.All(["prohibited zone", "supply after losses", "the cost"], (string words) =>
            Assert.Contains(rules, rule => rule.Contains(words))
        );
    }

    [Fact]
    public async Task The_live_loop_rests_a_unit_on_its_valve_point_takes_another_across_its_zone_and_serves_the_study()
    {
        var site = Harbour() with
        {
            Tags = [],
            Storage = [],
            Cadences = Harbour().Cadences with { RealTime = Minutes(1) },
            Units =
            [
                Genset("flat", 0, 0.5, 300) with
                {
                    MustRun = true,
                },
                Genset("valves", 0, 0.5, 290) with
                {
                    MustRun = true,
                    Valves = new(20, Math.PI / 0.15),
                },
                Genset("zone", 0.05, 0.4, 100) with
                {
                    MustRun = true,
                    RampUpMwPerMin = 0.05,
                    RampDownMwPerMin = 0.05,
                    ProhibitedZones = [new(0.1, 0.3)],
                },
            ],
        };
        await using var service = await Service.StartAsync(site, Steady(0.8));

        await service.PassAsync(Minutes(12));

        Assert.Equal(0.4, service.AtPlant("zone", Quantity.PowerMw), 1e-6);
        Assert.Equal(0.3, service.AtPlant("valves", Quantity.PowerMw), 0.16);
        Assert.Equal(0, Math.IEEERemainder(service.AtPlant("valves", Quantity.PowerMw), 0.15), 1e-6);
        var client = new V1.DispatchService.DispatchServiceClient(service.Channel);
        var request = new V1.SolveDispatchRequest
        {
            Files = { Service.FileOf(Repository.PathOf("samples/dispatch/3-units.csv")) },
            DemandMw = 850,
        };
        Assert.Equal(8234.0717, (await client.SolveDispatchAsync(request, cancellationToken: Stop)).Cost, 1e-3);
        request.Bats = new() { Preset = "owl" };
        Assert.Contains(
            "bats.preset",
            Assert.Throws<Grpc.Core.RpcException>(() => client.SolveDispatch(request, cancellationToken: Stop)).Status.Detail
        );
    }

    /// <summary>Some units have valve points, zones or ramps, and some fleets have losses, not always convex ones.</summary>
    private static DispatchProblem RandomFleet(int seed, int count)
    {
        var random = new Random(seed);
        var units = Enumerable
            .Range(0, count)
            .Select(index =>
            {
                var (minMw, rangeMw) = (Between(0, 50), random.Next(10) == 0 ? 0 : Between(20, 120));
                var zoneMw = minMw + (rangeMw * random.Next(3) / 4);
                var unit = Genset(Invariant($"unit-{index}"), minMw, minMw + rangeMw, 0) with
                {
                    Cost = new QuadraticCost(Between(0, 100), Between(5, 12), random.Next(4) * Between(0, 0.02)),
                    Valves = random.Next(3) > 0 ? new ValvePoints(Between(1, 150), Between(0.03, 0.2)) : null,
                    ProhibitedZones =
                        rangeMw > 0 && random.Next(3) == 0 ? [new PowerRange(zoneMw, zoneMw + (rangeMw * Between(0.1, 0.5)))] : [],
                };
                return new DispatchOffer(unit, new PowerRange(0, minMw + (rangeMw * Between(0.7, 1.5))));
            })
            .ToList();
        double[][] b = [.. units.Select((_, i) => units.Select((_, j) => i == j ? Between(0, 3e-4) : Between(-1e-4, 1e-4)).ToArray())];
        var demandMw = units.Sum(offer => double.Lerp(offer.Unit.MinPowerMw, offer.Unit.MaxPowerMw, Between(0, 1)));
        return new DispatchProblem(
            units,
            demandMw,
            random.Next(2) == 0 ? null : new LossFormula(b, [.. units.Select(_ => Between(-1e-3, 1e-3))], 0.1)
        );

        double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
    }

    /// <summary>Two units on a grid that holds their valve points and edges, and each in turn as the third, which closes the balance.</summary>
    private static double BruteForce(DispatchProblem problem)
    {
        var (least, mw) = (double.PositiveInfinity, new double[3]);
        for (var last = 0; last < 3; last++)
        {
            var (first, second) = ((last + 1) % 3, (last + 2) % 3);
            foreach (var pair in from one in Grid(problem.Units[first]) from other in Grid(problem.Units[second]) select (one, other))
            {
                (mw[first], mw[second]) = pair;
                for (var round = 0; round < (problem.Losses is null ? 1 : 8); round++)
                {
                    mw[last] = problem.DemandMw + LossMw() - mw[first] - mw[second];
                }

                least = Math.Min(
                    least,
                    CostOf(problem.Units[0], mw[0]) + CostOf(problem.Units[1], mw[1]) + CostOf(problem.Units[2], mw[2])
                );
            }
        }

        return least;

        double LossMw()
        {
            var lossMw = problem.Losses?.B00Mw ?? 0;
            for (var i = 0; i < 3 && problem.Losses is var (b, b0, _); i++)
            {
                lossMw += mw[i] * (b0[i] + (b[i][0] * mw[0]) + (b[i][1] * mw[1]) + (b[i][2] * mw[2]));
            }

            return lossMw;
        }

        static IEnumerable<double> Grid(DispatchOffer offer) =>
            Enumerable
                .Range(0, 41)
                .Select(step => double.Lerp(offer.Unit.MinPowerMw, offer.Unit.MaxPowerMw, step / 40.0))
                .Concat(Enumerable.Range(0, 9).Select(valve => offer.Unit.MinPowerMw + (valve * (offer.Unit.Valves?.SpacingMw ?? 0))))
                .Concat(offer.Unit.ProhibitedZones.SelectMany(zone => new[] { zone.LowMw, zone.HighMw }))
                .Append(offer.Window.HighMw);

        static double CostOf(DispatchOffer offer, double powerMw) =>
            powerMw < offer.Unit.MinPowerMw
            || powerMw > Math.Min(offer.Unit.MaxPowerMw, offer.Window.HighMw)
            || (offer.Unit.ProhibitedZones is [var zone] && zone.LowMw < powerMw && powerMw < zone.HighMw)
                ? double.PositiveInfinity
                : offer.Unit.Cost.PerHourAt(powerMw) + (offer.Unit.Valves?.PerHourAt(powerMw - offer.Unit.MinPowerMw) ?? 0);
    }
}
