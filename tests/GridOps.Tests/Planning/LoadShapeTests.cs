using GridOps.Domain.Forecasts;
using GridOps.Planning.Commitment;
using GridOps.Planning.Forecasting;
using GridOps.Simulation;

namespace GridOps.Tests.Planning;

/// <summary>
/// A mill that works by day beside the grid, and a farm that works by night behind a line of 1 MVA, with a dear genset. Their total is
/// always 1.6 MW, so by their equal peaks the line would never be full.
/// </summary>
public sealed class LoadShapeTests
{
    private static readonly Site Site = Works.SiteOf(
        """
        version: 1
        name: Valley
        time_zone: UTC
        solver: {gap: 0}
        reserve: {load_share: 0, headroom_up_mw: 0, headroom_down_mw: 0}
        network:
          base_kv: 20
          lines: [{from: 1, to: 2, r_ohm: 0.001, x_ohm: 0.1, rating_mva: 1}]
        grid: {bus: 1, max_import_mw: 5, buy_price_per_mwh: 100}
        units: {genset: {bus: 2, max_mw: 1, cost: {fixed_per_h: 1, linear_per_mwh: 300}}}
        loads:
          mill: {bus: 1, peak_mw: 1.5}
          farm: {bus: 2, peak_mw: 1.5}
        """
    );

    private static readonly Profiles Truth = Steady(1.6 / 3) with
    {
        OwnMw = new Dictionary<string, TimeSeries>
        {
            ["mill"] = Daily(byDay: 1.4, byNight: 0.2),
            ["farm"] = Daily(byDay: 0.2, byNight: 1.4),
        },
    };

    [Fact]
    public void The_commitment_and_its_power_flows_go_by_each_loads_own_history()
    {
        var (plan, flows) = Solve([]);

        var (day, night) = (plan.PeriodAt(Noon + Hours(2))!.Value, plan.PeriodAt(Noon + Hours(12))!.Value);
        Assert.Equal(0, plan.Schedule.Units[0].PowerMw[day], 1e-3);

        // The line carries 1 MW at most, less a margin for the current that the AC power flow finds.
        Assert.InRange(plan.Schedule.Units[0].PowerMw[night], 0.4, 0.5);
        Assert.Equal(-0.2, flows[day]!.Point.Injections["farm"].Mw, 1e-6);
        Assert.Equal(-1.4, flows[night]!.Point.Injections["farm"].Mw, 1e-6);
    }

    [Fact]
    public void A_forecast_for_one_load_changes_the_whole_demand_unless_that_has_its_own()
    {
        var (stopped, whole) = (new SuppliedForecast("farm", Noon, Steady(0).Load), new SuppliedForecast("load", Noon, Steady(1.6).Load));

        var (alone, together) = (Solve([stopped]).Plan, Solve([stopped, whole]).Plan);

        var night = alone.PeriodAt(Noon + Hours(12))!.Value;
        Assert.Equal(0.2, alone.Problem.DemandMw[night], 1e-6);
        Assert.Equal(1.6, together.Problem.DemandMw[night], 1e-6);
        Assert.Equal(1, together.Problem.LoadShares["mill"][night], 1e-6);
    }

    [Fact]
    public void A_part_that_is_cut_off_takes_its_own_shape_out_of_the_forecast()
    {
        var fed = Site with { Loads = [Site.Loads[0]] };

        var history = new ForecastData([], Truth.InMw(Site)).For(fed, Site).HistoryMw["load"];

        Assert.Equal((1.4, 0.2), (history.InterpolatedAt(Noon), history.InterpolatedAt(Noon - Hours(12))));
    }

    [Fact]
    public void The_simulator_gives_each_load_its_own_truth()
    {
        var values = new Plant(Site, Truth, Noon).Values();

        Assert.Equal(1.4, values[new Signal("mill", Quantity.PowerMw)], 1e-9);
        Assert.Equal(0.2, values[new Signal("farm", Quantity.PowerMw)], 1e-9);
    }

    private static TimeSeries Daily(double byDay, double byNight) =>
        Series(Noon - Hours(96), [.. Enumerable.Range(12, 192).Select(hour => hour % 24 is >= 6 and < 18 ? byDay : byNight)]);

    private static PlanResult Solve(SuppliedForecast[] supplied)
    {
        var known = new ForecastData(supplied, Truth.Between(Noon - Hours(96), Noon).InMw(Site));
        return Plans.Solve(Site, new PlanRequests(Site, StateOf(Site, 1.6 / 3, 0), known, null, []).Intraday());
    }
}
