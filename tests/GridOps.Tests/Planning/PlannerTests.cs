using CsCheck;
using GridOps.Planning.Commitment;

namespace GridOps.Tests.Planning;

public sealed class PlannerTests
{
    [Fact]
    public void A_plan_covers_the_losses_of_its_own_power_flow()
    {
        var site = Island();

        var (plan, flows) = Plans.For(site, StateOf(site, 0.8, 0, "diesel-a", "diesel-b"), Steady(0.8));

        Assert.All(plan.Problem.Periods.Index(), period =>
        {
            var t = period.Index;
            var supplyMw = plan.Schedule.Units.Sum(unit => unit.PowerMw[t]) + plan.Schedule.Storage[0].PowerMw[t];
            Assert.InRange(flows[t]!.LossMw, 0.02, 0.2);
            Assert.Equal((0.8 * 3.715) + flows[t]!.LossMw, supplyMw, 1e-3);
        });
    }

    [Fact]
    public void An_intraday_horizon_is_a_day_without_gaps_in_quarter_hours_and_then_hours() =>
        Seeded.ForAll(
            Gen.Select(Gen.OneOf("Europe/Lisbon", "Asia/Kathmandu", "Australia/Lord_Howe"), Gen.Int[0, 365 * 86_400]),
            300,
            drawn =>
            {
                var now = Noon + Seconds(drawn.Item2);

                var periods = Horizons.Intraday(TimeZoneInfo.FindSystemTimeZoneById(drawn.Item1), now, []);

                Assert.Equal(now, periods[0].Start);
                Assert.InRange(periods[^1].End - now, Hours(24), Hours(25.5));
                Assert.Equal(periods.Skip(1).Select(period => period.Start), periods.SkipLast(1).Select(period => period.End));
                Assert.All(periods.Skip(1).Where(period => period.Start < now + Hours(4)), period =>
                    Assert.Equal(Minutes(15), period.Duration)
                );
                Assert.InRange(periods.Count, 36, 42);
            }
        );

    [Fact]
    public void A_stopped_unit_is_not_counted_on_before_its_start_delay_is_over()
    {
        var site = Island();

        var plan = Plans.For(site, StateOf(site, 0.9, 0), Steady(0.9)).Plan;

        foreach (var (unit, schedule) in site.Units.Zip(plan.Schedule.Units))
        {
            Assert.All(plan.Problem.Periods.Where((_, t) => schedule.On[t]), period => Assert.True(period.Start >= Noon + unit.StartDelay));
        }

        Assert.True(plan.Schedule.Units.Single(unit => unit.Name == "diesel-c").On[plan.PeriodAt(Noon + Minutes(2))!.Value]);
    }

    [Fact]
    public void The_day_ahead_plan_starts_from_the_state_that_the_current_plan_expects_at_midnight()
    {
        var site = Harbour();
        var (state, forecast) = (StateOf(site, 0.9, 0, "genset-1"), Steady(0.9));
        var current = Plans.For(site, state, forecast).Plan;

        var request = new PlanRequests(site, state, Plans.Known(site, forecast), current, []).DayAhead();

        var last = current.PeriodAt(Noon + Hours(12) - Seconds(1))!.Value;
        Assert.Equal(Noon + Hours(12), request.Problem.Periods[0].Start);
        Assert.Equal(current.Schedule.Units.Select(unit => unit.On[last]), request.Problem.Units.Select(offer => offer.Initial.Running));
        Assert.True(request.Problem.Units[1].Initial.Running);
        Assert.Equal(current.Schedule.Storage[0].EnergyMwh[last] / 0.6, request.Problem.Storage[0].Initial.Soc, 1e-9);
    }

    [Fact]
    public void The_day_ahead_plan_binds_the_exchange_and_starts_that_need_notice()
    {
        var site = Harbour() with
        {
            Units = [Genset("steam", 0.2, 1, 100, 30) with { StartNotice = Hours(13) }],
            Storage = [],
            Grid = new GridConnection
            {
                Name = "grid",
                MaxImportMw = 2,
                BuyPrice = Tariff.Flat(200),
                DeviationPricePerMwh = 10,
            },
        };
        var dayAhead = Plans
            .Solve(site, new PlanRequests(site, StateOf(site, 0.8, 0), Plans.Known(site, Steady(0.8)), null, []).DayAhead())
            .Plan;
        var evening = StateOf(site, 0.2, 0) with { Time = Noon + Hours(10) };

        // At so light a load the unit does not pay, but its crew has been called.
        var plan = Plans.Solve(site, new PlanRequests(site, evening, Plans.Known(site, Steady(0.2)), null, [dayAhead]).Intraday()).Plan;

        var (start, before) = (plan.PeriodAt(Noon + Hours(13))!.Value, plan.PeriodAt(Noon + Hours(11))!.Value);
        Assert.Equal(4, dayAhead.Schedule.Units[0].On.ToList().IndexOf(true));
        Assert.True(plan.Schedule.Units[0].On[start]);
        Assert.False(plan.Schedule.Units[0].On[start - 1]);
        Assert.Null(plan.Problem.Exchange!.DeclaredMw[before]);
        Assert.Equal(0.88, plan.Problem.Exchange.DeclaredMw[start - 1]!.Value, 1e-6);
    }
}
