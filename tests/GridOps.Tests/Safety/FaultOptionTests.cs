using CsCheck;
using GridOps.Cli;
using GridOps.Cli.Demo;
using GridOps.Domain.Forecasts;
using GridOps.Simulation;
using GridOps.Simulation.Faults;

namespace GridOps.Tests.Safety;

public sealed class FaultOptionTests
{
    private static readonly Site Site = Island();

    [Fact]
    public void Every_fault_that_can_be_drawn_reads_back_from_its_own_words()
    {
        var random = new RandomFaults(Site, new Random(1));
        var faults = Enumerable.Range(0, 500).Select(_ => random.Draw(TimeSpan.Zero, Hours(1))).ToList();

        Assert.Equal(faults, faults.Select(fault => FaultText.Parse(fault.ToString(), Site)));
        Assert.Equal(Enum.GetValues<FaultKind>(), faults.Select(fault => fault.Kind).Distinct().Order());
    }

    [Theory]
    [InlineData("freeze", "must be KIND[:TARGET]@AFTER")]
    [InlineData("melt:battery@1h", "there is no fault named 'melt'")]
    [InlineData("derating@1h", "derating needs a target. Name one, as in derating:diesel-a.")]
    [InlineData("no-charge:diesel-a@1h", "no-charge cannot strike 'diesel-a'")]
    [InlineData("freeze:batery.soc@1h", "battery.soc")]
    [InlineData("freeze:load-2.power_mw@1h", "has no tag, so nothing reads it")]
    [InlineData("derating:diesel-a@1h=60", "from 0 to 1")]
    [InlineData("trip:diesel-a@1h+5min", "happens once")]
    [InlineData("dropout:battery@1h=1", "takes no =SIZE")]
    [InlineData("dropout:battery@60", "'60' is not a duration")]
    public void A_wrong_fault_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<UsageException>(() => FaultText.Parse(text, Site)).Message);

    [Fact]
    public void Any_damaged_text_is_a_fault_that_the_plant_can_run_or_a_clear_refusal()
    {
        var (site, random) = (Skerry.WithBattery, new RandomFaults(Skerry.WithBattery, new Random(2)));
        Seeded.ForAll(Gen.Select(Gen.Int[0, 60], Gen.Int[0, 3], Gen.Char["@:+=.-e9 0d\n\0é"].Array[0, 3]), 2000, drawn =>
        {
            var text = random.Draw(TimeSpan.Zero, Seconds(20)).ToString();
            var at = Math.Min(drawn.Item1, text.Length);
            text = text[..at] + new string(drawn.Item3) + text[Math.Min(text.Length, at + drawn.Item2)..];

            var error = Record.Exception(() =>
                new Plant(site, Steady(0.5), Noon, new FaultPlan([FaultText.Parse(text, site)], 1)).AdvanceTo(Noon + Minutes(1))
            );

            Assert.True(error is null or UsageException, $"{text}: {error}");
        });
    }

    [Fact]
    public void The_plant_differs_from_its_site_file_and_its_profiles_as_its_faults_say()
    {
        var site = Site with { SimulatedNoise = 0 };
        var (sound, worn) = (After(), After("line-error@0=1.5", "load-drift@0", "clouds@0", "gusts@0"));

        Assert.InRange(After("line-error@0=1.5").Plant.Account.LossMwh / sound.Plant.Account.LossMwh, 1.45, 1.65);
        Assert.Equal(1 / 0.75 / 0.95, (0.525 - After("battery-error@0").Soc) / (0.525 - sound.Soc), 1e-6);
        Assert.Single(
            sound
                .Seen.Select(values => Math.Round(values[new("load-24", Quantity.PowerMw)] / values[new("load-7", Quantity.PowerMw)], 6))
                .Distinct()
        );
        Assert.All(
            new Func<IReadOnlyDictionary<Signal, double>, double>[]
            {
                values => values[new("load-24", Quantity.PowerMw)] / values[new("load-7", Quantity.PowerMw)],
                values => values[new("solar-park", Quantity.AvailableMw)],
                values => values[new("wind-farm", Quantity.AvailableMw)],
            },
            figure => Assert.True(worn.Seen.Max(figure) > 1.1 * worn.Seen.Min(figure))
        );

        (Plant Plant, List<IReadOnlyDictionary<Signal, double>> Seen, double Soc) After(params string[] faults)
        {
            var plant = new Plant(
                site,
                Steady(0.5, 0.1, 0.1),
                Noon,
                new FaultPlan([.. faults.Select(text => FaultText.Parse(text, site))], 1)
            );
            var seen = new List<IReadOnlyDictionary<Signal, double>>();
            plant.Command(new(new("battery", Quantity.PowerSetpointMw), 0.1));
            for (var step = 1; step <= 120; step++)
            {
                plant.AdvanceTo(Noon + Seconds(30 * step));
                seen.Add(plant.Values());
            }

            return (plant, seen, seen[^1][new("battery", Quantity.Soc)]);
        }
    }

    [Fact]
    public async Task Over_OPC_UA_a_fault_reaches_the_API_as_an_estimate_with_its_reason()
    {
        Fault[] faults =
        [
            FaultText.Parse("stuck:town.power_mw@20s=35", Skerry.Site),
            FaultText.Parse("dropout:big.running@20s", Skerry.Site),
        ];
        await using var service = await Service.StartAsync(Skerry.Site, new ProfileSet(Steady(0.5), Steady(0.5)), faults: new(faults, 1));

        await service.PassAsync(Minutes(1));

        var estimates = (await service.Site.GetStateAsync(new(), cancellationToken: Stop)).Measurements.Where(each =>
            each.Quality == V1.Quality.Estimated
        );
        Assert.Equal(
            [("big", 1, null), ("town", 0.4, 35)],
            estimates
                .OrderBy(each => each.Asset, StringComparer.Ordinal)
                .Select(each => (each.Asset, Math.Round(each.Value, 1), each.Rejection.HasValue ? each.Rejection.Value : (double?)null))
        );
    }

    [Fact]
    public async Task The_demo_and_the_backtest_take_faults_and_name_them()
    {
        using var scratch = new Scratch();
        var site = scratch.Write(
            "site.yaml",
            File.ReadAllText(Repository.PathOf("samples/one-bus/site.yaml"))
                .Replace("time_limit: 5s}", "gap: 0.2}\nschedule: {real_time: 5min, intraday: 6h}")
        );
        string[] faults = ["--fault", "trip:genset-1@10min", "--fault", "trip:genset-2@10min", "--from", "2026-03-01", "--json"];

        var demo = await Command.RunAsync(["demo", "--site", site, "--hours", "1", .. faults]);
        var backtest = await Command.RunAsync(["backtest", site, .. faults]);

        Assert.Contains("Fault: trip:genset-1@600s", demo.Error);
        Assert.True(demo.Json.GetProperty("unservedMwh").GetDouble() > 0.2);
        Assert.All(backtest.Json.GetProperty("strategies").EnumerateArray(), each =>
            Assert.True(each.GetProperty("unservedMwh").GetDouble() > 0.5)
        );
    }
}
