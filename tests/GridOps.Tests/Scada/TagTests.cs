using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;
using GridOps.Simulation;
using static GridOps.Tests.Scada.Field;

namespace GridOps.Tests.Scada;

/// <summary>Types, quality, watchdogs and clocks of tags on node-opcua.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class TagTests
{
    [Fact]
    public async Task Each_write_is_read_back_and_a_Boolean_heartbeat_toggles()
    {
        await using var server = await NodeServer.StartAsync(
            new ServerSettings(
                new("s=Undone", "Float", 0, Writable: true),
                new("s=Undoer", "Float", 0, Writable: true, Drives: "s=Undone"),
                new("s=Beat", "Boolean", false, Writable: true)
            )
        );
        await using var field = new Field(
            SiteOf(Server(server.Url) with { HeartbeatNode = NodeServer.NodeOf("s=Beat") }, Commanded("Undone"), Commanded("Undoer")),
            [server]
        );
        await Eventually(() => field.IsUp, "the link is up");

        var results = await field.WriteAsync(("Undone", 1), ("Undoer", 0.1));
        await field.BeatAsync();
        await field.BeatAsync();

        Assert.Equal(
            [new(WriteOutcome.Unknown, "Good, but it reads back as 0.1"), new(WriteOutcome.Written, "Good, and read back")],
            results
        );
        Assert.Equal(
            [true, false],
            (await server.AskAsync("writes")).EnumerateArray().Skip(2).Select(write => write.GetProperty("value").GetBoolean())
        );
    }

    [Fact]
    public async Task A_setpoint_is_written_in_the_type_of_its_tag_or_not_at_all()
    {
        await using var server = await NodeServer.StartAsync(
            new ServerSettings(
                new("s=Real", "Float", 0, Writable: true, Derived: true),
                new("s=Kilowatts", "Int16", 0, Writable: true),
                new("s=Switch", "Boolean", false, Writable: true),
                new("s=Fixed", "Double", 0)
            )
        );
        Tag[] tags =
        [
            Commanded("Real"),
            Commanded("Kilowatts") with
            {
                Scale = 0.001,
                Sign = -1,
            },
            Commanded("Switch"),
            Commanded("Fixed"),
            Commanded("Gone"),
        ];
        await using var field = new Field(SiteOf(Server(server.Url), tags), [server]);
        await Eventually(() => field.IsUp, "the link is up");

        var results = await field.WriteAsync(
            ("Gone", 1),
            ("Real", 0.5),
            ("Kilowatts", 40),
            ("Fixed", 1),
            ("Kilowatts", 1.2346),
            ("Switch", 1)
        );

        Assert.Equal([false, true, false, false, true, true], results.Select(result => result.IsWritten));
        Assert.Equal("-40000 does not fit the type Int16", results[2].Detail);
        Assert.Equal(
            ["Float 0.5", "Int16 -1235", "Boolean True"],
            (await server.AskAsync("writes")).EnumerateArray().Select(write => $"{write.GetProperty("type")} {write.GetProperty("value")}")
        );
        Assert.Equal(
            ["Fixed.power_setpoint_mw", "Gone.power_setpoint_mw"],
            field.Events.Where(each => each.Kind == EventKind.TagFault).Select(each => each.Subject)
        );
    }

    [Fact]
    public async Task Bad_tags_are_marked_and_stop_no_other_and_one_that_appears_later_is_taken_up()
    {
        await using var server = await NodeServer.StartAsync(
            new ServerSettings(new("s=Level", "Float", 0.1), new("s=Text", "String", "12"), new("s=Flag", "Boolean", true))
        );
        await using var field = new Field(
            SiteOf(Server(server.Url), Measured("Late"), Measured("Text"), Measured("Level"), Measured("Flag")),
            [server]
        );
        await field.UntilAsync("Level", 0.1);
        Assert.Equal(
            (Quality.Bad, Quality.Bad, 1),
            (field.Latest("Late")?.Quality, field.Latest("Text")?.Quality, field.Latest("Flag")?.Value)
        );

        (object Value, string Status, Quality Quality)[] faults =
        [
            (5, "UncertainLastUsableValue", Quality.Uncertain),
            (5, "BadSensorFailure", Quality.Bad),
            ("NaN", "Good", Quality.Bad),
            ("-Infinity", "Good", Quality.Bad),
        ];
        foreach (var (value, status, quality) in faults)
        {
            await server.SetAsync("s=Level", value, status);
            await field.TurnsAsync("Level", quality);
            await server.SetAsync("s=Level", 2);
            await field.UntilAsync("Level", 2);
        }

        await server.AskAsync("add", new ServerVariable("s=Late", "Double", 9));
        await field.UntilAsync("Late", 9);
        Assert.Equal(1, (await server.SessionsAsync()).Open);
    }

    [Fact]
    public async Task A_device_whose_watchdog_stops_goes_stale_by_our_clock_and_the_skew_is_reported()
    {
        await using var server = await NodeServer.StartAsync(
            new ServerSettings(new("s=Behind", "Double", 1), new("s=Beside", "Double", 2), new("s=Beat", "UInt16", 0))
        );
        var clock = new SimulationClock(DateTimeOffset.UtcNow - Hours(2));
        var site = SiteOf(Server(server.Url), Measured("Behind"), Measured("Beside")) with
        {
            Watchdogs = [new Watchdog("Behind", "plc", NodeServer.NodeOf("s=Beat"), Seconds(10))],
        };
        await using var field = new Field(site, [server], clock);
        await field.UntilAsync("Beside", 2);
        Assert.Equal(Quality.Stale, field.Latest("Behind")?.Quality);
        await server.SetAsync("s=Beat", 1);
        await field.UntilAsync("Behind", 1);

        clock.MoveTo(clock.GetUtcNow() + Seconds(11));

        await field.TurnsAsync("Behind", Quality.Stale);
        Assert.Equal(Quality.Good, field.Latest("Beside")?.Quality);
        await server.SetAsync("s=Beat", 2);
        await field.UntilAsync("Behind", 1);
        await Eventually(
            () => field.Events.Any(each => each.Kind == EventKind.ClockSkew && each.Message.Contains("ahead")),
            "the skew is reported"
        );
        Assert.InRange(field.Telemetry.Links()[0].ClockSkew, Minutes(119), Minutes(125));
        Assert.Contains(field.Events, each => each is { Kind: EventKind.TagFault, Subject: "Behind" });

        // A beat that differs after a break may be from any time during it.
        clock.MoveTo(clock.GetUtcNow() + Seconds(11));
        await server.RestartAsync(
            new ServerSettings(new("s=Behind", "Double", 1), new("s=Beside", "Double", 3), new("s=Beat", "UInt16", 9))
        );
        await field.UntilAsync("Beside", 3);
        Assert.Equal(Quality.Stale, field.Latest("Behind")?.Quality);
    }

    [Fact]
    public async Task A_tag_that_the_server_had_no_room_for_is_asked_for_again()
    {
        await using var server = await NodeServer.StartAsync(new ServerSettings(new("s=First", "Double", 1), new("s=Second", "Double", 2)));
        await server.AskAsync("limitItems", 1);
        await using var field = new Field(SiteOf(Server(server.Url), Measured("First"), Measured("Second")), [server]);
        await field.UntilAsync("First", 1);
        Assert.Equal(Quality.Bad, field.Latest("Second")?.Quality);

        await server.AskAsync("limitItems", 100);

        await field.UntilAsync("Second", 2);
    }
}
