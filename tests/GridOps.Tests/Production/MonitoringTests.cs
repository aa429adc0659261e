using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json;

namespace GridOps.Tests.Production;

[Trait(Lane.Key, Lane.Full)]
public sealed class MonitoringTests
{
    [Fact]
    public async Task Metrics_traces_logs_and_readiness_tell_what_the_loop_did()
    {
        await using var site = await LiveSite.CreateAsync();
        using var cable = new Cable(site.PlantPort);
        using var collector = new HttpListener { Prefixes = { Invariant($"http://127.0.0.1:{Loopback.FreePort()}/") } };
        var received = new ConcurrentQueue<string>();
        _ = CollectAsync(collector, received);
        var text = (await File.ReadAllTextAsync(site.SitePath, Stop)).Replace(
            Invariant($":{site.PlantPort}"),
            Invariant($":{cable.Port}\n    timeout: 2s")
        );
        await File.WriteAllTextAsync(site.SitePath, text, Stop);
        var serve = await site.ServeAsync("--otlp", collector.Prefixes.Single(), "--log-format", "json");
        var leadership = (await site.SuccessorAsync(0)).Leadership;
        await Eventually(async () => await MetricAsync("gridops_setpoints_total", "result=\"written\"") > 0, "writes are counted");

        Assert.True(await serve.IsReadyAsync());
        Assert.Equal(
            (1, leadership, 1),
            (await MetricAsync("gridops_leader"), await MetricAsync("gridops_leadership_number"), await MetricAsync("gridops_journal_up"))
        );
        Assert.True(await MetricAsync("gridops_solve_duration_seconds_sum", "kind=\"intraday\"") > 0);
        Assert.InRange(await MetricAsync("gridops_plan_gap", "kind=\"intraday\"") ?? -1, 0, 0.2);
        Assert.InRange(await MetricAsync("gridops_setpoints_total", "result=\"written\"") ?? 0, 1, site.Servers.SetpointsWritten);

        // Protocol buffers hold their strings as they are.
        (string Path, string Name)[] exported =
        [
            ("/v1/metrics", "gridops.solve.duration"),
            ("/v1/metrics", "gridops.data.age"),
            ("/v1/traces", "run intraday"),
            ("/v1/traces", "gridops.plan.gap"),
            ("/v1/traces", "gridops.setpoints.written"),
            ("/v1/traces", "take over"),
        ];
        await Eventually(
            () =>
                exported.All(each =>
                    received.Any(body => body.StartsWith(each.Path, StringComparison.Ordinal) && body.Contains(each.Name))
                ),
            "the collector has it all"
        );

        cable.IsCut = true;
        await Eventually(async () => await MetricAsync("gridops_link_up", "server=\"plc\"") == 0, "the link is down");
        var unready = await serve.Http.GetAsync("/readyz", Stop);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, unready.StatusCode);
        Assert.Contains("plc is down", await unready.Content.ReadAsStringAsync(Stop));
        Assert.True(await MetricAsync("gridops_data_age_seconds", "server=\"plc\"") > 1);

        var plan = serve
            .Log.Select(line => JsonElement.Parse(line))
            .ToList()
            .First(entry => $"{entry.GetProperty("fields")}".Contains("PLAN_MADE"));
        Assert.Equal(
            ("info", "intraday"),
            (plan.GetProperty("level").GetString(), plan.GetProperty("fields").GetProperty("subject").GetString())
        );
        var traceId = Encoding.Latin1.GetString(Convert.FromHexString(plan.GetProperty("traceId").GetString()!));
        Assert.Contains(received, body => body.Contains(traceId));

        async Task<double?> MetricAsync(string name, string label = "") =>
            (await serve.Http.GetStringAsync("/metrics", Stop))
                .Split('\n')
                .Where(line => line.Split('{', ' ')[0] == name && line.Contains(label))
                .Select(line => (double?)double.Parse(line.Split("} ")[1].Split(' ')[0], CultureInfo.InvariantCulture))
                .SingleOrDefault();
    }

    private static async Task CollectAsync(HttpListener collector, ConcurrentQueue<string> received)
    {
        for (collector.Start(); ;)
        {
            var context = await collector.GetContextAsync();
            received.Enqueue(
                context.Request.RawUrl + await new StreamReader(context.Request.InputStream, Encoding.Latin1, false).ReadToEndAsync()
            );
            context.Response.Close();
        }
    }
}
