using GridOps.Planning.Commitment;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class CommitmentTests
{
    [Fact]
    public void A_unit_at_its_limits_does_not_give_the_price_of_a_shortfall_that_there_is_not()
    {
        var problem = Hourly(50, 100, 0, 10) with { Units = [new(Genset("only", 10, 100, 20), Off)], IsFleet = true, IsStrict = true };

        Assert.All(Plans.Exact(problem).Schedule.MarginalPricePerMwh, price => Assert.InRange(price, 0, 20));
    }

    private static readonly ThermalUnit Diesel = Genset("diesel", 0.5, 2, 200, 50);

    [Fact]
    public void An_island_keeps_a_grid_forming_unit_online_with_headroom_although_wind_could_do_it_all()
    {
        var schedule = Solve(
            Hourly(1, 1) with
            {
                Units = [new(Diesel, On(1))],
                Renewables = [new(Wind(), [3, 3])],
                Reserve = new ReserveRule { HeadroomDownMw = 0.2 },
            }
        );

        AssertMw([0.7, 0.7], schedule.Units[0].PowerMw);
        AssertMw([0.3, 0.3], schedule.Renewables[0].PowerMw);
    }

    [Fact]
    public void A_grid_forming_battery_lets_the_last_unit_stop()
    {
        var schedule = Solve(
            Hourly(1, 1) with
            {
                Units = [new(Diesel, On(1))],
                Renewables = [new(Wind(), [3, 3])],
                Storage = [new(Battery() with { GridForming = true }, new StorageState(0.5))],
            }
        );

        Assert.Equal([false, false], schedule.Units[0].On);
    }

    [Fact]
    public void A_replacement_runs_before_the_unit_that_it_replaces_stops()
    {
        var schedule = Solve(Hourly(1.5, 1.5, 1.5) with { Units = [new(Diesel, On(1.5)), new(Genset("cheap", 0.5, 2, 100), Off)] });

        Assert.Equal([true, false, false], schedule.Units[0].On);
        Assert.Equal([true, true, true], schedule.Units[1].On);
    }

    [Fact]
    public void Spinning_reserve_brings_on_a_second_unit()
    {
        var problem = Hourly(1.9) with { Units = [new(Diesel, On(1.9)), new(Genset("peaker", 0.1, 1, 300, 10), Off)] };

        Assert.False(Solve(problem).Units[1].On[0]);
        Assert.True(Solve(problem with { Reserve = new ReserveRule { LoadShare = 0.1 } }).Units[1].On[0]);
    }

    [Fact]
    public void Storage_moves_cheap_energy_to_dear_hours_and_is_not_emptied_at_the_end()
    {
        var battery = Battery() with { ChargeEfficiency = 0.9, DischargeEfficiency = 0.9, EndSoc = 0.5 };

        var schedule = Solve(Hourly(2, 2) with { Storage = [new(battery, new StorageState(0.5))], Exchange = Tie(5, 50, 300) });

        AssertMw([-1, 0.81], schedule.Storage[0].PowerMw);
        Assert.Equal((3 * 50) + (1.19 * 300), schedule.Cost, 1e-4);
    }

    [Fact]
    public void A_full_store_does_not_burn_energy_by_charging_and_discharging_at_once()
    {
        var battery = Battery() with { ChargeEfficiency = 0.8, DischargeEfficiency = 0.8 };

        var schedule = Solve(Hourly(1) with { Storage = [new(battery, new StorageState(1))], Exchange = Tie(5, -100) });

        AssertMw([1], schedule.ExchangeMw);
    }

    [Fact]
    public void Demand_out_of_reach_still_gets_a_plan_that_names_the_period_and_the_megawatts()
    {
        var schedule = Solve(Hourly(1, 2.75, 1) with { Units = [new(Diesel, On(1))] });

        var shortfall = Assert.Single(schedule.Shortfalls);
        Assert.Equal((ShortfallKind.Supply, 1), (shortfall.Kind, shortfall.Period));
        Assert.Equal(0.75, shortfall.PowerMw, 1e-6);
    }

    [Theory]
    [InlineData(0.02, 0.2)]
    [InlineData(0.99, 0.9)]
    public void A_state_of_charge_outside_its_window_is_brought_back_at_once(double measured, double edge)
    {
        var battery = Battery() with { MinSoc = 0.2, MaxSoc = 0.9, EndSoc = 0.2, WearCostPerMwh = 500 };

        var schedule = Solve(Hourly(1, 1) with { Units = [new(Diesel, On(1))], Storage = [new(battery, new StorageState(measured))] });

        Assert.Equal(edge, schedule.Storage[0].EnergyMwh[0] / battery.CapacityMwh, 1e-6);
    }

    [Fact]
    public void An_output_above_the_limit_ramps_down_from_the_limit()
    {
        var slow = Diesel with { RampDownMwPerMin = 0.5 / 60 };

        var schedule = Solve(Hourly(2, 2) with { Units = [new(slow, On(2.4))], Exchange = Tie(5, 1, 1) });

        AssertMw([1.5, 1], schedule.Units[0].PowerMw);
    }

    [Fact]
    public void Time_already_spent_running_counts_towards_the_minimum_up_time()
    {
        var offer = new UnitOffer(Diesel with { MinUpTime = Hours(3) }, new UnitState(true, Hours(1.5), 1));

        Assert.Equal([true, true, false], Solve(Hourly(1, 1, 1) with { Units = [offer], Exchange = Tie(5, 1, 1, 1) }).Units[0].On);
    }

    [Theory]
    [InlineData(30, 1.0)]
    [InlineData(80, 0.2)]
    public void The_declared_exchange_is_left_only_where_that_pays_the_deviation_price(double deviationPerMwh, double importMw)
    {
        var tie = Tie(5, 150) with { DeclaredMw = [0.2], DeviationPricePerMwh = deviationPerMwh };

        AssertMw([importMw], Solve(Hourly(1) with { Units = [new(Genset("own", 0, 2, 200), On(1))], Exchange = tie }).ExchangeMw);
    }

    [Fact]
    public void A_solve_cancelled_at_once_still_has_a_valid_schedule_and_a_bound()
    {
        var problem = Hourly(1, 1) with { Units = [new(Diesel, On(1)), new(Genset("cheap", 0.2, 2, 100), Off)] };

        var (schedule, gap, status) = CommitmentSolver.Solve(
            problem,
            new CommitmentOptions(new SolveLimits()),
            new CancellationToken(canceled: true)
        );

        Assert.Empty(ScheduleValidator.Check(problem, schedule));
        Assert.Equal((CommitmentStatus.Cancelled, 0), (status, schedule.Shortfalls.Count));
        Assert.InRange(gap.LowerBound, 0, Solve(problem).Cost);
    }

    [Fact]
    public void Reserve_for_the_largest_unit_does_not_count_that_units_own()
    {
        var problem = Hourly(1) with
        {
            Units = [new(Diesel, On(1)), new(Genset("spare", 0.1, 0.9, 300), Off)],
            Storage = [new(Battery(2, 0.1), new(0.5))],
        };

        var schedule = Solve(problem with { Reserve = new ReserveRule { CoversLargestUnit = true } });

        Assert.Equal((false, true), (Solve(problem).Units[1].On[0], schedule.Units[1].On[0]));
        Assert.Empty(schedule.Shortfalls);
    }

    [Fact]
    public void An_interruptible_load_goes_without_only_while_power_costs_more_than_it_is_worth()
    {
        var pump = new FlexibleLoad
        {
            Name = "pump",
            MaxPowerMw = 1,
            InterruptionCostPerMwh = 150,
        };

        var schedule = Solve(Hourly(1, 1) with { FlexibleLoads = [new(pump, [])], Exchange = Tie(5, 100, 200) });

        AssertMw([1, 0], schedule.FlexibleLoads[0].PowerMw);
        Assert.Equal(200 + 200 + 150, schedule.Cost, 1e-4);
    }

    [Fact]
    public void Vehicles_charge_in_the_cheapest_hours_before_they_are_due_and_no_more_at_a_negative_price()
    {
        var buses = new FlexibleLoad
        {
            Name = "buses",
            MaxPowerMw = 1,
            Need = new DailyNeed(1.5, new TimeOnly(13, 0), new TimeOnly(16, 0)),
        };
        var problem = Hourly(1, 1, 1, 1, 1) with { Exchange = Tie(5, -90, -10, 70, -20, -90) };

        var schedule = Solve(problem with { FlexibleLoads = [Offers.Of(buses, problem.Periods, TimeZoneInfo.Utc, null)] });

        AssertMw([0, 0.5, 0, 1, 0], schedule.FlexibleLoads[0].PowerMw);
        AssertMw([-90, -10, 70, -20, -90], schedule.MarginalPricePerMwh);
    }

    [Fact]
    public void A_strict_problem_takes_no_shortfall_that_it_can_avoid_however_small()
    {
        var problem = Hourly(2.0001) with { Units = [new(Diesel, On(2)), new(Genset("dear", 0.1, 1, 300, 900), Off)] };

        Assert.Equal((1, 0), (Solve(problem).Shortfalls.Count, Solve(problem with { IsStrict = true }).Shortfalls.Count));
    }

    [Fact]
    public void A_shortfall_is_explained_by_the_limits_that_bind()
    {
        var problem = Hourly(1, 6, 6, 1) with
        {
            Units =
            [
                new(Diesel, On(1)),
                new(Genset("resting", 0, 1, 100) with { MinDownTime = Hours(5) }, new UnitState(false, Hours(1), 0)),
                new(Genset("serviced", 0.5, 1, 100) with { Outages = [new(Noon + Hours(1), Noon + Hours(3))] }, Off),
                new(Genset("hot", 0, 1, 100) with { Outages = [new(Noon + Hours(2), Noon + Hours(3), 0.6)] }, On(1)),
            ],
            Exchange = Tie(1, 1, 1, 1, 1),
        };

        var spell = Assert.Single(ShortfallCauses.Explain(problem, Solve(problem)));

        Assert.Equal((1, 2, 2, 2.4), (spell.FirstPeriod, spell.LastPeriod, spell.Worst.Period, Math.Round(spell.Worst.PowerMw, 6)));
        Assert.Equal(
            [
                "at full output: diesel",
                "within the minimum down time: resting",
                "out of service: serviced",
                "derated: hot",
                "at its import limit: grid",
            ],
            spell.Causes
        );
    }

    private static Schedule Solve(CommitmentProblem problem) => Plans.Exact(problem).Schedule;

    private static void AssertMw(double[] expected, IReadOnlyList<double> actual) =>
        Assert.Equal(expected, actual, (first, second) => Math.Abs(first - second) < 1e-5);
}
