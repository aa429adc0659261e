using CsCheck;
using GridOps.Planning.Assets.Thermal;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class CommitmentPropertyTests
{
    private const double ImportPerMwh = 400;

    [Fact]
    public void The_cost_is_the_optimum_that_brute_force_finds_and_the_bound_is_not_above_it() =>
        Seeded.ForAll(Gen.Select(RandomProblems.PlainUnit.Array[2, 3], Seeded.Between(0.5, 4).Array[4], Gen.Int), 60, drawn =>
        {
            var problem = Hourly(drawn.Item2) with
            {
                Units = RandomProblems.Named(drawn.Item1),
                Exchange = Tie(10, [.. Enumerable.Repeat(ImportPerMwh, 4)]) with { MaxExportMw = 10 },
            };

            var (schedule, gap, _) = Plans.Exact(problem);

            var optimum = Enumerable
                .Range(0, 1 << (4 * problem.Units.Count))
                .Min(bits => CostOf(problem, (unit, t) => (bits >> ((4 * unit) + t)) % 2 == 1));
            Assert.Equal(optimum, schedule.Cost, 1e-4);
            Assert.InRange(gap.LowerBound, optimum - 1e-3, optimum + 1e-4);

            var guessed = Plans.Exact(problem, RandomProblems.Guess(problem, drawn.Item3));
            Assert.Equal(optimum, guessed.Schedule.Cost, 1e-4);
            Assert.InRange(guessed.Gap.LowerBound, optimum - 1e-3, optimum + 1e-4);
        });

    [Fact]
    public void Bats_give_a_valid_schedule_of_any_problem_and_a_bound_that_holds() => Seeded.ForAll(RandomProblems.Any, 60, problem =>
        {
            var options = new CommitmentOptions(new SolveLimits()) { Bats = new(GridOps.Solvers.Bats.BatPreset.Blend, 200, 1) };

            var (schedule, gap, _) = CommitmentSolver.Solve(problem with { IsStrict = false }, options, Stop);

            Assert.Empty(ScheduleValidator.Check(problem, schedule));
            Assert.InRange(Plans.Exact(problem with { IsStrict = false }).Gap.Objective, gap.LowerBound - 1e-3, gap.Objective + 1e-2);
        });

    [Fact]
    public void Grouping_identical_units_changes_no_optimum() =>
        Seeded.ForAll(Gen.Select(RandomProblems.PlainUnit.Array[2], Seeded.Between(0.5, 8).Array[8]), 40, drawn =>
        {
            var grouped = Hourly(drawn.Item2) with
            {
                Units = RandomProblems.Named([.. drawn.Item1, .. drawn.Item1, .. drawn.Item1]),
                Exchange = Tie(10, [.. Enumerable.Repeat(ImportPerMwh, 8)]) with { MaxExportMw = 10 },
            };

            // A cap that cannot bind keeps each unit to itself.
            var single = grouped with { Units = [.. grouped.Units.Select(offer => offer with { MaxSwitchings = 99 })] };

            Assert.Equal((2, 6), (UnitGroups.Of(new Refinements(grouped, 0)).Count, UnitGroups.Of(new Refinements(single, 0)).Count));
            Assert.Equal(Plans.Exact(single).Schedule.Cost, Plans.Exact(grouped).Schedule.Cost, 1e-4);
        });

    [Fact]
    public void No_schedule_in_whole_megawatts_that_the_validator_passes_beats_the_optimum_or_the_bound() =>
        Seeded.ForAll(Gen.Select(RandomProblems.Whole, Gen.Int), 40, drawn =>
        {
            var problem = drawn.Item1;
            var (schedule, gap, _) = Plans.Exact(problem, RandomProblems.Guess(problem, drawn.Item2));

            // The first unit takes each of its five levels in each period, and the grid makes up the rest.
            var costs = Enumerable
                .Range(0, 5 * 5 * 5 * 5 * 5)
                .Select(code =>
                {
                    int[] levels = [.. Enumerable.Range(0, 5).Select(t => code / (int)Math.Pow(5, t) % 5)];
                    double[] powerMw = [.. levels.Select(level => level == 0 ? 0 : level + 1.0)];
                    var tried = schedule with
                    {
                        Units = [new("unit", [.. levels.Select(level => level > 0)], powerMw)],
                        ExchangeMw = [.. powerMw.Select((mw, t) => problem.DemandMw[t] - mw)],
                    };
                    return tried with
                    {
                        Costs = [],
                        Cost = AssetOutcome.AllOf(problem, tried).SelectMany(each => each.Costs()).Sum(cost => cost.Amount),
                    };
                })
                .Where(tried => ScheduleValidator.Check(problem, tried).Count == 0)
                .Select(tried => tried.Cost);
            Assert.Equal(costs.Min(), schedule.Cost, 1e-4);
            Assert.InRange(gap.LowerBound, schedule.Cost - 1e-3, schedule.Cost + 1e-6);
        });

    [Fact]
    public void Any_problem_gets_a_schedule_that_the_validator_passes() => Seeded.ForAll(RandomProblems.Any, 400, problem =>
        {
            var (schedule, gap, _) = CommitmentSolver.Solve(problem, new CommitmentOptions(new SolveLimits()), Stop);

            Assert.Empty(ScheduleValidator.Check(problem, schedule));
            Assert.InRange(gap.Relative, 0, 0.005 + 1e-6);
        });

    /// <summary>Infinite where the minimum times forbid the pattern. Output beyond the demand is exported for nothing.</summary>
    private static double CostOf(CommitmentProblem problem, Func<int, int, bool> isOn)
    {
        var cost = 0.0;
        foreach (var (index, (unit, initial)) in problem.Units.Index())
        {
            var (wasOn, hours) = (initial.Running, initial.TimeInState.TotalHours);
            for (var t = 0; t < 4; t++, hours++)
            {
                if (isOn(index, t) != wasOn)
                {
                    cost +=
                        hours < (wasOn ? unit.MinUpTime : unit.MinDownTime).TotalHours ? double.PositiveInfinity
                        : wasOn ? 0
                        : unit.StartCosts[hours >= unit.StartCosts[1].After.TotalHours ? 1 : 0].Cost;
                    (wasOn, hours) = (!wasOn, 0);
                }
            }
        }

        for (var t = 0; t < 4; t++)
        {
            var online = problem.Units.Where((_, index) => isOn(index, t)).Select(offer => offer.Unit).ToList();
            var leftMw = Math.Max(0, problem.DemandMw[t] - online.Sum(unit => unit.MinPowerMw));
            foreach (var unit in online.OrderBy(unit => ((QuadraticCost)unit.Cost).LinearPerMwh))
            {
                var extraMw = Math.Min(leftMw, unit.MaxPowerMw - unit.MinPowerMw);
                (cost, leftMw) = (cost + unit.Cost.PerHourAt(unit.MinPowerMw + extraMw), leftMw - extraMw);
            }

            cost += ImportPerMwh * leftMw;
        }

        return cost;
    }
}
