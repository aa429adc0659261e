using CsCheck;
using GridOps.Files.Cases;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Lagrangian;
using GridOps.Planning.Commitment.Model;
using GridOps.Solvers.Milp;
using GridOps.Validation;
using GridOps.Validation.Assets.Thermal;
using static GridOps.Tests.Support.Seeded;

namespace GridOps.Tests.Planning;

/// <summary>The reader, the tight model and the decomposition, against the published PGLib-UC model on random cases.</summary>
public sealed class PublishedModelTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private static Gen<PglibUnit> Unit =>
        from minMw in Between(0, 5)
        from widths in Between(0.5, 4).Array[0, 3]
        from slopes in Between(0, 20).Array[4]
        from limits in Between(0.5, 9).Array[4]
        from hours in Gen.Int[1, 4].Array[4]
        from dice in Gen.Int[0, 9].Array[4]
        from share in Between(0, 1)
        let isOn = dice[0] > 4
        select new PglibUnit
        {
            MustRun = dice[0] == 9 ? 1 : 0,
            PowerOutputMinimum = minMw,
            PowerOutputMaximum = minMw + widths.Sum(),
            RampUpLimit = limits[0],
            RampDownLimit = limits[1],
            RampStartupLimit = minMw + (dice[1] < 4 ? 0 : limits[2]),
            RampShutdownLimit = minMw + (dice[2] < 4 ? 0 : limits[3]),
            TimeUpMinimum = hours[0],
            TimeDownMinimum = hours[1],
            UnitOnT0 = isOn ? 1 : 0,
            PowerOutputT0 = isOn ? minMw + (share * widths.Sum()) : 0,
            TimeUpT0 = isOn ? hours[2] : 0,
            TimeDownT0 = isOn ? 0 : hours[2],

            // The published model misprices a second start that comes before the first could have gone cold, so only units that begin on get colder.
            Startup =
            [
                .. Enumerable
                    .Range(0, isOn ? 1 + (dice[3] % 3) : 1)
                    .Select(step => new PglibStart(hours[1] + (step * hours[3]), (10 * dice[3]) + (15 * step))),
            ],
            PiecewiseProduction =
            [
                .. Enumerable
                    .Range(0, widths.Length + 1)
                    .Select(count => new PglibPoint(
                        minMw + widths.Take(count).Sum(),
                        (10 * slopes[3]) + widths.Take(count).Select((mw, index) => mw * slopes.Take(index + 1).Sum()).Sum()
                    )),
            ],
        };

    [Fact]
    public void The_optimum_is_that_of_the_published_model_or_both_find_none()
    {
        var feasible = 0;
        ForAll(Gen.Select(Unit.Array[4], Between(0.2, 0.6).Array[6]), 80, drawn =>
        {
            var data = CaseOf(drawn.Item1, drawn.Item2);

            var (expected, schedule) = (Highs.Solve(PublishedModel.Of(data), new MilpOptions()).Solution, Plans.Exact(Read(data)).Schedule);

            Assert.Equal(expected is null, schedule.Shortfalls.Count > 0);
            Assert.Equal(expected?.Objective ?? schedule.Cost, schedule.Cost, 1e-3);
            feasible += expected is null ? 0 : 1;
        });
        Assert.InRange(feasible, Lane.Cases(20), Lane.Cases(80) - 1);
    }

    [Fact]
    public void A_units_subproblem_has_the_optimum_of_its_published_rows_and_an_answer_that_earns_it() =>
        ForAll(Gen.Select(Unit, Between(-10, 90).Array[12], Between(-20, 30).Array[12]), 300, drawn =>
        {
            var (prices, published) = (
                new Prices(drawn.Item2, [.. drawn.Item3.Select(price => Math.Max(0, price))]),
                new PublishedModel(12)
            );
            var (powerMw, reserveMw) = published.AddUnit(drawn.Item1);
            published.Model.AddCost(
                -1
                    * LinearExpression.Sum(
                        Enumerable.Range(0, 12).Select(t => (prices.Energy[t] * powerMw[t]) + (prices.Reserve[t] * reserveMw[t]))
                    )
            );
            var problem = Read(CaseOf([drawn.Item1], new double[12]));
            var dual = new DualFunction(new Refinements(problem, 0));

            dual.Evaluate(prices, new double[24]);

            var answer = dual.Answers[0];
            var unit = new UnitSchedule(
                "unit-0",
                [.. answer.On.Select(on => on == 1)],
                [.. answer.On.Select((on, t) => (on * dual.Units[0].MinMw) + answer.OutputMw[t])]
            );
            var (findings, earned) = (
                new Findings(),
                unit.PowerMw.Select((mw, t) => (prices.Energy[t] * mw) + (prices.Reserve[t] * answer.ReserveMw[t])).Sum()
            );
            var rules = new UnitRules(findings, problem, new AssetPlan(problem.Units[0], unit), problem.Units[0], unit);
            var cost = rules.Check().Sum(item => item.Amount);
            Assert.Equal(Highs.Solve(published.Model, new MilpOptions()).Solution!.Objective, answer.Loss, 1e-4);
            Assert.Empty(findings.Violations);
            Assert.Equal(answer.Loss, cost - earned, 1e-4);
            Assert.Equal(unit.On.Select((_, t) => rules.MarginIn(t)?.UpMw ?? 0), answer.ReserveMw, (first, second) =>
                Math.Abs(first - second) < 1e-6
            );
        });

    [Fact]
    public void Decomposition_brackets_the_published_optimum_and_reports_its_progress() =>
        ForAll(Gen.Select(Unit.Array[32], Between(0.3, 0.45).Array[6]), 4, drawn =>
        {
            var (data, reports) = (CaseOf(drawn.Item1, drawn.Item2), new List<CommitmentProgress>());
            var (problem, optimum) = (Read(data), Highs.Solve(PublishedModel.Of(data), new MilpOptions()).Solution!.Objective);

            var (schedule, gap, status) = CommitmentSolver.Solve(
                problem,
                new(new SolveLimits { Gap = 0.002, TimeLimit = Minutes(5) }) { Progress = reports.Add },
                Stop
            );

            Assert.True(Decomposition.Suits(new Refinements(problem, 0)));
            Assert.Empty(ScheduleValidator.Check(problem, schedule));
            Assert.Equal(
                (CommitmentStatus.Optimal, schedule.Cost),
                (status, Math.Round(reports[^1].Objective!.Value - schedule.Cost, 3) + schedule.Cost)
            );
            Assert.InRange(schedule.Cost, optimum - 1e-3, gap.LowerBound / 0.998);
            Assert.All(reports, report => Assert.True(report.LowerBound <= optimum + 1e-3));
        });

    [Fact]
    public void A_large_fleet_that_cannot_meet_its_demand_says_by_how_much() => ForAll(Unit.Array[32], 1, units =>
        {
            var schedule = CommitmentSolver
                .Solve(Read(CaseOf(units, [0.4, 0.4, 0.4, 0.4, 0.4, 3])), new(new SolveLimits { TimeLimit = Minutes(5) }), Stop)
                .Schedule;

            var capacityMw = units.Sum(unit => unit.PowerOutputMaximum);
            Assert.InRange(
                schedule.Shortfalls.Single(each => each is { Kind: ShortfallKind.Supply, Period: 5 }).PowerMw,
                1.7 * capacityMw,
                2.5 * capacityMw
            );
        });

    public void Dispose() => _scratch.Dispose();

    /// <summary>With demand in shares of the fleet's capacity.</summary>
    private static PglibData CaseOf(PglibUnit[] units, double[] shares)
    {
        var capacityMw = units.Sum(unit => unit.PowerOutputMaximum);
        return new PglibData(
            shares.Length,
            [.. shares.Select(share => share * capacityMw)],
            [.. shares.Select(share => 0.1 * share * capacityMw)],
            units.Select((unit, index) => (Invariant($"unit-{index}"), unit)).ToDictionary(),
            new()
            {
                ["wind"] = new(
                    [.. shares.Select(_ => 0.02 * capacityMw)],
                    [.. shares.Select((_, t) => (0.25 - (0.04 * (t % 3))) * capacityMw)]
                ),
            }
        );
    }

    private CommitmentProblem Read(PglibData data) => CommitmentCase.Read(_scratch.Write("case.json", data.ToJson()));
}
