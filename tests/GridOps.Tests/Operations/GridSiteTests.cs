using Google.Protobuf.WellKnownTypes;
using GridOps.Cli.Demo;
using GridOps.Operations.Access;
using GridOps.Operations.Events;
using GridOps.Operations.Queries;
using GridOps.Simulation.Faults;
using Grpc.Core;

namespace GridOps.Tests.Operations;

/// <summary>Demand charges, bookings and a backup in the live loop, on a works of 200 kW with a battery that starts at 65%.</summary>
public sealed class GridSiteTests
{
    private const string Yaml = """
        version: 1
        name: Works
        time_zone: UTC
        schedule: {real_time: 1min, intraday: 1h}
        servers: {plc: {url: 'opc.tcp://127.0.0.1', security: none, tag_pattern: 'ns=2;s={asset}.{signal}'}}
        grid: {max_import_kw: 400, buy_price_per_kwh: 0.1}
        storage:
          battery: {capacity_kwh: 400, max_charge_kw: 150, max_discharge_kw: 150, backup_soc: 0.4, grid_forming: true}
        loads: {works: {peak_kw: 200, shed_priority: 1}}
        """;

    private static readonly string Charged = Yaml.Replace("0.1}", "0.1, demand_charges: [{price_per_kw: 10, interval: 15min}]}");

    [Fact]
    public async Task A_backup_is_kept_while_the_grid_is_up_and_spent_when_it_is_lost()
    {
        await using var rig = await Rig.StartAsync(Works.SiteOf(Yaml), Steady(0.5));
        await rig.PassAsync(Minutes(75));
        Assert.Equal(0.4, rig.At("battery", Quantity.Soc), 0.005);

        rig.Servers.Plant.Trip("grid");
        await rig.PassAsync(Minutes(45));

        Assert.Equal(0.4 - (0.75 * 100 / 0.95 / 400), rig.At("battery", Quantity.Soc), 0.01);
        Assert.Equal(0, rig.Servers.Plant.Account.UnservedMwh, 1e-9);
    }

    [Fact]
    public async Task An_intervals_mean_stays_under_the_target_through_a_step_in_it_and_the_peak_survives_a_restart()
    {
        var steps = TimeSeries.Held([
            (new Period(Noon - Hours(96), Hours(96) + Minutes(22)), 0.5),
            (new Period(Noon + Minutes(22), Minutes(30)), 1),
            (new Period(Noon + Minutes(52), Hours(96)), 0.5),
        ]);
        var site = Works.SiteOf(Charged.Replace("backup_soc: 0.4", "wear_cost_per_kwh: 0.2"));
        await using var rig = await Rig.StartAsync(site, Steady(0.5) with { Load = steps });
        await rig.Commands.EnterPeakAsync(Rig.Ana, "", null, 0.12);
        await rig.PassAsync(Minutes(62));

        var billedMw = rig.Servers.Plant.Sources.Sum(source => source.Totals.PeakMw);
        await rig.RestartAsync();

        Assert.InRange(billedMw!.Value, 0.11, 0.1201);
        Assert.Equal(0.12, new PlantQueries(rig.Loop).DemandCharges().Single().PeakMw, 1e-3);
        Assert.Single(await rig.AuditAsync("peak.set"));
    }

    [Fact]
    public async Task A_peak_is_measured_by_interval_and_can_be_entered_over_the_API_by_an_operator()
    {
        var yaml = Charged.Replace("15min}", "15min, ratchet: {share: 0.5}}");
        var site = Works.SiteOf(yaml.Replace("_kw: 150", "_kw: 0"));
        await using var service = await Service.StartAsync(site, Steady(0.5));
        using var viewer = Service.Connect(service.Api.GrpcUrl, await service.TokenAsync("wall", Role.Viewer));
        var client = new V1.PriceService.PriceServiceClient(service.Channel);
        await service.PassAsync(Minutes(17));

        var measured = Assert.Single((await client.ListDemandChargesAsync(new(), cancellationToken: Stop)).Charges);
        var entered = Assert.Single(
            (await client.SetPeakAsync(new() { Month = "2025-08", PeakMw = 0.3 }, cancellationToken: Stop)).Charges
        );

        Assert.Equal(0.1, measured.PeakMw, 1e-6);
        Assert.Equal(0.15, entered.BilledMw, 1e-9);
        V1.SetPeakRequest[] wrong =
        [
            new(),
            new() { PeakMw = 300 },
            new() { PeakMw = 0.1, Month = "2026-02" },
            new() { PeakMw = 0.1, Charge = "x" },
        ];
        foreach (var request in wrong)
        {
            Assert.Equal(StatusCode.InvalidArgument, await StatusOfAsync(client.SetPeakAsync(request, cancellationToken: Stop)));
        }

        var asViewer = new V1.PriceService.PriceServiceClient(viewer).SetPeakAsync(new() { PeakMw = 0.1 }, cancellationToken: Stop);
        Assert.Equal(StatusCode.PermissionDenied, await StatusOfAsync(asViewer));
    }

