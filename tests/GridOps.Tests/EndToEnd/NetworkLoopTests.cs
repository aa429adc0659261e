using GridOps.Cli;
using GridOps.Domain.Networks;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Planning.PowerFlow;
using GridOps.Tests.Planning;
using Grpc.Core;

namespace GridOps.Tests.EndToEnd;

/// <summary>The loop on the network as it really is.</summary>
public sealed class NetworkLoopTests
{
    /// <summary>The PV plant is at the far end, and has no reactive range.</summary>
    private static Site Sunny =>
        Island() with
        {
            Renewables = [Island().Renewables[0] with { Bus = 18, ConverterMva = null, RatedPowerMw = 2.5 }],
            TapChangers = [],
            SolveLimits = new() { Gap = 0.2 },
            Tags = [],
        };

    [Fact]
    public async Task On_a_sunny_light_load_day_the_plan_curtails_for_the_voltage_and_the_plant_keeps_its_limits()
    {
        var loose = Sunny with
        {
            Network = Sunny.Network with { Buses = [.. Sunny.Network.Buses.Select(bus => bus with { MaxVoltagePu = 1.3 })] },
        };
        var (state, weather) = (StateOf(Sunny, 0.35, 0.9, "diesel-c"), Steady(0.35, pv: 0.9));

        var (free, held) = (Plans.For(loose, state, weather).Plan, Plans.For(Sunny, state, weather).Plan);

        Assert.True(free.Network.Max(period => period!.MaxVoltagePu) > 1.06);
        Assert.NotEmpty(held.Problem.InjectionLimits);
        Assert.All(held.Network, period => Assert.InRange(period!.MaxVoltagePu, 1.02, 1.05));
        Assert.True(held.Schedule.Renewables[0].PowerMw.Sum() < free.Schedule.Renewables[0].PowerMw.Sum());

        await using var service = await Service.StartAsync(Sunny, weather);
        await service.PassAsync(Minutes(40));
        Assert.Equal((0, 0), (service.Plant.Account.VoltageViolations, service.Plant.Account.UnservedMwh));
    }

    [Fact]
    public void A_plan_keeps_each_device_within_its_operations_for_the_day()
    {
        var site = Island() with { Units = [Genset("diesel-a", 0, 5, 100)], Storage = [], Renewables = [] };
        var swinging = Steady(0) with { Load = Series(Noon, [.. Enumerable.Range(0, 48).Select(hour => hour / 2 % 2 == 0 ? 0.2 : 0.8)]) };
        var state = StateOf(site, 0.2, 0, "diesel-a") with { OperationsToday = new Dictionary<string, int> { ["bank-30"] = 9 } };

        var (limited, free) = (
            Steps(site),
            Steps(site with { Capacitors = [.. site.Capacitors.Select(bank => bank with { MaxOperationsPerDay = null })] })
        );

        Assert.InRange(limited, 1, 3);
        Assert.True(free > 3);

        int Steps(Site variant)
        {
            var plan = Plans.For(variant, state, swinging).Plan;
            var today = plan.Network.Where((_, t) => site.TimeZone.DateOf(plan.Problem.Periods[t].Start) == site.TimeZone.DateOf(Noon));
            var positions = today.Select(period => period!.Positions["bank-30"]).Prepend(0).ToList();
            return positions.Zip(positions.Skip(1), (from, to) => Math.Abs(to - from)).Sum();
        }
    }

    [Fact]
    public async Task With_sparse_noisy_meters_the_state_is_right_and_nothing_hunts()
    {
        await using var service = await Service.StartAsync(Island(), Steady(0.6, wind: 0.2));
        await service.PassAsync(Minutes(31));
        var (operations, settledRun) = (
            service.Plant.Account.TapOperations,
            (await service.Run.Loop.Journal.ListRunsAsync(null, long.MaxValue, 1))[0].Id
        );
        using var events = service.Run.Loop.Events.Stream.Listen();

        await service.PassAsync(Minutes(13));

        var reactive = (await service.Run.Loop.Journal.ListSetpointsAsync(null)).Where(each =>
            each.Setpoint.Signal.Quantity == Quantity.ReactiveSetpointMvar
        );
        Assert.Equal(
            3,
            service.Run.Loop.Site.Tags.Count(tag => tag.Signal is { Quantity: Quantity.PowerMw, Asset: ['l', 'o', 'a', 'd', ..] })
        );
        Assert.Equal(0.6 * 3.715, service.Run.Loop.State!.DemandMw, 0.02);
        Assert.NotEqual(0.6 * 3.715, service.Run.Loop.State.DemandMw, 1e-6);
        Assert.Equal((operations, operations), (service.Plant.Account.TapOperations, service.Run.Loop.State.OperationsToday.Values.Sum()));
        Assert.Equal(operations, (await service.Run.Loop.Journal.ListDevicesAsync()).Sum(device => device.Operations));
        Assert.All(reactive, record => Assert.True(record.RunId <= settledRun, $"{record.Setpoint.Signal} moved."));
        Assert.DoesNotContain(Heard(events), each => each.Kind == EventKind.VoltageMismatch);
    }

