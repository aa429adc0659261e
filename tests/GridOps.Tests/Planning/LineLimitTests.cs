using GridOps.Domain.Networks;
using GridOps.Files.Cases;
using GridOps.Planning.Commitment;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class LineLimitTests
{
    /// <summary>A triangle of equal lines with all its demand at bus 3. Two thirds of bus 1's output take the direct line, and a third of bus 2's.</summary>
    private static readonly CommitmentProblem Triangle = Hourly(90) with
    {
        IsFleet = true,
        IsStrict = true,
        Units = [new(Genset("cheap", 0, 200, 10), On(0)), new(Genset("dear", 0, 200, 40) with { Bus = 2 }, On(0))],
        Transmission = Offers.Of(
            new Network
            {
                BaseMva = 100,
                Buses = [new(1, 0.9, 1.1), new(2, 0.9, 1.1), new(3, 0.9, 1.1)],
                Branches = [new(1, 2, 0, 0.1), new(2, 3, 0, 0.1), new(1, 3, 0, 0.1) { RatingMva = 50 }],
            },
            [(3, 1)]
        ),
    };

    [Fact]
    public void A_full_line_splits_the_prices_as_the_textbook_has_it()
    {
        var schedule = Plans.Exact(Triangle).Schedule;

        Assert.Equal([60, 30], schedule.Units.Select(unit => Math.Round(unit.PowerMw[0], 6)));
        Assert.Equal([10, 40, 70], schedule.BusPricesPerMwh.Values.Select(prices => Math.Round(prices[0], 6)));
        Assert.Equal([new LineLimit(0, 2, null)], schedule.BindingLines);
    }

    [Fact]
    public void A_phase_shifter_moves_flow_off_its_line()
    {
        // A lag of 0.03 rad over a loop of 0.3 p.u. drives 10 MW round it, against the direct line's flow.
        var shifted = WithDirectLine(line => line with { ShiftDeg = double.RadiansToDegrees(0.03) }) with { DemandMw = [120] };

        Assert.Equal([60, 60], Plans.Exact(shifted).Schedule.Units.Select(unit => Math.Round(unit.PowerMw[0], 6)));
    }

    [Fact]
    public void Demand_that_would_not_survive_a_line_outage_is_short_and_the_line_is_named()
    {
        var problem = WithDirectLine(line => line with { EmergencyRatingMva = 70 });
        problem = problem with { Transmission = problem.Transmission! with { SurvivesLineOutage = true } };

        var spell = Assert.Single(ShortfallCauses.Explain(problem, Plans.Exact(problem).Schedule));

        Assert.Equal((ShortfallKind.Supply, 20), (spell.Kind, Math.Round(spell.Worst.PowerMw, 6)));
        Assert.Contains(spell.Causes, cause => cause.StartsWith("lines at their rating: 1-3 if", StringComparison.Ordinal));
        Assert.Contains(ScheduleValidator.Check(problem, Plans.Exact(Triangle).Schedule), each =>
            each.Rule.Contains("overload in MW is 0, not 20")
        );
    }

    [Fact]
    [Trait(Lane.Key, Lane.Long)]
    public void A_day_on_the_RTS_network_keeps_its_limits_with_each_line_really_taken_out()
    {
        var data = PglibData.Read(Repository.Shared("data/pglib-uc/rts_gmlc_2020-07-06.json"));
        using var scratch = new Scratch();
        var day = new PglibData(
            24,
            data.Demand[..24],
            data.Reserves[..24],
            data.ThermalGenerators,
            data.RenewableGenerators.ToDictionary(
                plant => plant.Key,
                plant => new PglibPlant(plant.Value.PowerOutputMinimum[..24], plant.Value.PowerOutputMaximum[..24])
            )
        );
        var problem = CommitmentCase.OnNetwork(
            CommitmentCase.Read(scratch.Write("day.json", day.ToJson())),
            Repository.Shared("data/networks/case_RTS_GMLC.m")
        );
        var (intact, network) = (problem.Transmission!, problem.Transmission!.Network);

        var schedule = CommitmentSolver
            .Solve(
                problem with
                {
                    Transmission = intact with { SurvivesLineOutage = true },
                },
                new(new SolveLimits { Gap = 0.02, TimeLimit = Minutes(5) }),
                Stop
            )
            .Schedule;

        Assert.Empty(schedule.Shortfalls);
        Assert.Contains(schedule.BindingLines, limit => limit.Outage is not null);
        var outages = network.Branches.Select(lost =>
            network with
            {
                Branches =
                [
                    .. network
                        .Branches.Where(line => !ReferenceEquals(line, lost))
                        .Select(line => line with { RatingMva = line.EmergencyRatingMva }),
                ],
            }
        );
        Assert.All(outages.Where(after => after.Islands().Count == 1).Append(network), each =>
        {
            var findings = new Findings();
            new LineRules(intact with { Network = each }).Check(findings, problem, schedule);
            Assert.Empty(findings.Violations);
        });
    }

    private static CommitmentProblem WithDirectLine(Func<Branch, Branch> change)
    {
        var network = Triangle.Transmission!.Network;
        return Triangle with
        {
            Transmission = Triangle.Transmission with
            {
                Network = network with { Branches = [.. network.Branches.Take(2), change(network.Branches[2])] },
            },
        };
    }
}
