using CsCheck;
using GridOps.Operations.Commands;
using GridOps.Operations.Control;
using GridOps.Planning.Dispatch;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class PinTests
{
    private static readonly Site Plant = Island() with
    {
        FlexibleLoads =
        [
            new FlexibleLoad
            {
                Name = "pumps",
                Bus = 3,
                MaxPowerMw = 0.2,
                Need = new DailyNeed(1, new(8, 0), new(20, 0)),
            },
        ],
        SolveLimits = new() { Gap = 0.1 },
    };

    [Fact]
    public void Whatever_operators_pin_there_is_a_checked_plan_and_a_checked_dispatch_from_an_older_plan_too()
    {
        var setpoints = Plant.Assets.SelectMany(asset => asset.Setpoints(Plant.Network), (asset, signal) => (asset, signal)).ToArray();
        var command = Gen.Select(
            Gen.Int[0, setpoints.Length - 1].Select(index => setpoints[index]),
            Seeded.Between(0, 1),
            Gen.Int[1, 200],
            Gen.Int[0, 3]
        );
        var cases = Gen.Select(command.Array[1, 6], Seeded.Between(0.2, 1), Seeded.Between(0, 1), Gen.Int[0, 15], Gen.Bool);
        Seeded.ForAll(cases, 24, drawn =>
        {
            var (commands, load, renewable, running, isSupervised) = drawn;
            var (signature, directives) = (
                new Signature("ana", Noon, ""),
                new Directives { Mode = isSupervised ? ControlMode.Supervised : ControlMode.Automatic }
            );
            foreach (var ((asset, signal), share, minutes, kind) in commands.DistinctBy(each => each.Item1.signal))
            {
                var (min, max) = asset.RangeOf(signal.Quantity);
                var value =
                    signal.Quantity.IsFlag() || signal.Quantity.IsPosition()
                        ? Math.Round(double.Lerp(min, max, share))
                        : double.Lerp(min, max, share);
                directives =
                    kind > 0
                        ? directives with
                        {
                            Overrides = [.. directives.Overrides, new(new(signal, value), Noon + Minutes(minutes), signature)],
                        }
                        : directives with
                        {
                            Outages =
                            [
                                .. directives.Outages,
                                new(1, asset.Name, Noon + Minutes(60 * (share - 0.5)), Noon + Minutes(30 + minutes), 0, signature),
                            ],
                        };
            }

            var free = StateOf(
                Plant,
                load,
                renewable,
                [.. Plant.Units.Where((_, index) => (running >> index & 1) == 1).Select(unit => unit.Name)]
            );
            var state = free with { Pins = [.. DirectivePins.Of(directives, Plant, free).OrderBy(pin => pin.Cause)] };
            var (site, forecast) = (Plant.Under(state), Steady(load, renewable, renewable));
            foreach (var plan in new[] { Plans.For(site, state, forecast).Plan, Plans.For(Plant, free, forecast).Plan })
            {
                var decision = RealTimeDispatcher.Decide(site, state, plan);
                Assert.Empty(SetpointValidator.Check(site, state, decision));
                Assert.Empty(RangeValidator.Check(Plant, SetpointLimits.Clamp(Plant, Fallback.FollowPlan(site, state, plan), _ => null)));
            }
        });
    }

    [Theory]
    [InlineData("diesel-a", Quantity.PowerSetpointMw, 0.6)]
    [InlineData("diesel-b", Quantity.RunCommand, 0)]
    [InlineData("battery", Quantity.PowerSetpointMw, -0.5)]
    [InlineData("load-24", Quantity.ConnectCommand, 0)]
    public void The_check_names_a_setpoint_that_goes_against_a_pin(string asset, Quantity quantity, double pinned)
    {
        var (site, state) = (Island(), StateOf(Island(), 0.5, 0, "diesel-a"));
        var decision = RealTimeDispatcher.Decide(site, state, Plans.For(site, state, Steady(0.9)).Plan);
        decision = decision with
        {
            Setpoints =
            [
                .. decision.Setpoints.Select(each =>
                    each.Signal == new Signal("diesel-b", Quantity.RunCommand) ? each with { Value = 1 } : each
                ),
            ],
        };

        var violations = SetpointValidator.Check(
            site,
            state with
            {
                Pins = [new Pin(new(asset, quantity), pinned, Noon, Noon + Hours(1), PinCause.Override)],
            },
            decision
        );

        Assert.Equal(new Signal(asset, quantity).ToString(), violations.Single(each => each.Rule.Contains("against its pin")).Subject);
    }

    [Fact]
    public void The_check_refuses_to_shed_a_load_before_one_of_a_lower_priority()
    {
        var (site, state) = (Island(), StateOf(Island(), 0.3, 0, "diesel-a"));

        var violations = SetpointValidator.Check(
            site,
            state,
            new DispatchDecision
            {
                Setpoints = [],
                Expected = null,
                Shed = ["load-25"],
            }
        );

        Assert.Contains(violations, each => each.Rule == "a load is shed or restored out of its order");
    }
}