    [Fact]
    public async Task A_booked_charge_is_reached_in_time_and_a_booked_limit_holds_until_it_expires()
    {
        await using var service = await Service.StartAsync(Works.SiteOf(Yaml), Steady(0.5));
        var charge = Booking("battery", V1.BookingKind.Charge, 0.85, from: 1);
        await service.Control.AddBookingAsync(charge, cancellationToken: Stop);
        await service.Control.AddBookingAsync(
            Booking("grid", V1.BookingKind.ImportLimit, 0.02, from: 1.25, until: 1.5),
            cancellationToken: Stop
        );

        await service.PassAsync(Hours(1));
        Assert.InRange(service.AtPlant("battery", Quantity.Soc), 0.845, 0.9);
        await service.PassAsync(Minutes(20));
        Assert.InRange(service.AtPlant("grid", Quantity.PowerMw), 0, 0.0201);
        Assert.Single((await service.Control.GetDirectivesAsync(new(), cancellationToken: Stop)).Directives.Bookings);
        await service.PassAsync(Minutes(12));

        Assert.Empty(service.Loop.Directives.Bookings);
        Assert.Equal(0, service.Plant.Account.UnservedMwh, 1e-9);
        V1.AddBookingRequest[] wrong =
        [
            Booking("battery", V1.BookingKind.Charge, 85, from: 3),
            Booking("battery", V1.BookingKind.ImportLimit, 0.1, from: 3, until: 4),
            Booking("grid", V1.BookingKind.ImportLimit, 20, from: 3, until: 4),
            Booking("grid", V1.BookingKind.ExportLimit, 0, from: 3),
            Booking("grid", V1.BookingKind.Unspecified, 0, from: 3, until: 4),
        ];
        foreach (var request in wrong)
        {
            Assert.Equal(
                StatusCode.InvalidArgument,
                await StatusOfAsync(service.Control.AddBookingAsync(request, cancellationToken: Stop))
            );
        }
    }

    [Fact]
    public async Task Before_a_booked_outage_of_the_grid_the_battery_fills_and_then_takes_the_load_off_it()
    {
        await using var rig = await Rig.StartAsync(Works.SiteOf(Yaml), Steady(0.5));
        await rig.Commands.AddOutageAsync(Rig.Ana, "grid", Noon + Hours(1), Noon + Hours(3.75), 0);

        await rig.PassAsync(Minutes(62));

        Assert.InRange(rig.At("battery", Quantity.Soc), 0.1 + (2.7 * 100 / 0.95 / 400), 0.9);
        Assert.Equal(0, rig.At("grid", Quantity.PowerMw), 1e-6);
        Assert.Empty(rig.Plan.Schedule.Shortfalls);
    }

    [Fact]
    public async Task A_grid_that_is_booked_out_and_must_still_carry_load_has_an_alarm()
    {
        await using var rig = await Rig.StartAsync(
            Works.SiteOf(Yaml.Replace("_kw: 150", "_kw: 30").Replace(", shed_priority: 1", "")),
            Steady(0.5)
        );
        await rig.Commands.AddOutageAsync(Rig.Ana, "grid", Noon + Minutes(7), Noon + Hours(1), 0);

        await rig.PassAsync(Minutes(6));
        Assert.DoesNotContain(rig.Loop.Events.Alarms(), alarm => alarm.Subject == "grid");
        Assert.Contains(rig.Plan.Problem.Periods, period => period.Start == Noon + Minutes(7));
        await rig.PassAsync(Minutes(5));

        Assert.Contains("still carries load", rig.Loop.Events.Alarms().Single(alarm => alarm.Subject == "grid").Message);
    }

