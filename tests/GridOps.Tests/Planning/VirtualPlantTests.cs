using GridOps.Domain.Studies;
using GridOps.Files.Cases;
using GridOps.Operations;
using GridOps.Planning.VirtualPlants;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class VirtualPlantTests
{
    private static readonly VirtualPlantStudy Sample = VirtualPlantFile.Read(new Document(Repository.PathOf("samples/city/vpp.yaml")));

    private static VirtualPlantStudy Small =>
        Sample with
        {
            Resources = [.. Sample.Resources.Where(resource => resource.XKm < 2 && resource.YKm < 2)],
        };

    [Fact]
    public void The_sample_divides_into_the_fifteen_areas_of_the_paper()
    {
        var areas = AreaDivision.Of(Sample, out _)!;

        string[] pattern =
        [
            .. Enum.GetValues<ResourceGroup>()
                .Select(group => string.Concat(areas.Select(area => area.Resources.Count(each => each.Group == group)))),
        ];
        Assert.Equal(["111110111011111", "100110001111001", "100110001110010"], pattern);
        Assert.Equal([3, 13], areas.Where(area => area.Resources.Any(each => each.Kind == ResourceKind.Wind)).Select(area => area.Number));
    }

    [Fact]
    public void A_zone_is_cut_further_until_every_part_keeps_the_power_cap()
    {
        var study = Sample with { Zones = [new("strip", new(0, 0, 6, 1), 1)], MaxAreaKm2 = 3, MaxAreaPowerMw = 1 };

        Assert.Equal((2, 4), (AreaDivision.Of(At(0.5, 5), out _)!.Count, AreaDivision.Of(At(0.5, 1.7), out _)!.Count));
        Assert.Contains("The zone strip cannot be cut", Studies.VirtualPlant(At(1, 1), 1, null, Stop).Fault);

        VirtualPlantStudy At(params double[] xKm) =>
            study with
            {
                Resources = [.. xKm.Select(x => Sample.Resources[0] with { XKm = x, YKm = 0.5, RatedMw = 1 })],
            };
    }

    [Fact]
    public void The_objectives_of_a_small_plant_are_those_worked_by_hand()
    {
        double[] sun = [.. Enumerable.Range(0, 24).Select(hour => hour < 12 ? 1.0 : 6)];
        var study = Sample with
        {
            Zones = [new("west", new(0, 0, 2, 3), 6), new("east", new(2, 0, 4, 3), 12)],
            Resources =
            [
                new("pv", ResourceKind.Pv, 1, 1, 1, sun, 10),
                new("ev", ResourceKind.EvCharging, 3, 1, 1, [.. sun.Select(_ => 1.0)], 5),
            ],
            PlanMw = [.. sun.Select(_ => 4.0)],
            MaxAreaKm2 = 6,
            Limits = new PlantLimits { MinResources = 2 },
        };

        var only = Assert.Single(Studies.VirtualPlant(study, 1, null, Stop).Front);

        // The gaps are 4 and -1 MW, and the centres 2 km apart on a diagonal of 5.
        Assert.Equal([15 + (90 * 60), 2.5 / 2, -(12 + 48), 2 * ((0.7 * 0.4) + 0.3)], only.Objectives, (first, second) =>
            Math.Abs(first - second) < 1e-9
        );
        Assert.Equal((1 - (1 / 3.0)) / 23, PlantModel.Complementarity(sun, new double[24]), 1e-12);
    }

    [Fact]
    public void On_twenty_bits_the_search_alone_has_99_percent_of_the_true_hypervolume()
    {
        var study = Sample with
        {
            Resources = [.. Sample.Resources.Where(resource => resource.XKm < 4 && resource.YKm < 2.95).Take(20)],
            MaxEnumeratedBits = 20,
        };
        var exact = Studies.VirtualPlant(study with { Search = study.Search with { MaxFront = 4000 } }, 1, null, Stop);

        Assert.Equal((true, 1 << 20), (exact.IsExact, exact.Evaluations));
        Assert.All([1, 2, 3], (int seed) =>
        {
            var found = Studies.VirtualPlant(study with { MaxEnumeratedBits = 0 }, seed, null, Stop);
            Assert.InRange(
                Hypervolume.Share(found.Front.Select(member => member.Objectives), [.. exact.Front.Select(member => member.Objectives)]),
                0.99,
                1 + 1e-9
            );
        });
    }

    [Theory]
    [InlineData(PlantConstraint.ResourceCount)]
    [InlineData(PlantConstraint.Scale)]
    [InlineData(PlantConstraint.OutputBand)]
    [InlineData(PlantConstraint.Volatility)]
    [InlineData(PlantConstraint.Complementarity)]
    public void The_constraint_that_blocks_every_selection_is_named(PlantConstraint constraint)
    {
        PlantLimits[] limits =
        [
            new() { MinResources = 99 },
            new() { MinScaleMw = 9 },
            new(),
            new() { MinOutputMw = 9 },
            new() { MaxVolatility = 0 },
            new() { MinComplementarity = 5 },
        ];

        Assert.Equal([constraint], Studies.VirtualPlant(Small with { Limits = limits[(int)constraint] }, 1, null, Stop).Blocking);
    }

    [Fact]
    public void A_fusion_distance_that_the_search_repairs_is_still_named_where_it_blocks()
    {
        var study = Small with
        {
            Limits = new() { MinResources = 4, MaxDistance = 0.01 },
            MaxEnumeratedBits = 0,
            Search = new(10, 10, 10),
        };

        Assert.Equal([PlantConstraint.ResourceCount, PlantConstraint.FusionDistance], Studies.VirtualPlant(study, 1, null, Stop).Blocking);
    }

    [Fact]
    public void A_large_city_gives_the_same_checked_front_for_the_same_seed_and_the_check_finds_a_false_one()
    {
        var city = LargeCity.From(Sample, 100, 1) with { Search = new(40, 60, 30) };

        var (result, again) = (Studies.VirtualPlant(city, 5, null, Stop), Studies.VirtualPlant(city, 5, null, Stop));

        Assert.Equal((100, 30), (result.Areas.Count, result.Front.Count));
        Assert.Equal(result.Front.Select(member => member.Objectives), again.Front.Select(member => member.Objectives));
        Assert.NotEmpty(
            VirtualPlantValidator.Check(
                city,
                result with
                {
                    Chosen = 0,
                    Front = [result.Front[0] with { Choices = result.Front[1].Choices }],
                }
            )
        );
        Assert.Contains(VirtualPlantValidator.Check(city with { Limits = new() { MaxDistance = 0.01 } }, result), each =>
            each.Rule.Contains("fusion distance")
        );
    }
}
