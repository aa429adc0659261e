using System.Net;
using System.Net.Http.Json;
using System.Security.Cryptography.X509Certificates;
using Dapper;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;

namespace GridOps.Tests.Production;

/// <summary>Two real processes on a real PostgreSQL server. How long a takeover lasts is for the benchmark to say.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class ClusterTests
{
    [Fact]
    public async Task Through_a_kill_a_freeze_a_cut_link_and_a_database_restart_the_plant_never_obeys_a_former_leader()
    {
        await using var nodes = await TwoNodes.StartAsync();
        var (site, given) = (nodes.Site, new List<string>());

        await CommandAsync("before the kill");
        await nodes.KillAsync();

        await CommandAsync("before the freeze");
        await nodes.FreezeAsync();
        await Eventually(() => site.Servers.FencedOut > 0, "the late write is refused");

        await CommandAsync("before the cut");
        var fencedOut = site.Servers.FencedOut;
        await nodes.CutDatabaseLinkAsync(HasStoppedAsync);
        Assert.Equal(fencedOut, site.Servers.FencedOut);

        await CommandAsync("before the restart");
        await nodes.RestartDatabaseAsync(async () =>
        {
            await Task.WhenAll(HasStoppedAsync(nodes.Leader), HasStoppedAsync(nodes.Standby));
            var (written, http) = (site.Servers.SetpointsWritten, nodes.Leader.Process.Http);
            foreach (var screen in new[] { "/", "/plan", "/network", "/assets", "/runs", "/audit" })
            {
                Assert.Contains("NO LEADER", await http.GetStringAsync(screen, Stop));
            }

            Assert.Equal(HttpStatusCode.ServiceUnavailable, (await http.GetAsync("/audit.csv", Stop)).StatusCode);
            await Task.Delay(Seconds(1), Stop);
            Assert.Equal(written, site.Servers.SetpointsWritten);
        });

        var numbers = site.Record.Select(each => each.Leadership).ToList();
        Assert.Equal(numbers.Order(), numbers);
        Assert.True(numbers.Distinct().Count() >= 5);
        Assert.DoesNotContain(site.Record, each => each.IsRepeat);
        var audit = await new V1.AuditService.AuditServiceClient(nodes.Standby.Process.Channel).ListAuditEntriesAsync(
            new(),
            cancellationToken: Stop
        );
        Assert.Equal(given, audit.Entries.Where(entry => entry.Action == "outage.add").Select(entry => entry.Reason).Reverse());
        Assert.Equal(
            given.Count,
            (await nodes.Leader.Process.GetAsync("/v1/directives")).GetProperty("directives").GetProperty("outages").GetArrayLength()
        );

        async Task CommandAsync(string reason)
        {
            var (start, control) = (
                DateTimeOffset.UtcNow.AddYears(1).ToTimestamp(),
                new V1.ControlService.ControlServiceClient(nodes.Standby.Process.Channel)
            );
            await control.AddOutageAsync(
                new()
                {
                    Asset = "battery",
                    StartTime = start,
                    EndTime = start + Hours(1).ToDuration(),
                    Reason = reason,
                },
                cancellationToken: Stop
            );
            given.Add(reason);
        }

        static async Task HasStoppedAsync(Machine cutOff)
        {
            await Eventually(async () => await cutOff.LeadershipAsync(ofItself: true) is null, "it knows of no other node");
            var alarms = new V1.AlarmService.AlarmServiceClient(cutOff.Process.Channel);
            await Eventually(
                () => alarms.ListAlarms(new()).Alarms.Any(each => each is { Kind: V1.EventKind.JournalFault, ClearTime: null }),
                "it has its alarm"
            );
            Assert.False(await cutOff.Process.IsReadyAsync());
            Assert.Equal(
                HttpStatusCode.ServiceUnavailable,
                (await cutOff.Process.Http.PostAsJsonAsync("/v1/directives/hold", new { }, Stop)).StatusCode
            );
            Assert.Contains("Standing alarms", await cutOff.Process.Http.GetStringAsync("/alarms", Stop));
        }
    }

    [Fact]
    public async Task A_leader_that_cannot_store_its_runs_or_cannot_reach_the_plant_gives_way_to_one_that_can()
    {
        await using var nodes = await TwoNodes.StartAsync();
        var (first, second) = (nodes.Leader, nodes.Standby);

        await nodes.RefuseRecordsAsync();
        Assert.Same(second, nodes.Leader);
        await nodes.CutPlantLinkAsync();

        Assert.Same(first, nodes.Leader);
        Assert.Contains(second.Process.Log, line => line.Contains("hands over"));
        var numbers = nodes.Site.Record.Select(each => each.Leadership).ToList();
        Assert.Equal(numbers.Order(), numbers);
    }

    [Fact]
    public async Task A_standby_serves_the_API_over_TLS_and_takes_jobs_and_the_job_of_a_dead_node_runs_again()
    {
        using var scratch = new Scratch();
        using var certificate = Certificates.Application();
        var (pem, key) = (
            scratch.Write("tls.pem", certificate.ExportCertificatePem()),
            scratch.Write("key.pem", certificate.GetRSAPrivateKey()!.ExportPkcs8PrivateKeyPem())
        );
        await using var nodes = await TwoNodes.StartAsync("--tls-certificate", pem, "--tls-key", key);
        var (leader, standby) = (nodes.Leader.Process, nodes.Standby.Process);

        // Calls, streams, refusals and the page come through it as the leader gave them.
        using var events = new V1.SiteService.SiteServiceClient(standby.Channel).StreamEvents(new(), cancellationToken: Stop);
        await events.ResponseHeadersAsync;
        var viewer = (
            await new V1.AccessService.AccessServiceClient(standby.Channel).CreateTokenAsync(
                new() { Name = "wall", Role = V1.Role.Viewer },
                cancellationToken: Stop
            )
        ).Secret;
        var control = new V1.ControlService.ControlServiceClient(standby.Channel);
        Assert.Equal("admin", (await control.HoldAsync(new(), cancellationToken: Stop)).Directives.Hold.Actor);
        while (await events.ResponseStream.MoveNext(Stop) && !events.ResponseStream.Current.Event.Message.Contains("hold.set by admin")) { }

        Assert.Contains("HOLD by admin", await standby.Http.GetStringAsync("/", Stop));
        await control.ReleaseHoldAsync(new(), cancellationToken: Stop);
        Assert.NotNull(Assert.Throws<RpcException>(() => control.SetMode(new(), cancellationToken: Stop)).GetRpcStatus());
        await Eventually(
            async () => await StatusAsync(standby, ("Authorization", $"Bearer {viewer}")) == HttpStatusCode.Forbidden,
            "a viewer may not command"
        );
        await using var db = nodes.Postgres.Connect(nodes.Database);
        var (adminDigest, nodeDigest) = await db.QueryFirstAsync<(string, string)>(
            "SELECT digest, nodes.json::json->>'secretDigest' FROM credentials, nodes WHERE credentials.name = 'admin'"
        );
        Assert.Equal(
            HttpStatusCode.ServiceUnavailable,
            await StatusAsync(leader, ("gridops-node", nodeDigest), ("gridops-caller", adminDigest))
        );

        // Scheduled plans are solved by the standby, and a refusal finds its way back from there.
        await Eventually(() => standby.Log.Any(line => line.Contains("Job plan")), "the standby has solved a plan");
        await Eventually(
            () => leader.Log.Any(line => line.Contains("PLAN_MADE") && line.Contains("solved as a job")),
            "the leader uses it"
        );
        var refusal = Assert.Throws<RpcException>(() =>
            new V1.DispatchService.DispatchServiceClient(leader.Channel).SolveDispatch(new(), cancellationToken: Stop)
        );
        Assert.Equal("files", refusal.GetRpcStatus()?.GetDetail<Google.Rpc.BadRequest>().FieldViolations[0].Field);

        // A site file that differs is an alarm. This one also ends the plans, so that the standby is idle.
        await File.WriteAllTextAsync(
            nodes.Leader.SitePath,
            File.ReadAllText(nodes.Leader.SitePath).Replace("intraday: 3s", "intraday: 12h"),
            Stop
        );
        await Eventually(() => leader.Log.Any(line => line.Contains("has another site file")), "the leader says so");
        await Eventually(async () => !await db.ExecuteScalarAsync<bool>("SELECT EXISTS (SELECT FROM jobs)"), "no job is left");
        var studies = standby.Log.Count(line => line.Contains("Job study"));
        var request = new V1.SolveCommitmentRequest
        {
            Files = { Service.FileOf(Repository.PathOf("samples/kazarlis/10-units.yaml")) },
            Gap = 0,
        };
        using var study = new V1.StudyService.StudyServiceClient(leader.Channel).SolveCommitment(request, cancellationToken: Stop);
        await Eventually(() => standby.Log.Count(line => line.Contains("Job study")) > studies, "the standby has begun the study");
        await standby.KillAsync();

        var result = (await study.ResponseStream.ReadAllAsync(Stop).ToListAsync(Stop))[^1].Result;
        Assert.Equal(563_937.69, result.Plan.Cost, 0.01);
        Assert.Contains(leader.Log, line => line.Contains("Job study") && line.Contains("attempt 2"));
        await Eventually(() => leader.Log.Any(line => line.Contains("has gone silent")), "the leader misses the standby");
    }

    private static async Task<HttpStatusCode> StatusAsync(ServeProcess node, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/directives/hold") { Content = JsonContent.Create(new { }) };
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        return (await node.Http.SendAsync(request, Stop)).StatusCode;
    }
}
