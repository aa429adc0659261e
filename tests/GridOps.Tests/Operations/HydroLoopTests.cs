using GridOps.Domain.Forecasts;
using GridOps.Domain.Studies;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Operations;

public sealed class HydroLoopTests
{
    private static HydroPlant Tarn => (HydroPlant)Highland().Others[0];

    private static HydroPump Pump => (HydroPump)Highland().Others[1];

    [Fact]
    public async Task With_water_to_spare_it_forms_the_grid_alone_pumps_surplus_wind_and_is_replaced_when_it_trips()
    {
        await using var service = await Service.StartAsync(SiteWith(Tarn with { InflowMw = 1.4 }, Pump), Steady(0.3, wind: 0.5));
        await service.PassAsync(Minutes(18));

        var plan = (await service.Plans.GetPlanAsync(new(), cancellationToken: Stop)).Plan;
        var assets = (await service.Site.GetSiteAsync(new(), cancellationToken: Stop)).Site.Assets;
        Assert.Equal((1, 0), (service.AtPlant("tarn", Quantity.Running), service.AtPlant("genset-1", Quantity.Running)));
        Assert.InRange(service.AtPlant("tarn-pump", Quantity.PowerMw), 0.5, 1);
        Assert.Equal((true, 1.4, "tarn"), (plan.Hydro[0].On[0], Math.Round(plan.Hydro[0].InflowMw[0], 9), plan.HydroPumps[0].Plant));
        Assert.Equal(plan.Cost, plan.Costs.Sum(item => item.Amount), 1e-6);
        Assert.Contains(assets, asset => asset is { Name: "tarn", Kind: V1.AssetKind.Hydro, CapacityMwh: 750, GridForming: true });
        Assert.Contains(assets, asset => asset is { Name: "tarn-pump", Kind: V1.AssetKind.HydroPump });
        Assert.Equal(0, service.Plant.Account.UnservedMwh);
        using var http = Service.Http(service.Api.WebUrl, service.Token);
        Assert.Contains("Stored in tarn", await http.GetStringAsync("/plan", Stop));
        Assert.Contains("of 750 MWh", await http.GetStringAsync("/", Stop));

        service.Plant.Trip("tarn");
        await service.PassAsync(Minutes(4));

        Assert.Equal(1, service.AtPlant("genset-1", Quantity.Running));
        Assert.Contains(service.Loop.Events.Alarms(), alarm => alarm is { Kind: EventKind.UnitTripped, Subject: "tarn" });
    }

    [Fact]
    public async Task A_genset_takes_over_before_the_reservoir_runs_dry()
    {
        var pond = Tarn with { ReservoirMwh = 1.2, EndMwh = null, WaterValuePerMwh = 1, InflowMw = 0, MinFlowMw = 0 };
        await using var rig = await Rig.StartAsync(SiteWith(pond), Steady(0.4));
        await rig.Commands.OverrideAsync(Rig.Ana, new(new("tarn", Quantity.PowerSetpointMw), 0.9), Hours(2));

        await rig.PassAsync(Minutes(60));

        Assert.InRange(rig.At("tarn", Quantity.Soc), 0, 0.1);
        Assert.Equal((1, 0), (rig.At("genset-1", Quantity.Running), Math.Round(rig.Servers.Plant.Account.UnservedMwh, 6)));
        Assert.DoesNotContain(await rig.Journal.ListRunsAsync(null, long.MaxValue, 1000), run => run.Status == RunStatus.Failed);
    }