    [Fact]
    public async Task A_battery_is_asked_for_no_more_than_its_own_tags_or_a_derating_allow()
    {
        var site = Works.SiteOf(Yaml.Replace("backup_soc: 0.4", "live_limits: true"));
        var faults = new FaultPlan([FaultText.Parse("derating:battery@0s=0.2", site)], 1);
        await using var rig = await Rig.StartAsync(site, Steady(0.5), faults: faults);

        await rig.PassAsync(Minutes(2));
        Assert.Equal(0.03, rig.At("battery", Quantity.PowerSetpointMw), 1e-9);
        Assert.Equal(0.15, rig.Plan.Problem.Storage[0].RangeIn(10).HighMw);

        await rig.Commands.AddOutageAsync(Rig.Ana, "battery", null, Noon + Hours(1), 0.01);
        await rig.PassAsync(Minutes(2));
        Assert.Equal(0.01, rig.At("battery", Quantity.PowerSetpointMw), 1e-9);
        Assert.Empty(rig.Loop.Limits);
    }

    [Fact]
    public async Task A_charge_that_cannot_be_reached_in_time_has_an_alarm()
    {
        await using var rig = await Rig.StartAsync(Works.SiteOf(Yaml), Steady(0.5));

        await rig.Commands.BookAsync(Rig.Ana, "battery", BookingKind.Charge, Noon + Minutes(15), null, 0.9);
        await rig.Loop.Runs.WhenIdleAsync();

        Assert.Contains("will have 74% by 2026-01-15 12:15", rig.Active(EventKind.Shortfall)?.Message);
    }

    [Fact]
    public async Task A_leader_that_rests_and_a_battery_at_the_export_limit_are_not_taken_for_wrong_meters()
    {
        var site = Works.SiteOf($"{Yaml}\nwind: {{mast: {{rated_kw: 400}}}}");
        var falling = Steady(0.5) with { Load = Series(Noon - Hours(1), 0.9, 0.9, 0.3, 0.3), Wind = Steady(0, wind: 0.9).Wind };
        var stepping = Steady(0.5) with { Load = TimeSeries.Held([(new(Noon, Minutes(5)), 0.7), (new(Noon + Minutes(5), Hours(2)), 0.2)]) };
        var island = Rig.FullyTagged(site with { Grid = null, Storage = [site.Storage[0] with { EndSoc = 0.89 }] });
        island = island with { Tags = [.. island.Tags.Where(tag => tag.Signal != new Signal("works", Quantity.PowerMw))] };

        foreach (var (each, truth) in new[] { (island, falling), (site, stepping) })
        {
            await using var rig = await Rig.StartAsync(each, truth);
            await rig.PassAsync(Minutes(20));

            Assert.DoesNotContain(rig.Loop.Events.Alarms(), alarm => alarm.Kind == EventKind.TagFault);
        }
    }

    [Fact]
    public async Task A_least_import_is_kept()
    {
        await using var rig = await Rig.StartAsync(Works.SiteOf(Yaml.Replace("0.1}", "0.1, min_import_kw: 15}")), Steady(0.5));

        await rig.PassAsync(Minutes(2));

        Assert.Equal(0.015, rig.At("grid", Quantity.PowerMw), 1e-6);
    }

    [Fact]
    public async Task Run_hours_and_starts_are_counted_through_a_restart()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover(), Steady(0.3));
        await rig.PassAsync(Minutes(40));

        await rig.RestartAsync();
        await rig.PassAsync(Minutes(1));

        foreach (var (name, unit) in rig.Loop.Observed!.State.Units)
        {
            var totals = rig.Servers.Plant.Sources.Single(source => source.Asset.Name == name).Totals;
            Assert.Equal(totals.RunHours!.Value, unit.RunTime.TotalHours, 0.04);
            Assert.Equal(totals.Starts, unit.StartsToday);
        }
    }

    private static V1.AddBookingRequest Booking(string asset, V1.BookingKind kind, double value, double from, double? until = null) =>
        new()
        {
            Asset = asset,
            Kind = kind,
            Value = value,
            StartTime = (Noon + Hours(from)).ToTimestamp(),
            EndTime = until is { } hours ? (Noon + Hours(hours)).ToTimestamp() : null,
        };

    private static async Task<StatusCode> StatusOfAsync<T>(AsyncUnaryCall<T> call) =>
        (await Assert.ThrowsAsync<RpcException>(() => call.ResponseAsync)).StatusCode;
}
