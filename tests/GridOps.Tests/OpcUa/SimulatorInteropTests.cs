using GridOps.SimulatedPlant;
using GridOps.Simulation;

namespace GridOps.Tests.OpcUa;

[Trait(Lane.Key, Lane.Full)]
public sealed class SimulatorInteropTests
{
    [Fact]
    public async Task The_client_of_node_opcua_browses_subscribes_to_and_commands_the_simulator()
    {
        using var scratch = new Scratch();
        var clock = new SimulationClock(DateTimeOffset.UtcNow);
        await using var servers = new PlantServers(
            Harbour(),
            new Plant(Harbour(), Steady(0.5, around: clock.GetUtcNow()), clock.GetUtcNow()),
            clock,
            _ => 0
        );
        servers.Start();
        await using var client = new NodePeer("opcua-client.js");
        await client.AskAsync(
            "connect",
            new
            {
                url = servers.Site.Servers[0].Endpoint.Url,
                folder = scratch.Folder,
                policy = "None",
            }
        );

        var battery = await client.AskAsync("browse", (await client.AskAsync("browse", "i=85")).GetProperty("battery").GetString());
        var (power, setpoint) = (battery.GetProperty("power_mw").GetString(), battery.GetProperty("power_setpoint_mw").GetString());
        await client.AskAsync("subscribe", new { nodes = new[] { power }, intervalMs = 50 });
        Assert.Equal("BadNotWritable", await WriteAsync(power, "Double", 0.2));
        Assert.Equal("BadTypeMismatch", await WriteAsync(setpoint, "String", "0.2"));
        Assert.Equal("Good", await WriteAsync(setpoint, "Double", 0.2));
        clock.MoveTo(clock.GetUtcNow() + Seconds(1));
        servers.Advance();

        await Eventually(async () => (await client.AskAsync("latest"))[0].GetRawText() == "0.2", "the battery is seen to follow");
        await client.AskAsync("disconnect");

        async Task<string?> WriteAsync(string? node, string type, object value) =>
            (
                await client.AskAsync(
                    "write",
                    new
                    {
                        node,
                        type,
                        value,
                    }
                )
            ).GetString();
    }
}
