using System.Net;
using Google.Protobuf.WellKnownTypes;
using GridOps.Simulation.Faults;
using Grpc.Core;

namespace GridOps.Tests.Api;

public sealed class HistoryApiTests
{
    private const string OneGenset = """
        version: 1
        name: Rock
        time_zone: UTC
        schedule: {real_time: 5min, intraday: 1h}
        fuels: {diesel: {price_per_l: 1.5, co2_kg_per_l: 2.5}}
        units: {genset: {max_kw: 200, fuel: diesel, min_kw: 40, fuel_curve: [{kw: 40, l_per_h: 14}, {kw: 200, l_per_h: 54}]}}
        loads: {village: {peak_kw: 160}}
        """;

    [Fact]
    public async Task A_report_has_the_fuel_and_bill_that_are_worked_out_by_hand_and_no_saving_where_there_is_no_choice()
    {
        await using var service = await Service.StartAsync(Works.SiteOf(OneGenset), Steady(0.5));
        var history = new V1.HistoryService.HistoryServiceClient(service.Channel);
        await service.PassAsync(Hours(2) + Minutes(10));

        var day = Assert.Single((await history.ListReportsAsync(new(), cancellationToken: Stop)).Reports);
        var month = Assert.Single((await history.ListReportsAsync(new() { ByMonth = true }, cancellationToken: Stop)).Reports);

        // 80 kW for two hours, at 4 l an hour and 0.25 l a kWh.
        var genset = Assert.Single(day.Assets);
        Assert.Equal(("2026-01-15", "2026-01-01", day.BillTotal), (day.Date, month.Date, month.BillTotal));
        double[] figures =
        [
            day.RecordedHours,
            day.DemandMwh,
            day.PeakDemandMw,
            genset.RunHours,
            genset.Litres,
            genset.Co2Tonnes,
            day.Bill["fuel"],
        ];
        Assert.Equal([2, 0.16, 0.08, 2, 48, 0.12, 72], figures, (expected, actual) => Math.Abs(actual - expected) < 0.01 * expected);
        Assert.Equal(0, day.Saving.Amount, 0.5);

        var outcome = await ReportCommandAsync(service, "--from", "2026-01-15", "--to", "2026-01-15", "--json");
        Assert.Equal(48 * 2.1 / 2, outcome.Json.GetProperty("reports")[0].GetProperty("assets")[0].GetProperty("litres").GetDouble(), 2.5);
        Assert.Equal(1, (await ReportCommandAsync(service, "--to", "2025-01-01")).ExitCode);
        Assert.Equal(2, (await ReportCommandAsync(service, "--from", "2026-02-01", "--to", "2026-01-01")).ExitCode);
    }

    [Fact]
    public async Task A_report_agrees_with_the_plants_own_accounts_through_a_trip_and_shedding()
    {
        await using var service = await Service.StartAsync(Rig.Changeover(), Steady(0.7));
        await service.PassAsync(Minutes(20));
        service.Plant.Trip("genset-1");
        await service.PassAsync(Minutes(100));
        var (cost, unservedMwh) = (service.Plant.Account.Cost, service.Plant.Account.UnservedMwh);
        await service.PassAsync(Minutes(2));

        var day = (
            await new V1.HistoryService.HistoryServiceClient(service.Channel).ListReportsAsync(new(), cancellationToken: Stop)
        ).Reports[0];

        Assert.True(unservedMwh > 0.1);
        Assert.Equal(unservedMwh, day.UnservedMwh, 0.1 * unservedMwh);
        Assert.Equal(cost, day.BillTotal, 0.03 * cost);
        Assert.Equal(day.DemandMwh - day.UnservedMwh, day.Assets.Sum(asset => asset.GivenMwh - asset.TakenMwh), 0.02);
    }

    [Fact]
    public async Task Trends_have_measurements_setpoints_and_the_plan_and_a_rejected_reading_is_marked()
    {
        var spike = new Fault(FaultKind.Spike, "battery", Minutes(5), 80) { Quantity = GridOps.Domain.Signals.Quantity.Soc };
        await using var service = await Service.StartAsync(Rig.Changeover(), new(Steady(0.3), Steady(0.3)), faults: new([spike], 1));
        var history = new V1.HistoryService.HistoryServiceClient(service.Channel);
        await service.PassAsync(Minutes(8));

        var signals = (await history.ListSignalsAsync(new(), cancellationToken: Stop)).Signals;
        var trends = await history.QueryTrendsAsync(
            new() { Signals = { "site.demand_mw", "battery.soc", "genset-2.run_command" }, StartTime = Noon.ToTimestamp() },
            cancellationToken: Stop
        );

        Assert.Equal("battery.planned_soc", signals.Single(each => each.Label == "battery: state of charge").PlannedSignal);
        Assert.Equal(Minutes(1), trends.Step.ToTimeSpan());
        Assert.All(trends.Trends[0].Points, point => Assert.Equal(0.33, point.Mean, 0.005));
        Assert.InRange(Assert.Single(trends.Trends[1].Points, point => point.Quality == V1.Quality.Estimated).Max, 0.1, 0.9);
        Assert.Equal(1, trends.Trends[2].Points[^1].Mean);
        var runs = await service.Runs.ListRunsAsync(new() { Kind = V1.RunKind.RealTime }, cancellationToken: Stop);
        var explained = await Task.WhenAll(runs.Runs.Select(run => service.Runs.ExplainRunAsync(new() { RunId = run.Id }).ResponseAsync));
        Assert.Contains(explained.SelectMany(each => each.Doubts), doubt => doubt is { Asset: "battery", Reported: > 1 });
    }

