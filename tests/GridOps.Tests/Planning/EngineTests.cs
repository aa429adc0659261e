using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Costs;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

/// <summary>What a commitment does for the engines' sake, and for demand charges.</summary>
public sealed class EngineTests
{
    [Theory]
    [InlineData(null, 3)]
    [InlineData(1, 1)]
    public void A_cap_on_starts_keeps_a_unit_running_between_its_peaks(int? cap, int expected)
    {
        var unit = Genset("engine", 0, 1, 100, 10) with { MaxStartsPerDay = cap };
        var problem = Hourly(1.5, 0.5, 1.5, 0.5, 1.5) with { Exchange = Tie(1, 50, 50, 50, 50, 50) };
        problem = problem with
        {
            Units = [new(unit, Off) { Allowances = StartCap.AllowancesOf(unit, problem.Periods, TimeZoneInfo.Utc, 0) }],
        };

        var on = Plans.Exact(problem).Schedule.Units[0].On;

        Assert.Equal(expected, on.Where((isOn, t) => isOn && (t == 0 || !on[t - 1])).Count());
    }

    [Fact]
    public void A_cap_on_starts_gives_way_before_demand_does()
    {
        var problem = Hourly(1.5) with
        {
            Exchange = Tie(1, 50),
            Units = [new(Genset("engine", 0, 1, 100), Off) { Allowances = [new(new Period(Noon, Hours(12)), 0)] }],
        };

        Assert.Empty(Plans.Exact(problem).Schedule.Shortfalls);
    }

    [Theory]
    [InlineData(false, 1, 6, 7, "a")]
    [InlineData(false, 7, 1, 6, "b")]
    [InlineData(false, 6, 7, 1, "c")]
    [InlineData(true, 7, 1, 6, "b")]
    [InlineData(true, 6, 7, 1, "c")]
    public void Of_like_sets_the_one_that_has_run_least_is_the_one_that_runs(bool areRunning, int a, int b, int c, string expected)
    {
        string[] names = ["a", "b", "c"];
        var site = Harbour() with { Storage = [], Units = [.. names.Select(name => Genset(name, 0.1, 0.8, 200, 20))] };
        var state = StateOf(site, 0.4, 0) with
        {
            Units = names
                .Zip([a, b, c], (name, hours) => (name, (areRunning ? On(0.15) : Off) with { RunTime = Hours(hours) }))
                .ToDictionary(),
        };

        var plan = Plans.For(site with { SolveLimits = new() { Gap = 0 } }, state, Steady(0.4)).Plan;

        Assert.Equal(expected, plan.Schedule.Units.Single(unit => unit.On[2]).Name);
    }

    [Theory]
    [InlineData(99, true)]
    [InlineData(80, false)]
    public void A_plan_keeps_the_units_of_the_one_before_unless_a_change_saves_enough(double otherPerMwh, bool isKept)
    {
        var problem = Hourly(1, 1) with
        {
            Units = [new(Genset("old", 0.5, 1, 100), On(1)), new(Genset("new", 0.5, 1, otherPerMwh), On(0.5))],
        };

        var schedule = Plans.Exact(Hysteresis.From(problem, [[true, true], [false, false]])).Schedule;

        Assert.Equal([isKept, isKept], schedule.Units[0].On);
    }

    [Fact]
    public void A_battery_flattens_the_import_as_far_as_the_demand_charge_pays_for()
    {
        var grid = new GridConnection
        {
            Name = "grid",
            MaxImportMw = 5,
            BuyPrice = Tariff.Flat(100),
            DemandCharges = [new("demand", 1000, Minutes(15))],
        };
        var problem = Hourly(1, 3, 1, 1) with { Storage = [new(Battery(2, 2), new(0.5))] };
        problem = problem with { Exchange = Offers.Of(grid, problem.Periods, TimeZoneInfo.Utc) };

        var schedule = Plans.Exact(problem).Schedule;

        Assert.All(schedule.ExchangeMw, mw => Assert.Equal(1.5, mw, 1e-6));
        Assert.Equal(1500, schedule.Costs.Single(item => item.Term == "demand").Amount, 1e-6);
        Assert.NotEmpty(ScheduleValidator.Check(problem, schedule with { Cost = 600, Costs = [] }));
    }
}
