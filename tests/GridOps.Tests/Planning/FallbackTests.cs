using GridOps.Planning.Dispatch;

namespace GridOps.Tests.Planning;

public sealed class FallbackTests
{
    private static readonly Signal Run = new("diesel-b", Quantity.RunCommand);
    private static readonly Signal Power = new("diesel-b", Quantity.PowerSetpointMw);
    private static readonly Signal Store = new("battery", Quantity.PowerSetpointMw);
    private static readonly UnitState Rested = new(false, Hours(9), 0);

    private static readonly Site Plant = Island() with { Safeguards = new() { SafeState = [new(Run, 1), new(Power, 1.2), new(Store, 0)] } };

    [Fact]
    public void The_safe_state_starts_only_a_unit_that_may_run()
    {
        Assert.Equal(1, Safe(Rested, Pinned(Run, 0, PinCause.Approval))[Run]);
        Assert.DoesNotContain(Run, Safe(Rested with { Available = false }).Keys);
        Assert.DoesNotContain(Run, Safe(Rested with { TimeInState = Minutes(1) }).Keys);
        Assert.DoesNotContain(Run, Safe(Rested, Pinned(Run with { Quantity = Quantity.PowerLimitMw }, 0, PinCause.Outage)).Keys);
        Assert.DoesNotContain(Run, Safe(Rested, Pinned(Run, 1, PinCause.NotFollowing)).Keys);
    }

    [Fact]
    public void An_override_neither_stops_a_unit_nor_drains_a_store_in_the_safe_state()
    {
        var setpoints = Safe(On(1), Pinned(Run, 0, PinCause.Override), Pinned(Store, 0.5, PinCause.Override));

        Assert.DoesNotContain(Run, setpoints.Keys);
        Assert.Equal(0, setpoints[Store]);
        Assert.Equal(-0.5, Safe(On(1), Pinned(Store, -0.5, PinCause.Override))[Store]);
    }

    [Fact]
    public void Deratings_and_commands_hold_also_for_setpoints_that_the_safe_state_leaves_alone()
    {
        var (limit, breaker) = (new Signal("solar-park", Quantity.PowerLimitMw), new Signal("load-24", Quantity.ConnectCommand));

        var setpoints = Safe(
            On(1),
            Pinned(Run with { Quantity = Quantity.PowerLimitMw }, 0.7, PinCause.Outage),
            Pinned(limit, 0.2, PinCause.Override),
            Pinned(breaker, 0, PinCause.Outage),
            Pinned(breaker with { Asset = "load-25" }, 1, PinCause.NotFollowing)
        );

        Assert.Equal(
            new()
            {
                [Run] = 1,
                [Power] = 0.7,
                [Store] = 0,
                [limit] = 0.2,
                [breaker] = 0,
            },
            setpoints
        );
    }

    private static Pin Pinned(Signal signal, double value, PinCause cause) => new(signal, value, Noon, Noon + Hours(1), cause);

    /// <summary>With every unit in one state, and the store empty.</summary>
    private static Dictionary<Signal, double> Safe(UnitState units, params Pin[] pins)
    {
        var known = new PlantState
        {
            Time = Noon,
            Units = Plant.Units.ToDictionary(unit => unit.Name, _ => units),
            Storage = Plant.Storage.ToDictionary(store => store.Name, store => new StorageState(store.MinSoc)),
            AvailableMw = new Dictionary<string, double>(),
            Demand = new Dictionary<string, GridOps.Domain.Networks.Power>(),
            ReactiveMvar = new Dictionary<string, double>(),
            Positions = new Dictionary<string, int>(),
            Pins = pins,
        };
        return Fallback.SafeState(Plant.Under(known), known).ToDictionary(each => each.Signal, each => each.Value);
    }
}
