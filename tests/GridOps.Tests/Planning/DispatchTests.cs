using CsCheck;
using GridOps.Planning.Dispatch;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class DispatchTests
{
    private static readonly Site Pair = Harbour() with { Storage = [], Reserve = new() };

    [Fact]
    public void With_a_right_forecast_the_setpoints_are_those_of_the_plan()
    {
        var site = Harbour();
        var state = StateOf(site, 0.9, 0, "genset-1", "genset-2");
        var plan = Plans.For(site, state, Steady(0.9)).Plan;

        var decision = Decide(site, state, plan);

        Assert.Equal(plan.Schedule.Storage[0].PowerMw[0], ValueOf(decision, "battery", Quantity.PowerSetpointMw), 1e-6);
        Assert.Equal(0, decision.DeviationMw, 1e-6);
    }

    [Fact]
    public void More_demand_than_planned_goes_to_the_cheaper_unit_first()
    {
        var plan = Plans.For(Pair, StateOf(Pair, 0.75, 0, "genset-1", "genset-2"), Steady(0.75)).Plan;

        var decision = Decide(Pair, StateOf(Pair, 0.8, 0, "genset-1", "genset-2"), plan);

        Assert.Equal(0.73, ValueOf(decision, "genset-1", Quantity.PowerSetpointMw), 1e-6);
        Assert.Equal(0.15, ValueOf(decision, "genset-2", Quantity.PowerSetpointMw), 1e-6);
    }

    [Fact]
    public void A_unit_that_the_plan_stops_is_held_until_its_replacement_runs()
    {
        var state = StateOf(Pair, 0.41, 0, "genset-1");
        var plan = Plans.For(Pair with { SolveLimits = new() { Gap = 0 } }, state, Steady(0.41)).Plan;
        var later = state with { Time = Noon + Hours(2) };
        Assert.Equal([false, true], plan.Schedule.Units.Select(unit => unit.On[plan.PeriodAt(later.Time)!.Value]));

        var waiting = Decide(Pair, later, plan);
        var relieved = Decide(Pair, StateOf(Pair, 0.41, 0, "genset-1", "genset-2") with { Time = later.Time }, plan);

        Assert.Equal((1, 1), (ValueOf(waiting, "genset-1", Quantity.RunCommand), ValueOf(waiting, "genset-2", Quantity.RunCommand)));
        Assert.Equal(["genset-1"], waiting.HeldUnits);
        Assert.Equal(new Setpoint(new Signal("genset-1", Quantity.RunCommand), 0), relieved.Setpoints[^1]);
    }

    [Fact]
    public void A_unit_that_is_back_is_not_stopped_by_a_plan_that_was_made_without_it()
    {
        var state = StateOf(Pair, 0.4, 0, "genset-1", "genset-2");
        var unheard = state with { Units = state.Units.With(Pair.Units[1], Off with { Available = false }) };
        var plan = Plans.For(Pair, unheard, Steady(0.4)).Plan;

        Assert.Equal(["genset-2"], Decide(Pair, state, plan).HeldUnits);
    }

    [Fact]
    public void A_unit_is_not_stopped_while_the_others_could_not_carry_what_a_store_takes()
    {
        var site = Harbour() with { Reserve = new() };
        var plan = Plans.For(site, StateOf(site, 0.35, 0, "genset-2"), Steady(0.35)).Plan;
        var state = StateOf(site, 0.35, 0, "genset-1", "genset-2");
        PlantState StateAt(double unitMw, double storeMw) =>
            state with
            {
                Units = state.Units.With(site.Units[0], On(unitMw)),
                Storage = state.Storage.With(site.Storage[0], new StorageState(0.5) { PowerMw = storeMw }),
                Pins = [new Pin(new Signal("genset-1", Quantity.RunCommand), 0, Noon, Noon + Hours(1), PinCause.Override)],
            };

        var loaded = Decide(site, StateAt(0.535, -0.3), plan);
        var unloaded = Decide(site, StateAt(0.25, -0.015), plan);

        Assert.Equal(1, ValueOf(loaded, "genset-1", Quantity.RunCommand));
        Assert.Equal(0.25, ValueOf(loaded, "genset-1", Quantity.PowerSetpointMw), 1e-6);
        Assert.Equal(0, ValueOf(unloaded, "genset-1", Quantity.RunCommand));
    }

    [Fact]
    public void A_plant_that_does_not_tell_what_it_has_may_rise_as_far_as_the_leader_can_give_way()
    {
        var site = Pair with { Renewables = [Wind(1)] };
        var state = StateOf(site, 0.6, 0.05, "genset-1");
        var plan = Plans.For(site, state, Steady(0.6, 0.05, 0.05)).Plan;
        var plant = site.Renewables[0].Name;

        var decision = Decide(site, state with { UnknownAvailability = [plant] }, plan);

        // The load of 0.66 MW, less the genset's minimum.
        Assert.Equal(0.41, ValueOf(decision, plant, Quantity.PowerLimitMw), 1e-6);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Whatever_the_plant_does_the_setpoints_pass_the_validator(bool isTied)
    {
        var grid = new GridConnection
        {
            Name = "grid",
            MaxImportMw = 1,
            MaxExportMw = 0.5,
            BuyPrice = Tariff.Flat(210),
            SellPrice = Tariff.Flat(40),
        };
        var site = Island() with { Grid = isTied ? grid : null };
        var plan = Plans.For(site, StateOf(site, 0.6, 0.2, "diesel-a"), Steady(0.6, 0.2, 0.2)).Plan;
        var units = Gen.Select(Gen.Bool, Gen.Int[0, 300], Seeded.Between(0, 2.2), Gen.Int[0, 5], (running, minutes, mw, dice) =>
            new UnitState(running, Minutes(minutes), running ? mw : 0) { Available = dice > 0 }
        );
        Seeded.ForAll(Gen.Select(Seeded.Between(0, 1).Array[4], units.Array[4], Gen.Int[0, 5]), 300, drawn =>
        {
            var (shares, unitStates, dice) = drawn;
            var state = StateOf(site, shares[0], shares[1]) with
            {
                Time = Noon + Hours(23 * shares[2]),
                Units = site.Units.Select(unit => unit.Name).Zip(unitStates).ToDictionary(),
                Storage = new Dictionary<string, StorageState> { ["battery"] = new(shares[3], dice > 0) },
            };

            Assert.Empty(SetpointValidator.Check(site, state, RealTimeDispatcher.Decide(site, state, plan)));
        });
    }

    private static double ValueOf(DispatchDecision decision, string asset, Quantity quantity) =>
        decision.Setpoints.Single(setpoint => setpoint.Signal == new Signal(asset, quantity)).Value;

    private static DispatchDecision Decide(Site site, PlantState state, Plan plan)
    {
        var decision = RealTimeDispatcher.Decide(site, state, plan);
        Assert.Empty(SetpointValidator.Check(site, state, decision));
        return decision;
    }
}