    [Fact]
    public async Task A_level_that_jumps_or_is_lost_is_counted_on_from_the_last_even_across_a_restart()
    {
        Fault[] faults =
        [
            new(FaultKind.Stuck, "tarn", Minutes(2), 0) { Quantity = Quantity.Soc, Lasting = Minutes(2) },
            new(FaultKind.Dropout, "tarn", Minutes(5)) { Quantity = Quantity.Soc },
        ];
        await using var rig = await Rig.StartAsync(SiteWith(Tarn with { InflowMw = 1.4 }), Steady(0.4), faults: new FaultPlan(faults, 1));

        await rig.PassAsync(Minutes(3.5));
        Assert.Contains("jumped to 0", rig.Active(EventKind.TagFault)?.Message);
        await rig.PassAsync(Minutes(3));
        await rig.RestartAsync();
        await rig.PassAsync(Minutes(1));

        Assert.Equal(450, ((ReservoirState)rig.Loop.State!.Others["tarn"]).LevelMwh, 0.5);
        Assert.Equal(
            (ControlLevel.Normal, 1, 0),
            (rig.Loop.Status.Level, rig.At("tarn", Quantity.Running), rig.Servers.Plant.Account.UnservedMwh)
        );
    }

    [Fact]
    public async Task An_outage_stops_the_plant_and_its_pump_once_a_genset_carries_the_load()
    {
        await using var rig = await Rig.StartAsync(SiteWith(Tarn with { InflowMw = 1.4 }, Pump), Steady(0.3, wind: 0.5));
        await rig.PassAsync(Minutes(3));

        await rig.Commands.AddOutageAsync(Rig.Ana, "tarn", null, Noon + Hours(30), 0);
        await rig.Commands.AddOutageAsync(Rig.Ana, "tarn-pump", null, Noon + Hours(30), 0);
        await rig.PassAsync(Minutes(5));

        Assert.Equal(
            (0, 0, 0),
            (rig.At("tarn", Quantity.Running), rig.At("tarn-pump", Quantity.PowerMw), rig.Servers.Plant.Account.UnservedMwh)
        );
    }

    [Fact]
    public async Task A_reversible_machine_stops_pumping_when_it_is_put_out_and_an_override_of_its_pump_then_waits()
    {
        await using var rig = await Rig.StartAsync(
            SiteWith(Tarn with { EndMwh = null, WaterValuePerMwh = 1000 }, Pump with { IsReversible = true }),
            Steady(0.3, wind: 0.5)
        );
        await rig.Commands.OverrideAsync(Rig.Ana, new(new("tarn-pump", Quantity.PowerSetpointMw), 0.5), Hours(1));
        await rig.PassAsync(Minutes(3));
        Assert.Equal((0.5, null), (Math.Round(rig.At("tarn-pump", Quantity.PowerMw), 6), rig.Active(EventKind.OverrideWaits)));

        await rig.Commands.AddOutageAsync(Rig.Ana, "tarn", null, Noon + Hours(30), 0);
        await rig.PassAsync(Minutes(1));

        Assert.Equal(0, rig.At("tarn-pump", Quantity.PowerMw));
        Assert.All(rig.Plan.Schedule.Others[1].PowerMw, mw => Assert.Equal(0, mw));
        Assert.Equal("tarn-pump.power_setpoint_mw", rig.Active(EventKind.OverrideWaits)?.Subject);
    }

    [Fact]
    public void The_rival_lives_on_the_inflow_and_pumps_what_would_be_curtailed()
    {
        var site = SiteWith(Tarn with { InflowMw = 1 }, Pump);

        var (calm, windy) = (Rival(Steady(0.4)), Rival(Steady(0.4, wind: 0.6)));

        Assert.InRange(calm.Samples[^1].ThermalMw + windy.Samples[^1].ThermalMw, 0, 1e-6);
        Assert.Equal(3 * (1 - 0.92), calm.StoredEnergyChangeMwh, 0.15);
        Assert.Equal(3 * (1 - 0.3 + (0.72 * (1.44 + 0.3 - 0.92))), windy.StoredEnergyChangeMwh, 0.3);
        Assert.Equal(0, calm.UnservedMwh + windy.UnservedMwh);

        StrategyResult Rival(Profiles truth) => new Backtest(site, new(truth, truth), new(Noon, Hours(3)), NullLogger.Instance).Rules(Stop);
    }

    private static Site SiteWith(params OtherAsset[] hydro)
    {
        var site = Highland() with { Others = hydro, Cadences = Highland().Cadences with { RealTime = Seconds(30) } };
        return site with { Tags = [.. site.Tags.Where(tag => site.Signals.Contains(tag.Signal))] };
    }
}