    [Fact]
    public async Task Any_query_of_the_past_gets_an_answer_or_a_refusal_and_never_a_fault()
    {
        await using var service = await Service.StartAsync(Rig.Changeover(), Steady(0.3));
        await service.PassAsync(Minutes(2));
        using var http = Service.Http(service.Api.WebUrl, service.Token);
        var random = new Random(18);
        string[] paths =
        [
            .. "trends reports events alarms audit runs".Split(' ').SelectMany(name => (string[])[$"v1/{name}", name, $"{name}.csv"]),
            .. "timeline timeline.csv plan plan.csv network assets".Split(' '),
        ];
        var names = (
            "signals signal step startTime endTime startDate endDate filter.startTime filter.endTime filter.asset kind kinds action status "
            + "from to hours asset before id month by plan buses outage"
        ).Split(' ');
        var values = (
            "battery.soc site.demand_mw %00 %27 0 1 -1 99 9223372036854775807 -9223372036854775808 1s 900s 0s 315576000000s 0.001s "
            + "0001-01-01T00:00:00Z 9999-12-31T23:59:59Z 1970-01-01T00:00:00Z 2026-01-15T12:00:00Z 2026-01-15T12:00 2026-01-15 1971-01-01 "
            + "2200-12-31 8999-12-31 2026-01 0001-01 month").Split(' ');

        for (var round = 0; round < Lane.Cases(1200); round++)
        {
            var query = string.Join('&', Enumerable.Range(0, random.Next(1, 12)).Select(_ => $"{Any(names)}={Any(values)}"));
            var url = $"{Any(paths)}?{query}";
            using var response = await http.GetAsync(url, Stop);
            Assert.True(response.StatusCode < HttpStatusCode.InternalServerError, url);
            await Task.Delay(response.StatusCode == HttpStatusCode.TooManyRequests ? 100 : 0, Stop);
        }

        string Any(string[] choices) => choices[random.Next(choices.Length)];
    }

    [Fact]
    public async Task The_timeline_has_events_alarms_and_commands_and_its_export_has_what_is_filtered()
    {
        await using var service = await Service.StartAsync(Rig.Changeover() with { TimeZone = Island().TimeZone }, Steady(0.3));
        await service.PassAsync(Minutes(3));
        service.Plant.Trip("genset-2");
        await service.PassAsync(Minutes(1));
        await service.Control.ResetAssetAsync(new() { Asset = "genset-2" }, cancellationToken: Stop);
        var history = new V1.HistoryService.HistoryServiceClient(service.Channel);
        using var http = Service.Http(service.Api.WebUrl, service.Token);

        var events = (await history.ListEventsAsync(new() { Filter = new() { Asset = "genset-2" } }, cancellationToken: Stop)).Events;
        var csv = await http.GetStringAsync("timeline.csv?asset=genset-2&kind=Commanded&from=2026-01-15T05:04", Stop);

        Assert.Superset(
            new HashSet<V1.EventKind> { V1.EventKind.UnitStarted, V1.EventKind.UnitTripped, V1.EventKind.Commanded },
            events.Select(each => each.Kind).ToHashSet()
        );
        Assert.All(events, each => Assert.StartsWith("genset-2", each.Subject));
        Assert.EndsWith(
            ",2026-01-15 05:04:00,info,commanded,genset-2,reset by root: to be tried again",
            Assert.Single(csv.Trim().Split("\r\n").Skip(1))
        );
        var refusal = await Assert.ThrowsAsync<RpcException>(() =>
            history.QueryTrendsAsync(new() { Signals = { "nothing" } }, cancellationToken: Stop).ResponseAsync
        );
        Assert.Equal("signals must have been recorded, and nothing has not", refusal.Status.Detail);
    }

    private static async Task<Command> ReportCommandAsync(Service service, params string[] args)
    {
        using var scratch = new Scratch();
        return await Command.RunAsync(["report", scratch.Write("site.yaml", OneGenset), "--journal", service.JournalPath, .. args]);
    }
}
