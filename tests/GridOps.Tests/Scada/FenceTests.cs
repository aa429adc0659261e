using GridOps.OpcUa;
using GridOps.Operations.Cluster;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Scada;
using GridOps.SimulatedPlant;
using GridOps.Simulation;

namespace GridOps.Tests.Scada;

[Trait(Lane.Key, Lane.Full)]
public sealed class FenceTests
{
    private static Site Fenced() =>
        Harbour() with
        {
            Servers = [Harbour().Servers[0] with { LeadershipNode = "ns=2;s=lead", ExpiryNode = "ns=2;s=until" }],
        };

    [Fact]
    public async Task The_simulator_obeys_only_the_latest_leader_and_only_in_time()
    {
        var clock = new SimulationClock(Noon);
        await using var servers = new PlantServers(Fenced(), new Plant(Fenced(), Steady(0.5), Noon), clock, _ => 0);
        servers.Start();
        await using var field = new Field(servers.Site, [], clock);
        await using var bare = new Field(
            servers.Site with
            {
                Servers = [servers.Site.Servers[0] with { LeadershipNode = null, ExpiryNode = null }],
            },
            [],
            clock
        );
        await Eventually(() => field.IsUp && bare.IsUp, "both links are up");
        var outcomes = new List<WriteOutcome>();

        foreach (var (leadership, seconds, mw) in new[] { (7, 5, 0.1), (8, 5, 0.2), (7, 5, 0.3), (8, 0, 0.3), (9, -1, 0.3), (8, 1, 0.25) })
        {
            field.Fence = new Fence(leadership, Noon + Seconds(seconds));
            outcomes.Add((await field.WriteAsync(("battery", mw)))[0].Outcome);
            Assert.NotEqual(0.3, servers.Plant.Values()[new Signal("battery", Quantity.PowerSetpointMw)]);
        }

        Assert.Equal([0, 1, 5], outcomes.Index().Where(each => each.Item == WriteOutcome.Written).Select(each => each.Index));
        Assert.Equal(3, outcomes.Count(outcome => outcome == WriteOutcome.NotSent));
        Assert.Equal(WriteOutcome.Refused, (await bare.WriteAsync(("battery", 0.3)))[0].Outcome);
    }

    [Fact]
    public async Task Each_of_the_requests_that_a_long_write_takes_carries_the_fence()
    {
        var site = Fenced() with
        {
            Storage = [.. Enumerable.Range(0, 1100).Select(index => Battery() with { Name = Invariant($"b{index}") })],
        };
        site = site with
        {
            Tags = [.. site.Storage.Select(store => new Tag(new(store.Name, Quantity.PowerSetpointMw), "plc", $"ns=2;s={store.Name}"))],
        };
        await using var servers = new PlantServers(site, new Plant(site, Steady(0.5), Noon), new SimulationClock(Noon), _ => 0);
        servers.Start();
        await using var field = new Field(servers.Site, []) { Fence = new(1, Noon + Seconds(5)) };
        await Eventually(() => field.IsUp, "the link is up");

        var results = await field.WriteAsync([.. site.Storage.Select(store => (store.Name, 0.1))]);

        Assert.Equal(1100, results.Count(result => result.IsWritten));
    }

    [Fact]
    public async Task Another_stack_gets_the_fence_first_in_its_own_types_and_check_questions_a_type_too_small_and_a_value_in_kW()
    {
        await using var server = await NodeServer.StartAsync(
            new ServerSettings(
                new("s=Lead", "Int32", 0, Writable: true),
                new("s=Until", "UInt32", 0, Writable: true),
                new("s=Coarse", "Float", 0, Writable: true),
                new("s=battery", "Double", 250, Writable: true)
            )
        );
        var plc = Field.Server(server.Url) with { LeadershipNode = NodeServer.NodeOf("s=Lead"), ExpiryNode = NodeServer.NodeOf("s=Until") };
        var coarse = Field.SiteOf(plc with { ExpiryNode = NodeServer.NodeOf("s=Coarse") }, Field.Commanded("battery"));
        using var pki = new Scratch();
        new PkiStore(pki.Folder).Trust(server.Certificate);
        var survey = Assert.Single(await TagSurvey.RunAsync(coarse with { PkiFolder = pki.Folder }, Stop)).Tags;
        await using var field = new Field(Field.SiteOf(plc, Field.Commanded("battery")), [server]) { Fence = new(7, Noon + Seconds(0.9)) };
        await Eventually(() => field.IsUp, "the link is up");

        await field.WriteAsync(("battery", 0.2));

        Assert.Equal(
            [7, 1_768_478_400, 0.2],
            (await server.AskAsync("writes")).EnumerateArray().Select(write => write.GetProperty("value").GetDouble())
        );
        Assert.Collection(
            survey,
            power => Assert.Contains("If it is in kW, give it scale: 0.001", power.Fault),
            leadership => Assert.Null(leadership.Fault),
            expiry => Assert.Contains("has the type Float", expiry.Fault)
        );
    }

    [Fact]
    public void A_lease_runs_out_by_itself_and_no_late_renewal_revives_it()
    {
        var clock = new SimulationClock(Noon);
        var lease = new Lease(3, Moment.Now(clock), clock);

        clock.MoveTo(Noon + Seconds(4));
        Assert.Equal(new Fence(3, Noon + Lease.Length), lease.FenceAt(clock.GetUtcNow()));
        lease.Extend(Moment.Now(clock));
        clock.MoveTo(Noon + Seconds(8));
        var askedInTime = Moment.Now(clock);
        Assert.True(lease.IsHeld);
        clock.MoveTo(Noon + Seconds(9));
        lease.Extend(askedInTime);

        Assert.True(lease is { IsHeld: false, Ended.IsCompleted: true });
    }

    [Fact]
    public async Task A_loop_whose_lease_ends_writes_no_more_even_what_it_had_decided()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover() with { SolveLimits = new() { Gap = 0.1 } }, Steady(0.5));
        var (written, lease) = (rig.Servers.SetpointsWritten, rig.Loop.Lease!);

        // The write waits for its turn, and the lease ends meanwhile.
        await rig.Loop.Desk.WritingAsync(async () =>
        {
            rig.Clock.MoveTo(rig.Now + Minutes(2));
            rig.Servers.Advance();
            await rig.Servers.FlushAsync(Stop);
            await rig.Loop.Runs.Request(RunKind.RealTime, RunTrigger.Request);
            await Eventually(
                async () => (await rig.Journal.ListSetpointsAsync(null)).Any(each => each.Status == WriteStatus.Pending),
                "it has decided"
            );
            lease.End("a test");
            return true;
        });
        await rig.Loop.Runs.WhenIdleAsync();

        Assert.Equal(written, rig.Servers.SetpointsWritten);
        Assert.Contains("a test", rig.Loop.JournalFault);
    }
}
