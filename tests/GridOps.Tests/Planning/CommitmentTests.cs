using GridOps.Planning.Commitment;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class CommitmentTests
{
    private static readonly ThermalUnit Diesel = Genset("diesel", 0.5, 2, 200, 50);

    [Fact]
    public void An_island_keeps_a_grid_forming_unit_online_with_headroom_although_wind_could_do_it_all()
    {
        var schedule = Solve(Hourly(1, 1) with
        {
            Units = [new(Diesel, On(1))],
            Renewables = [new(Wind(), [3, 3])],
            Reserve = new ReserveRule { HeadroomDownMw = 0.2 },
        });

        AssertMw([0.7, 0.7], schedule.Units[0].PowerMw);
        AssertMw([0.3, 0.3], schedule.Renewables[0].PowerMw);
    }

    [Fact]
    public void A_grid_forming_battery_lets_the_last_unit_stop()
    {
        var schedule = Solve(Hourly(1, 1) with
        {
            Units = [new(Diesel, On(1))],
            Renewables = [new(Wind(), [3, 3])],
            Storage = [new(Battery() with { GridForming = true }, new StorageState(0.5))],
        });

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
    public void A_cancelled_solve_throws() => Assert.Throws<OperationCanceledException>(() => CommitmentSolver.Solve(
        Hourly(1) with { Units = [new(Diesel, On(1))] }, new SolveLimits(), TimeProvider.System, null, new CancellationToken(canceled: true)));

    private static Schedule Solve(CommitmentProblem problem)
    {
        var (schedule, _) = CommitmentSolver.Solve(problem, new SolveLimits { Gap = 0 }, TimeProvider.System, null, Stop);
        Assert.Empty(ScheduleValidator.Check(problem, schedule));
        return schedule;
    }

    private static void AssertMw(double[] expected, IReadOnlyList<double> actual) =>
        Assert.Equal(expected, actual, (first, second) => Math.Abs(first - second) < 1e-5);
}
