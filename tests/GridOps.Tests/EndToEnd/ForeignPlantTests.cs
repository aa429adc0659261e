using GridOps.OpcUa;

namespace GridOps.Tests.EndToEnd;

/// <summary>The commands against a plant on node-opcua, with a PLC's types, a password and encryption.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class ForeignPlantTests : IDisposable
{
    private static readonly ServerSettings Plant = new([
        .. Genset("genset-1", running: true),
        .. Genset("genset-2", running: false),
        new("s=battery.available", "Boolean", true),
        new("s=battery.soc", "Int16", 50),
        new("s=battery.power_mw", "Float", 0),
        new("s=battery.power_setpoint_mw", "Float", 0, Writable: true, Drives: "s=battery.power_mw"),
        new("s=village.power_mw", "Float", 0.5),
    ])
    {
        Policies = ["Basic256Sha256", "Aes256_Sha256_RsaPss"],
    };

    private readonly Scratch _scratch = new();

    [Fact]
    public async Task Serve_runs_the_whole_loop_encrypted_and_rides_through_a_restart_of_the_server()
    {
        await using var server = await NodeServer.StartAsync(Plant);
        await using var serve = Child.GridOps(["serve", SiteFor(server), "--listen", "127.0.0.1:0"]);
        await serve.LineAsync("Aes256_Sha256_RsaPss, SignAndEncrypt");
        await Eventually(() => WasWrittenAsync(server, "s=genset-1.power_setpoint_mw"), "the first plan is written");

        // It comes back with other namespace indexes, and a demand that needs the second unit.
        await server.RestartAsync(
            Plant with
            {
                NamespacesBefore = 2,
                Variables = [.. Plant.Variables.SkipLast(1), Plant.Variables[^1] with { Value = 1.08 }],
            }
        );

        await serve.LineAsync("UNIT_STARTED genset-2");
        Assert.True(await WasWrittenAsync(server, "s=genset-2.run_command"));
        Assert.Contains(serve.Errors, line => line.Contains("LINK_DOWN"));
        Assert.Equal(0, await serve.TerminateAsync());
        Assert.Equal(0, (await server.SessionsAsync()).Open);
        Assert.DoesNotContain(serve.Errors, line => line.Contains(NodeServer.Password) || line.Contains("RUN_FAILED"));
    }

    [Fact]
    public async Task Check_shows_each_tag_names_the_faulty_ones_and_writes_nothing()
    {
        await using var server = await NodeServer.StartAsync(
            Plant with
            {
                Variables = [.. Plant.Variables.Select(each => each with { Writable = each.Type == "Boolean" })],
            }
        );

        var check = await Command.RunAsync("check", SiteFor(server), "--json");

        var soc = check
            .Json.GetProperty("servers")[0]
            .GetProperty("tags")
            .EnumerateArray()
            .Single(tag => tag.GetProperty("signal").ValueEquals("battery.soc"));
        Assert.Equal(
            "50 0.5 Good Int16 False",
            string.Join(' ', new[] { "value", "scaledValue", "status", "type", "writable" }.Select(soc.GetProperty))
        );
        Assert.Equal(1, check.ExitCode);
        Assert.Contains("battery.power_setpoint_mw is not writable", check.Error);
        Assert.Equal(0, (await server.AskAsync("writes")).GetArrayLength());
    }

    public void Dispose() => _scratch.Dispose();

    private static ServerVariable[] Genset(string name, bool running) =>
        [
            new($"s={name}.running", "Boolean", running),
            new($"s={name}.available", "Boolean", true),
            new($"s={name}.power_mw", "Float", running ? 0.5 : 0),
            new($"s={name}.run_command", "Boolean", running, Writable: true, Drives: $"s={name}.running"),
            new($"s={name}.power_setpoint_mw", "Float", 0, Writable: true, Drives: $"s={name}.power_mw"),
        ];

    private static async Task<bool> WasWrittenAsync(NodeServer server, string id) =>
        (await server.AskAsync("writes")).EnumerateArray().Any(write => write.GetProperty("id").ValueEquals(id));

    private string SiteFor(NodeServer server)
    {
        new PkiStore(_scratch.PathOf("pki")).Trust(server.Certificate);
        _scratch.Write("password.txt", $"{NodeServer.Password}\n");
        return _scratch.Write(
            "site.yaml",
            File.ReadAllText(Repository.PathOf("samples/one-bus/site.yaml"))
                .Replace("mode: advisory", "schedule: {real_time: 1s, intraday: 5s}\nmode: automatic")
                .Replace("opc.tcp://127.0.0.1:4840", server.Url.OriginalString)
                .Replace("security: none", $"user: {{name: {NodeServer.User}, password_file: password.txt}}")
                .Replace("ns=2;", NodeServer.NodeOf(""))
                .Replace("wear_cost_per_mwh: 20", "wear_cost_per_mwh: 20, tags: {soc: {scale: 0.01}}")
        );
    }
}
