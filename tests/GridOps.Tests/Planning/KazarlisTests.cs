using GridOps.Files.Cases;
using GridOps.Planning.Commitment;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

/// <summary>The ten-unit system and its variants, against optima that were proved elsewhere.</summary>
public sealed class KazarlisTests
{
    private static readonly CommitmentProblem Sample = CommitmentCase.Read(Repository.PathOf("samples/kazarlis/10-units.yaml"));

    private static readonly Dictionary<string, CommitmentProblem> Variants = new()
    {
        ["as it is"] = Sample,
        ["no reserve"] = Sample with { Reserve = new() },
        ["5% reserve"] = Sample with { Reserve = new() { LoadShare = 0.05 } },
        ["cold an hour sooner"] = With(unit =>
            unit with
            {
                StartCosts = [unit.StartCosts[0], unit.StartCosts[1] with { After = unit.StartCosts[1].After - Hours(1) }],
            }
        ),
        ["ramps"] = With(Ramped),
        ["ramps, 5% reserve in 10 minutes"] = With(RateLimited) with { Reserve = new() { LoadShare = 0.05 } },
        ["ramps, 10% reserve in 10 minutes"] = With(RateLimited),
        ["the same, both ways, with at most 5 switchings"] = Sample with
        {
            Units = [.. With(RateLimited).Units.Select(offer => offer with { MaxSwitchings = 5 })],
            Reserve = new() { LoadShare = 0.1, DownLoadShare = 0.1 },
        },
        ["as misprinted"] = With(Misprinted) with { Reserve = new() },
    };

    [Theory]
    [InlineData("as it is", 563_937.69)]
    [InlineData("no reserve", 550_834.75)]
    [InlineData("5% reserve", 557_037.20)]
    [InlineData("cold an hour sooner", 564_915.72)]
    [InlineData("ramps", 564_071.40)]
    [InlineData("ramps, 5% reserve in 10 minutes", 558_549.92)]
    [InlineData("ramps, 10% reserve in 10 minutes", 569_665.80)]
    [InlineData("the same, both ways, with at most 5 switchings", 569_665.80)]
    [InlineData("as misprinted", 581_178.61)]
    [Trait(Lane.Key, Lane.Long)]
    public void The_optimum_is_proved_to_the_cent(string variant, double optimum)
    {
        var (schedule, gap, status) = Plans.Exact(Variants[variant]);

        Assert.Equal(CommitmentStatus.Optimal, status);
        Assert.Equal(optimum, schedule.Cost, 0.011);
        Assert.Equal(optimum, gap.LowerBound, 0.011);
    }

    [Theory]
    [InlineData(2, 1_123_297.43)]
    [InlineData(4, 2_242_575.50)]
    [InlineData(6, 3_359_955.01)]
    [InlineData(8, 4_480_324.00)]
    [InlineData(10, 5_597_770.34)]
    [Trait(Lane.Key, Lane.Long)]
    public void Copies_come_within_a_hundredth_of_a_per_cent(int copies, double optimum)
    {
        var problem = Sample with
        {
            DemandMw = [.. Sample.DemandMw.Select(mw => copies * mw)],
            Units = RandomProblems.Named([.. Enumerable.Repeat(Sample.Units, copies).SelectMany(units => units)]),
        };

        var (schedule, gap, _) = CommitmentSolver.Solve(problem, new(new SolveLimits { Gap = 1e-4, TimeLimit = Minutes(5) }), Stop);

        Assert.Empty(ScheduleValidator.Check(problem, schedule));
        Assert.InRange(schedule.Cost, optimum - 0.01, optimum * 1.0001);
        Assert.InRange(gap.LowerBound, optimum * 0.9999, optimum + 0.01);
    }

    private static CommitmentProblem With(Func<ThermalUnit, ThermalUnit> change) =>
        Sample with
        {
            Units = [.. Sample.Units.Select(offer => offer with { Unit = change(offer.Unit) })],
        };

    /// <summary>Weng et al. ramp only between two hours on.</summary>
    private static ThermalUnit Ramped(ThermalUnit unit) =>
        unit with
        {
            RampUpMwPerMin = unit.MaxPowerMw / 120,
            RampDownMwPerMin = unit.MaxPowerMw / 120,
            StartupLimitMw = unit.MaxPowerMw,
            ShutdownLimitMw = unit.MaxPowerMw,
        };

    private static ThermalUnit RateLimited(ThermalUnit unit) => Ramped(unit) with { MaxReserveMw = 10 * 0.02 * unit.MaxPowerMw };

    private static ThermalUnit Misprinted(ThermalUnit unit) =>
        unit.Name switch
        {
            "G1" => unit with { Cost = (QuadraticCost)unit.Cost with { LinearPerMwh = 19.16 } },
            "G7" => unit with { Cost = (QuadraticCost)unit.Cost with { LinearPerMwh = 27.4 } },
            _ => unit,
        };
}
