using CsCheck;
using GridOps.Domain.Studies;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Operations;
using GridOps.Planning.Siting;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class SitingTests
{
    private static readonly StorageStudy Sample = StorageFile.Read(new Document(Repository.PathOf("samples/ieee33/storage.yaml")));

    /// <summary>Five candidates of four modules each: 3,125 plans.</summary>
    private static readonly StorageStudy Small = Sample with
    {
        Candidates = [new(7, 4), new(14, 4), new(18, 4), new(25, 4), new(32, 4)],
        Module = Sample.Module with { CapacityMwh = 0.4, MaxChargeMw = 0.1, MaxDischargeMw = 0.1 },
        Search = new SearchSize(20, 25, 200),
    };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void With_a_third_of_the_evaluations_of_an_enumeration_the_front_has_99_percent_of_its_hypervolume(int seed)
    {
        double[][] plans =
        [
            .. Enumerable
                .Range(0, 3125)
                .Select(plan => Enumerable.Range(0, 5).Select(site => Math.Floor(plan / Math.Pow(5, site)) % 5).ToArray()),
        ];
        var feasible = new StorageSiting(Small).Evaluate(plans).Where(outcome => outcome.Violation == 0).ToList();
        var truth = feasible
            .Where(outcome => !feasible.Exists(other => other.Dominates(outcome)))
            .Select(outcome => outcome.Objectives)
            .ToList();

        var result = Studies.Storage(Small, seed, null, Stop);

        Assert.InRange(feasible.Count, 100, 3124);
        Assert.InRange(Hypervolume.Share(result.Front.Select(plan => plan.Objectives), truth), 0.99, 1 + 1e-9);
        Assert.Equal(
            result.Front.Select(plan => plan.Objectives),
            Studies.Storage(Small, seed, null, Stop).Front.Select(plan => plan.Objectives)
        );
    }

    [Fact]
    public void Storage_keeps_its_rating_and_window_ends_as_it_began_and_lowers_the_peak() =>
        Seeded.ForAll(Gen.Select(Seeded.Between(-1, 4).Array[24], Gen.Int[1, 200]), 100, drawn =>
        {
            var ((netMw, modules), module) = (drawn, Sample.Module);

            var (powerMw, soc) = PeakShaving.Of(module, modules, netMw, 1);

            Assert.All(powerMw, mw => Assert.InRange(Math.Abs(mw), 0, (modules * 0.025) + 1e-12));
            Assert.All(soc, share => Assert.InRange(share, 0.2 - 1e-9, 0.9 + 1e-9));
            Assert.Equal(-0.95 * powerMw.Where(mw => mw < 0).Sum(), powerMw.Where(mw => mw > 0).Sum() / 0.95, 1e-7);
            Assert.True(netMw.Zip(powerMw, (net, mw) => net - mw).Max() < netMw.Max());
        });

    [Fact]
    public void The_money_is_all_for_one_year()
    {
        var flat = Small with { Plants = [], Transformer = null, Days = [new("flat", 365, [.. Enumerable.Repeat(1.0, 24)], [], [])] };
        var atOnePu = flat with { Case = flat.Case with { Generators = [flat.Case.Generators[0] with { VoltagePu = 1 }] } };

        var scenario = Scenarios.Of("flat", atOnePu, [1, 0, 0, 0, 0]);

        // Baran and Wu's loss, and the capital recovery factor of 10 years at 10%.
        Assert.Equal(0.202677 * 8760 * 70, scenario.LossCost, 1.0);
        Assert.Equal(0.4 * ((0.162745 * 172_000) + 2500), scenario.AssetCost, 0.1);
        Assert.StartsWith("bus 18 at 0.913 p.u.", Assert.Single(scenario.Violations));
    }

    [Fact]
    public void A_meshed_network_with_a_rated_line_and_a_cap_on_sites_passes_the_same_check()
    {
        var lines = Small.Case.Network.Branches.Append(new(18, 33, 0.003, 0.003) { RatingMva = 0.5 });
        var meshed = Small with
        {
            Case = Small.Case with { Network = Small.Case.Network with { Branches = [.. lines] } },
            MaxSites = 2,
            Search = new(8, 5, 20),
        };

        var result = Studies.Storage(meshed, 1, null, Stop);

        Assert.Null(result.Fault);
        Assert.All(result.Front, plan => Assert.InRange(plan.Modules.Count(count => count > 0), 0, 2));
    }

    [Fact]
    public void Where_no_plan_keeps_the_limits_the_nearest_is_described() =>
        Assert.Contains(
            "the transformer at",
            Studies.Storage(Small with { Transformer = new(2, 0, 0), Search = new(8, 5, 20) }, 1, null, Stop).Fault
        );

    [Fact]
    public void The_check_finds_a_plan_that_is_not_the_one_operated_and_a_dominated_member()
    {
        var result = Studies.Storage(Small, 1, null, Stop);
        var chosen = result.Front[result.Chosen];
        var (moved, worse) = (
            chosen with
            {
                Modules = [.. chosen.Modules.Reverse()],
            },
            chosen with
            {
                Objectives = [.. chosen.Objectives.Select(value => value + 1)],
            }
        );

        Assert.Contains(StorageValidator.Check(Small, result with { Front = [moved], Chosen = 0 }), each => each.Rule.Contains("mismatch"));
        Assert.Contains(StorageValidator.Check(Small, result with { Front = [chosen, worse], Chosen = 0 }), each =>
            each.Rule.Contains("at least as good")
        );
    }

    [Fact]
    public void Typical_days_are_real_ones_that_keep_the_peak_and_nearly_the_energy_of_the_record()
    {
        var record = ProfilesFile.Read(Repository.Shared("data/profiles/rts-gmlc-2020h1.csv"), Island()).Actual;

        var days = TypicalDays.Of(record, Island().TimeZone, 6);

        Assert.Equal((6, 365), (days.Count, Math.Round(days.Sum(day => day.DaysPerYear), 9)));
        Assert.Equal(record.Load.Points.Max(point => point.Value), days[0].Load.Max(), 0.02);
        Assert.Equal(record.Load.Points.Average(point => point.Value), days.Sum(day => day.DaysPerYear * day.Load.Average()) / 365, 0.03);
    }
}
