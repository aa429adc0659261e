using GridOps.Planning.Commitment;
using GridOps.Planning.Dispatch;
using GridOps.Tests.Planning;
using GridOps.Validation;

namespace GridOps.Tests.Validation;

public sealed class SetpointValidatorTests
{
    private static readonly Site Site = Island() with { SolveLimits = new() { Gap = 0.1 } };
    private static readonly PlantState State = StateOf(Site, 0.4, 0.1, "diesel-a");
    private static readonly Lazy<PlanResult> Planned = new(() => Plans.For(Site, State, Steady(0.4, 0.1, 0.1)));

    private static DispatchDecision Decision => RealTimeDispatcher.Decide(Site, State, Planned.Value.Plan);

    [Theory]
    [InlineData("diesel-a", Quantity.PowerSetpointMw, 2.5, "the setpoint in MW")]
    [InlineData("diesel-a", Quantity.PowerSetpointMw, 1.5, "the ramp")]
    [InlineData("diesel-a", Quantity.ReactiveSetpointMvar, 1.6, "the reactive setpoint")]
    [InlineData("diesel-b", Quantity.RunCommand, 0.5, "neither 0 nor 1")]
    [InlineData("battery", Quantity.PowerSetpointMw, -1.1, "the setpoint in MW")]
    [InlineData("battery", Quantity.PowerSetpointMw, double.NaN, "not a number")]
    [InlineData("battery", Quantity.PowerSetpointMw, -0.9, "its power in the power flow")]
    [InlineData("solar-park", Quantity.ReactiveSetpointMvar, 2.3, "the apparent power")]
    [InlineData("wind-farm", Quantity.PowerLimitMw, -0.1, "the limit in MW")]
    [InlineData("regulator", Quantity.PositionSetpoint, 5, "the position is 5")]
    [InlineData("bank-14", Quantity.PositionSetpoint, 1.5, "not a whole number")]
    public void A_wrong_setpoint_is_named(string asset, Quantity quantity, double value, string rule) =>
        Assert.Contains(SetpointValidator.Check(Site, State, With(asset, quantity, value)), each => each.ToString().Contains(rule));

    [Fact]
    public void The_last_grid_forming_source_may_not_be_stopped()
    {
        var state = State with { Storage = new Dictionary<string, StorageState> { ["battery"] = new(0.5, Available: false) } };

        Assert.Contains(SetpointValidator.Check(Site, state, With("diesel-a", Quantity.RunCommand, 0)), each =>
            each.Rule.Contains("last grid-forming")
        );
    }

    [Fact]
    public void A_power_flow_that_is_not_true_is_caught_by_its_residuals()
    {
        var flow = Decision.Expected!;
        var bent = flow with { Voltages = [.. flow.Voltages.Select(bus => bus.Bus == 18 ? bus with { VmPu = bus.VmPu + 1e-4 } : bus)] };

        Assert.Empty(SetpointValidator.Check(Site, State, Decision));
        Assert.Contains(SetpointValidator.Check(Site, State, Decision with { Expected = bent }), each => each.Subject == "bus 18");
    }

    [Fact]
    public void A_plan_that_leaves_out_its_losses_or_overstates_its_bound_fails()
    {
        var (plan, flows) = Planned.Value;
        var lossless = plan with { Problem = plan.Problem with { LossMw = new double[flows.Count] } };

        Assert.Contains(PlanValidator.Check(Site, lossless, flows), each => each.Rule.Contains("the AC loss"));
        Assert.Contains(PlanValidator.Check(Site, plan with { Gap = new ModelGap(10, 11) }, flows), each =>
            each.Rule.Contains("lower bound")
        );
    }

    [Fact]
    public void A_dispatch_that_overstates_its_reserve_or_understates_the_need_fails()
    {
        var (more, less) = (
            Decision with
            {
                ReserveMw = Decision.ReserveMw + 0.05,
            },
            Decision with
            {
                RequiredReserveMw = 0.9 * Decision.RequiredReserveMw,
            }
        );

        Assert.Contains("the declared reserve", Assert.Single(SetpointValidator.Check(Site, State, more)).Rule);
        Assert.Contains("the declared need of reserve", Assert.Single(SetpointValidator.Check(Site, State, less)).Rule);
    }

    [Fact]
    public void An_overload_must_be_declared_and_a_declared_one_must_be_true()
    {
        var first = Site.Network.Branches[0];
        var rated = Site with
        {
            Network = Site.Network with { Branches = [first with { RatingMva = 0.1 }, .. Site.Network.Branches.Skip(1)] },
        };
        var invented = Decision with { Expected = Decision.Expected! with { OverloadedBranches = [first] } };

        Assert.Equal("line 1-2: its overload is not declared", Assert.Single(SetpointValidator.Check(rated, State, Decision)).ToString());
        Assert.Equal(
            "line 1-2: it is declared overloaded, and is not",
            Assert.Single(SetpointValidator.Check(Site, State, invented)).ToString()
        );
    }

    [Fact]
    public void A_unit_in_doubt_may_not_be_stopped()
    {
        var units = State.Units.ToDictionary(unit => unit.Key, unit => unit.Value with { IsInDoubt = true });

        Assert.Contains(SetpointValidator.Check(Site, State with { Units = units }, With("diesel-a", Quantity.RunCommand, 0)), each =>
            each.Rule.Contains("in doubt")
        );
    }

    private static DispatchDecision With(string asset, Quantity quantity, double value) =>
        Decision with
        {
            Setpoints =
            [
                .. Decision.Setpoints.Select(each => each.Signal == new Signal(asset, quantity) ? each with { Value = value } : each),
            ],
        };
}
