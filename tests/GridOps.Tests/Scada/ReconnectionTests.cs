using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;
using static GridOps.Tests.Scada.Field;

namespace GridOps.Tests.Scada;

/// <summary>An encrypted link to node-opcua, through faults.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class ReconnectionTests
{
    private static readonly ServerSettings Plant = new(new("s=Count", "Int32", 0), new("s=Set", "Double", 0, Writable: true));

    [Theory]
    [InlineData("cut")]
    [InlineData("half-open")]
    public async Task After_a_broken_link_the_session_goes_on_and_every_missed_change_arrives(string fault)
    {
        await using var server = await NodeServer.StartAsync(Plant);
        await using var proxy = new FaultProxy(server.Port);
        var field = new Field(SiteOf(Server(proxy.Url), Measured("Count")), [server]);
        await field.UntilAsync("Count", 0);
        await server.AskAsync("countUp", new { prefix = "s=Count", intervalMs = fault == "cut" ? 200 : 1000 });

        for (var round = 1; round <= (fault == "cut" ? 3 : 1); round++)
        {
            // What the server sends now is lost on the way, and has to be asked for again.
            var before = field.Latest("Count")?.Value;
            proxy.Mute();
            await Task.Delay(500, Stop);
            if (fault == "cut")
            {
                proxy.Cut();
            }

            await Eventually(
                () => field.Events.Count(each => each.Kind == EventKind.LinkUp) > round && field.Latest("Count")?.Value > before,
                "it is back"
            );
        }

        var last = (await server.AskAsync("countUp", new { prefix = "", intervalMs = 0 })).GetInt32();
        await field.UntilAsync("Count", last);
        Assert.Equal(Enumerable.Range(0, last + 1).Select(count => (double)count), field.TakeValues());
        Assert.Contains(field.Events, each =>
            each.Kind == EventKind.LinkDown && each.Message.Contains(fault == "cut" ? "lost" : "did not answer")
        );
        Assert.Equal((1, 1), await server.SessionsAsync());
        await field.DisposeAsync();
        Assert.Equal((0, 1), await server.SessionsAsync());
    }

    [Fact]
    public async Task After_a_restart_that_moves_the_namespace_the_tags_are_found_again_and_nothing_old_is_sent()
    {
        await using var server = await NodeServer.StartAsync(Plant);
        await using var field = new Field(SiteOf(Server(server.Url), Measured("Count"), Commanded("Set")), [server]);
        await field.UntilAsync("Count", 0);

        await server.KillAsync();
        await Eventually(() => !field.IsUp, "the link is down");
        Assert.False((await field.WriteAsync(("Set", 1))).Single().IsWritten);
        await server.RestartAsync(
            new ServerSettings(new("s=Count", "Int32", 77), new("s=Set", "Float", 0, Writable: true)) { NamespacesBefore = 3 }
        );

        await field.UntilAsync("Count", 77);
        Assert.True((await field.WriteAsync(("Set", 2))).Single().IsWritten);
        Assert.Equal("""[{"id":"s=Set","value":2,"type":"Float"}]""", (await server.AskAsync("writes")).GetRawText());
    }

    [Fact]
    public async Task A_server_that_accepts_connections_and_says_nothing_counts_as_down_and_its_values_go_stale()
    {
        await using var server = await NodeServer.StartAsync(Plant);
        await using var proxy = new FaultProxy(server.Port);
        var site = SiteOf(Server(proxy.Url), Measured("Count"));
        await using var field = new Field(site with { Cadences = site.Cadences with { MaxDataAge = Seconds(3) } }, [server]);
        await field.UntilAsync("Count", 0);
        var receivedAt = DateTimeOffset.UtcNow;
        await Eventually(
            () => DateTimeOffset.UtcNow > receivedAt + Seconds(4) && field.Latest("Count")?.Quality == Quality.Good,
            "a constant value is old"
        );

        proxy.FromServer = _ => [];

        await field.TurnsAsync("Count", Quality.Stale);
        await Eventually(() => !field.IsUp, "the link is down");
        proxy.FromServer = frame => [frame];
        await field.UntilAsync("Count", 0);
    }

    [Theory]
    [InlineData("suspended")]
    [InlineData("stalling")]
    public async Task An_endpoint_that_connects_but_is_of_no_use_gives_way_to_the_backup(string fault)
    {
        await using var main = await NodeServer.StartAsync(Plant);
        await using var backup = await NodeServer.StartAsync(Plant with { Variables = [Plant.Variables[0] with { Value = 2 }] });
        await using var proxy = new FaultProxy(main.Port);
        await using var field = new Field(
            SiteOf(Server(proxy.Url) with { Backup = new FieldEndpoint(backup.Url) }, Measured("Count")),
            [main, backup]
        );
        await field.UntilAsync("Count", 0);

        if (fault == "suspended")
        {
            await main.AskAsync("misbehave", new { fault });
        }
        else
        {
            proxy.Mute();
        }

        await field.UntilAsync("Count", 2);
        Assert.Contains(backup.Url.OriginalString, field.Telemetry.Links()[0].Detail);
    }

    [Fact]
    public async Task The_backup_endpoint_takes_over_and_another_server_is_not_disturbed()
    {
        await using var main = await NodeServer.StartAsync(Plant);
        await using var backup = await NodeServer.StartAsync(new ServerSettings([.. Plant.Variables, new("s=Other", "Double", 5)]));
        await backup.SetAsync("s=Count", 2);
        var site = SiteOf(
            Server(main.Url) with
            {
                Backup = new FieldEndpoint(backup.Url),
            },
            Measured("Count"),
            Commanded("Set"),
            Measured("Other", "rtu")
        );
        await using var field = new Field(site with { Servers = [.. site.Servers, Server(backup.Url, "rtu")] }, [main, backup]);
        await field.UntilAsync("Count", 0);

        await main.KillAsync();

        await field.UntilAsync("Count", 2);
        Assert.True((await field.WriteAsync(("Set", 1))).Single().IsWritten);
        Assert.Equal((1, 5), ((await backup.AskAsync("writes")).GetArrayLength(), field.Latest("Other")?.Value));
        Assert.Equal([EventKind.LinkUp], field.Events.Where(each => each.Subject == "rtu").Select(each => each.Kind));
    }
}