    [Fact]
    public async Task An_open_breaker_leaves_a_dead_section_out_of_the_plan_until_a_tie_feeds_it_again()
    {
        await using var service = await Service.StartAsync(Island(), Steady(0.5));
        await service.PassAsync(Minutes(2));
        using var events = service.Run.Loop.Events.Stream.Listen();

        service.Plant.Trip("breaker-26");
        await service.PassAsync(Minutes(1));

        var (state, plan) = (
            await service.Site.GetStateAsync(new(), cancellationToken: Stop),
            (await service.Plans.GetPlanAsync(new(), cancellationToken: Stop)).Plan
        );
        Assert.Equal(Enumerable.Range(26, 8), state.DeadBuses);
        Assert.Equal(["breaker-26", "tie-21-8", "tie-25-29"], plan.OpenSwitches);
        Assert.DoesNotContain(plan.Units, unit => unit.Name == "gas-engine");
        Assert.All(plan.Periods, period => Assert.Equal(0.5 * (3.715 - 0.92), period.DemandMw, 0.02));
        Assert.Contains(Heard(events), each => each is { Kind: EventKind.Switched, Severity: Severity.Critical, Subject: "breaker-26" });

        service.Plant.Trip("tie-25-29");
        service.Plant.Trip("tie-21-8");
        await service.PassAsync(Minutes(20));

        var runs = await service.Run.Loop.Journal.ListRunsAsync(null, long.MaxValue, 1000);
        var flow = (await service.Network.SolvePowerFlowAsync(new(), cancellationToken: Stop)).Flow;
        Assert.Equal(2, runs.Count(run => run is { Trigger: RunTrigger.Switching, Status: RunStatus.Succeeded }));
        Assert.DoesNotContain(runs, run => run.Status == RunStatus.Failed);
        Assert.Equal((33, 33), (flow.Buses.Count, flow.Branches.Count(branch => branch.Energised)));
        Assert.Equal(0.5 * 0.92 / 60, service.Plant.Account.UnservedMwh, 1e-6);
    }

    [Fact]
    public async Task When_every_load_is_cut_off_the_loop_goes_on()
    {
        var site = Island() with
        {
            SolveLimits = new() { Gap = 0.2 },
            Switches =
            [
                new Switch
                {
                    Name = "head",
                    Bus = 1,
                    ToBus = 2,
                },
            ],
            Tags = [],
        };
        await using var service = await Service.StartAsync(site, Steady(0.3));

        service.Plant.Trip("head");
        await service.PassAsync(Minutes(16));

        Assert.DoesNotContain(await service.Run.Loop.Journal.ListRunsAsync(null, long.MaxValue, 1000), run =>
            run.Status == RunStatus.Failed
        );
        Assert.All(service.Run.Loop.Plans.CurrentAt(service.Now)!.Problem.DemandMw, demandMw => Assert.Equal(0, demandMw));
    }

    [Fact]
    public async Task When_the_grid_is_lost_the_site_is_planned_as_an_island_until_it_is_back()
    {
        var site = Harbour() with
        {
            Tags = [],
            Cadences = Harbour().Cadences with { RealTime = Minutes(1) },
            Grid = new GridConnection
            {
                Name = "grid",
                MaxImportMw = 2,
                BuyPrice = Tariff.Flat(50),
            },
        };
        await using var service = await Service.StartAsync(site, Steady(0.3));
        await service.PassAsync(Minutes(5));
        Assert.Equal(0, Running());

        service.Plant.Trip("grid");
        await service.PassAsync(Minutes(119));
        Assert.True(service.Run.Loop.Plans.CurrentAt(service.Now)!.Problem.IsIsland);
        Assert.Equal(0, service.Plant.Account.UnservedMwh, 0.03);
        Assert.True(service.Plant.Account.Starts > 0);

        await service.PassAsync(Minutes(70));
        Assert.Equal((0, false), (Running(), service.Run.Loop.Plans.CurrentAt(service.Now)!.Problem.IsIsland));

        double Running() => site.Units.Sum(unit => service.AtPlant(unit.Name, Quantity.Running));
    }

    [Fact]
    public async Task A_voltage_that_the_model_does_not_explain_raises_one_alarm()
    {
        var blind = Island() with { Tags = [.. Island().Tags.Where(tag => tag.Signal.Asset != "meter-18")] };
        await using var service = await Service.StartAsync(blind, Steady(0.5));
        using var events = service.Run.Loop.Events.Stream.Listen();
        var (watch, observed) = (new NetworkWatch(blind, service.Run.Loop.Events), service.Run.Loop.Observed!);
        var signal = new Signal("meter-18", Quantity.VoltagePu);
        var wrong = new StateEstimator(blind, new Dictionary<Signal, Reading> { [signal] = new(new(signal, 0.9), null, Noon, default) });

        watch.CompareVoltages(wrong, observed);
        Assert.Empty(Heard(events));
        Array.ForEach([1, 2], minutes =>
            watch.CompareVoltages(wrong, observed with { State = observed.State with { Time = Noon + Minutes(minutes) } })
        );

        Assert.StartsWith("bus 18 measures 0.900 p.u.", Assert.Single(Heard(events)).Message);
    }

