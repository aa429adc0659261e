using CsCheck;
using GridOps.Planning.Commitment;
using GridOps.Planning.Dispatch;
using GridOps.Planning.Forecasting;
using GridOps.Planning.Storing;

namespace GridOps.Tests.Planning;

/// <summary>The worth of stored energy, and what plans and dispatch make of it.</summary>
public sealed class StoredValueTests
{
    private const string Home = """
        version: 1
        name: Home
        time_zone: UTC
        solver: {gap: 0}
        schedule: {real_time: 1min}
        grid: {max_import_mw: 5, buy_price_per_mwh: 100}
        pv: {roof: {rated_mw: 2}}
        storage:
          battery: {capacity_mwh: 2, max_charge_mw: 1, max_discharge_mw: 1, charge_efficiency: 1, discharge_efficiency: 1, min_soc: 0, max_soc: 1}
        loads: {house: {peak_mw: 1}}
        """;

    [Fact]
    public void With_one_outcome_the_cost_to_go_is_that_of_the_commitments_own_optimum()
    {
        var hour = Gen.Select(Gen.Double[0, 1], Gen.Double[0, 2], Gen.Double[20, 300], Gen.Double[0, 20]);
        Seeded.ForAll(Gen.Select(hour.Array[6], Gen.Double[0.7, 1], Gen.Double[0, 1], Gen.Double[0, 30]), 25, drawn =>
        {
            var (hours, efficiency, soc, wear) = drawn;
            var site = Works.SiteOf(Home);
            var store = site.Storage[0] with { ChargeEfficiency = efficiency, DischargeEfficiency = 0.9, WearCostPerMwh = wear };
            var bus = new OneBus(site with { Grid = site.Grid! with { MaxExportMw = 0.5 } }, [store], 300);
            var problem = Hourly([.. hours.Select(each => each.Item1)]) with
            {
                Renewables = [new(site.Renewables[0], [.. hours.Select(each => each.Item2)])],
                Storage = [new(store, new StorageState(soc))],
                Exchange = Tie(5, [.. hours.Select(each => each.Item3)]) with
                {
                    MaxExportMw = 0.5,
                    SellPricePerMwh = [.. hours.Select(each => each.Item4)],
                },
            };

            var cost = new CostToGo(0, [new Slice(2, 0)]);
            foreach (var (t, (demandMw, pvMw, buy, sell)) in hours.Index().Reverse())
            {
                cost = cost.Before(bus.CostOf(new Step(problem.Periods[t], buy, sell, 0), new Weather(demandMw, pvMw), []), 2);
            }

            Assert.Equal(Plans.Exact(problem).Schedule.Cost, cost.At(2 * soc), 1e-3);
        });
    }

    [Fact]
    public void A_plan_buys_and_curtails_as_late_as_it_can()
    {
        var buying = Hourly(0.5, 0.5, 0.5, 0.5) with
        {
            Storage = [new(Battery() with { EndSoc = 0 }, new(0.5))],
            Exchange = Tie(5, 100, 100, 100, 100),
        };
        var curtailing = buying with { Renewables = [new(Wind(), [1, 1, 1, 1])], Exchange = buying.Exchange with { MaxExportMw = 0 } };

        Assert.Equal([0, 0, 0.5, 0.5], Plans.Exact(buying).Schedule.ExchangeMw.Select(mw => Math.Round(mw, 6)));
        Assert.Equal([1, 1], Plans.Exact(curtailing).Schedule.Renewables[0].PowerMw.Take(2).Select(mw => Math.Round(mw, 6)));
    }

    [Theory]
    [InlineData(0.3, 0, 0.3)]
    [InlineData(0.8, 0.1, 0.6)]
    [InlineData(0.2, 0.5, -0.8)]
    public void At_one_price_the_battery_takes_up_whatever_the_forecast_missed(double load, double pv, double expectedMw)
    {
        var site = Works.SiteOf(Home);
        var plan = Plans.For(site, StateOf(site, 0.5, 0), Steady(0.5)).Plan;

        var decision = RealTimeDispatcher.Decide(site, StateOf(site, load, pv), plan);

        Assert.Equal(expectedMw, decision.Setpoints.Single(each => each.Signal.Asset == "battery").Value, 1e-9);
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData("charge_from_grid: false, ", 0)]
    public void A_plan_that_ends_in_cheap_hours_fills_the_battery_for_the_dear_ones_beyond_it(string keys, double expectedMwh)
    {
        var site = Works.SiteOf(Home.Replace("mwh: 100", "mwh: {'06:00': 50, '12:00': 200}").Replace("min_soc", $"{keys}min_soc"));

        var plan = Plans.For(site, StateOf(site, 0.5, 0), Steady(0.5)).Plan;

        Assert.Equal(expectedMwh, plan.Schedule.Storage[0].EnergyMwh[^1], 1e-6);
    }

    [Fact]
    public void At_a_negative_price_it_imports_and_charges_and_exports_nothing()
    {
        var site = Works.SiteOf(Home.Replace("mwh: 100", "mwh: {'12:00': -30, '13:00': 100}, max_export_mw: 2, sell_price_per_mwh: -40"));
        var state = StateOf(site, 0.5, 0.9);

        var decision = RealTimeDispatcher.Decide(site, state, Plans.For(site, state, Steady(0.5, 0.9)).Plan);

        Assert.Equal(0, decision.Setpoints.Single(each => each.Signal.Asset == "roof").Value, 1e-9);
        Assert.Equal(-1, decision.Setpoints.Single(each => each.Signal.Asset == "battery").Value, 1e-9);
    }

    [Theory]
    [InlineData(1, 0.5 + (2.0 / 6))]
    [InlineData(29, 0.5)]
    public void A_higher_peak_for_cheap_charging_pays_only_while_much_of_the_month_is_left(int day, double expectedMw)
    {
        // Each MW more for 6 hours a night saves 600 a day, and costs 9,000 a month.
        var charge = "demand_charges: [{price_per_mw: 9000, interval: 15min}]";
        var site = Works.SiteOf(Home.Replace("mwh: 100", $"mwh: {{'00:00': 100, '06:00': 200}}, {charge}"));

        Assert.Equal(expectedMw, TargetMw(site, Noon.AddDays(day - 15)), 0.04);
    }

    private static double TargetMw(Site site, DateTimeOffset now)
    {
        var history = Steady(0.5, around: now).Between(now - Hours(96), now).InMw(site);
        var request = new PlanRequests(site, StateOf(site, 0.5, 0) with { Time = now }, new ForecastData([], history), null, []).Intraday();
        return request.Problem.Exchange!.Peaks[0].TargetMw;
    }
}
