using GridOps.Files.Cases;
using GridOps.Planning.Commitment;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

/// <summary>Copies of the ten-unit system, against optima that were proved elsewhere.</summary>
public sealed class KazarlisTests
{
    private static readonly CommitmentProblem Sample = CommitmentCase.Read(Repository.PathOf("samples/kazarlis/10-units.yaml"));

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
}