    [Fact]
    public void The_feeder_head_is_spread_over_the_unmetered_loads_less_the_losses()
    {
        var site = Island();
        var loads = site.Loads.ToDictionary(
            load => load.Name,
            load => new Power(-load.PeakMw * (load.Bus == 24 ? 0.1 : 0.7), -load.PeakMvar * (load.Bus == 24 ? 0.1 : 0.6))
        );
        var positions = site.SteppedDevices.ToDictionary(device => device.Name, _ => 1);
        var head = Feeder.Solve(site, new OperatingPoint("diesel-a", loads, positions))!.Point.Injections["diesel-a"];

        var (demand, _) = new LoadSpread(site, load => load.Bus == 24 ? (0.042, 0.02) : default((double?, double?))).FromFeederHead(
            new OperatingPoint("diesel-a", new Dictionary<string, Power> { ["diesel-a"] = head }, positions),
            knowsReactive: true
        );

        Assert.All(loads, load =>
            Assert.Equal(0, double.Hypot(load.Value.Mw + demand[load.Key].Mw, load.Value.Mvar + demand[load.Key].Mvar), 1e-6)
        );
    }

    [Fact]
    public async Task A_site_takes_its_network_and_loads_from_a_MATPOWER_case()
    {
        using var scratch = new Scratch();
        File.Copy(Repository.Shared("data/networks/case69.m"), scratch.PathOf("case69.m"));
        var site = Sites.Read(
            scratch.Write(
                "site.yaml",
                """
                version: 1
                name: Feeder
                time_zone: UTC
                network: {file: case69.m}
                grid: {bus: 1, max_import_mw: 5, buy_price_per_mwh: 80}
                schedule: {real_time: 1min}
                """
            )
        );
        await using var service = await Service.StartAsync(site, Steady(1));

        var flow = (await service.Network.SolvePowerFlowAsync(new(), cancellationToken: Stop)).Flow;

        Assert.Equal(0.224992, flow.LossMw, 1e-6);
        Assert.Equal(0.224992, service.Run.Loop.Plans.CurrentAt(Noon)!.Problem.LossMw[0], 1e-3);
    }

    [Fact]
    public async Task Power_flow_and_volt_var_are_served_for_the_live_state_and_for_files_that_are_sent()
    {
        await using var service = await Service.StartAsync(Island(), Steady(0.7, wind: 0.3));
        var (feeder, study) = (
            Service.FileOf(Repository.PathOf("samples/ieee33/feeder.m")),
            Service.FileOf(Repository.PathOf("samples/ieee33/voltvar.yaml"))
        );
        var prying = study.Clone();
        prying.Content = Google.Protobuf.ByteString.CopyFromUtf8(
            study.Content.ToStringUtf8().Replace("feeder.m", Repository.PathOf("samples/ieee33/feeder.m"))
        );

        var (now, best) = (
            await service.Network.SolvePowerFlowAsync(new(), cancellationToken: Stop),
            await service.Network.OptimiseVoltVarAsync(new(), cancellationToken: Stop)
        );
        var sent = await service.Network.SolvePowerFlowAsync(new() { Files = { feeder } }, cancellationToken: Stop);
        var optimum = await service.Network.OptimiseVoltVarAsync(new() { Files = { study, feeder } }, cancellationToken: Stop);
        var refused = await Assert.ThrowsAsync<RpcException>(async () =>
            await service.Network.OptimiseVoltVarAsync(new() { Files = { prying } }, cancellationToken: Stop)
        );

        Assert.Equal(service.AtPlant("meter-33", Quantity.VoltagePu), now.Flow.Buses[32].VmPu, 0.007);
        Assert.True(best.Feasible && best.Flow.LossMw < now.Flow.LossMw && best.ReactiveMvar.ContainsKey("wind-farm"));
        Assert.Equal((0.202677, 0.058629), (Math.Round(sent.Flow.LossMw, 6), Math.Round(optimum.Flow.LossMw, 6)));
        Assert.Equal(StatusCode.InvalidArgument, refused.StatusCode);
        Assert.Contains("no file of this name was sent", refused.Status.Detail);
    }

    private static List<SiteEvent> Heard(Feed<SiteEvent>.Listener listener)
    {
        var events = new List<SiteEvent>();
        while (listener.TryRead(out var happened))
        {
            events.Add(happened);
        }

        return events;
    }
}
