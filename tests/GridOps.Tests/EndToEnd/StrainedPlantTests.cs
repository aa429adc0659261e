using GridOps.Domain.Networks;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Dispatch;
using GridOps.Planning.PowerFlow;
using GridOps.Simulation;
using GridOps.Tests.Planning;
using GridOps.Validation;

namespace GridOps.Tests.EndToEnd;

/// <summary>Blackouts, and limits that are hard to keep.</summary>
public sealed class StrainedPlantTests
{
    private static Site Feeding => Island() with { Units = [Genset("diesel-a", 0, 6, 200)], Storage = [], Renewables = [], Tags = [] };

    [Fact]
    public async Task After_a_blackout_a_unit_is_started_for_the_demand_from_before_and_the_zeros_are_not_history()
    {
        var site = Harbour() with
        {
            Storage = [],
            Tags = [],
            Units = [Genset("first", 0.3, 1, 100), Genset("second", 0.3, 1, 300, 50) with { StartDelay = Minutes(20) }],
            Cadences = Harbour().Cadences with { RealTime = Minutes(1) },
        };
        await using var service = await Service.StartAsync(site, Steady(0.5));
        await service.PassAsync(Minutes(5));

        service.Plant.Trip("first");
        await service.PassAsync(Minutes(45));

        var history = await service.Run.Loop.Journal.ListHistoryAsync(GridOps.Domain.Forecasts.HistoryKind.Measured, Noon);
        Assert.InRange(service.Plant.Account.UnservedMwh, 0.55 * 19 / 60, 0.55 * 36 / 60);
        Assert.All(history["load"].Points, point => Assert.Equal(0.55, point.Value, 1e-6));
    }

    [Fact]
    public void Real_time_curtails_for_a_voltage_by_no_more_than_it_takes()
    {
        var site = Feeding with
        {
            TapChangers = [],
            Capacitors = [],
            Renewables = [Island().Renewables[0] with { Bus = 18, ConverterMva = null }],
        };
        var plan = Plans.For(site, StateOf(site, 0.5, 0, "diesel-a"), Steady(0.5)).Plan;

        var outputs = Enumerable
            .Range(50, 41)
            .Select(percent =>
            {
                var state = StateOf(site, 0.5, percent / 100.0, "diesel-a");
                var decision = RealTimeDispatcher.Decide(site, state, plan);
                Assert.Empty(SetpointValidator.Check(site, state, decision));
                return (decision.Expected!.Point.Injections["solar-park"].Mw, Pu: decision.Expected.Voltages.Max(bus => bus.VmPu));
            })
            .ToList();

        Assert.All(outputs.Zip(outputs.Skip(1)), pair => Assert.InRange(pair.Second.Mw - pair.First.Mw, -0.005, 0.0201));
        Assert.InRange(outputs[^1].Mw, 1, 1.7);
        Assert.Equal(1.05 - (0.015 / 2), outputs[^1].Pu, 5e-4);
    }

    [Fact]
    public void What_a_bus_conductance_takes_is_covered_as_a_loss()
    {
        var site = Feeding with
        {
            Network = Island().Network with { Buses = [.. Island().Network.Buses.Select(bus => bus with { ShuntMw = 0.01 })] },
        };
        var state = StateOf(site, 0.3, 0, "diesel-a");

        var decision = RealTimeDispatcher.Decide(site, state, Plans.For(site, state, Steady(0.3)).Plan);

        Assert.Empty(SetpointValidator.Check(site, state, decision));
        Assert.InRange(decision.Expected!.LossMw, 0.33, 0.38);
    }

    [Fact]
    public void A_lasting_overload_is_named_and_a_restart_remembers_an_open_breaker_that_has_gone_silent()
    {
        var site = Island() with
        {
            Network = Island().Network with
            {
                Branches = [Island().Network.Branches[0] with { RatingMva = 1 }, .. Island().Network.Branches.Skip(1)],
            },
        };
        using var log = new RecordedLog();
        var (events, state) = (new EventLog(new SimulationClock(Noon), log), StateOf(site, 0.3, 0));
        var flow = Feeder.Solve(
            site,
            new("diesel-a", state.Demand.ToDictionary(load => load.Key, load => new Power(-load.Value.Mw, 0)), state.Positions)
        );
        var watch = new NetworkWatch(site, events);

        Array.ForEach([0, 1, 5], minutes => watch.WatchLimits(new Observation(site, state with { Time = Noon + Minutes(minutes) }, flow)));
        watch.Restore(["breaker-26", .. site.NormallyOpen()]);
        watch.ReadSwitches(new StateEstimator(site, new Dictionary<Signal, Reading>()));

        Assert.Collection(
            events.Alarms(),
            cause => Assert.StartsWith("open; 8 buses with", cause.Message),
            effect => Assert.Equal("the plant stays outside its limits at line 1-2", effect.Message)
        );
        Assert.Equal(25, watch.Energised.Network.Buses.Count);
    }
}
