using GridOps.OpcUa;

namespace GridOps.Tests.Devices;

/// <summary>Forms, and the quirks of real servers, against node-opcua.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class OpcUaFormTests : IDisposable
{
    private const string Battery =
        "storage:\n  bess:\n    capacity_kwh: 100\n    max_charge_kw: 50\n    max_discharge_kw: 50\n    prefix: nsu=urn:test:plant;s=\n    tags:\n";

    private readonly Scratch _scratch = new();

    [Fact]
    public async Task Elements_words_and_methods_are_read_and_written_and_check_refuses_what_cannot_hold_the_range()
    {
        await using var server = await NodeServer.StartAsync(
            new ServerSettings(
                new("s=Meter", "Float", (double[])[1, 42.5, 3]),
                new("s=Targets", "Int16", (int[])[7, 8, 9], Writable: true),
                new("s=Word", "UInt16", 65_511),
                new("s=Set", "UInt16", 0, Writable: true),
                new("s=Control", "Int16", -32_768, Writable: true)
            )
        );
        await server.AskAsync("addMethod", new { id = "s=Start" });
        await server.AskAsync("addMethod", new { id = "s=Command", type = "UInt16" });
        var servers = $"servers:\n  plc: {{url: \"{server.Url}\", security: none, publish_interval: 50ms}}\n";
        await using var bench = await Bench.StartAsync(
            _scratch,
            servers
                + Battery
                + """
                      power_kw: {node: "{prefix}Word", type: int16}
                      power_setpoint_kw: {node: "{prefix}Set", type: int16}
                units:
                  gen:
                    max_kw: 200
                    cost: {linear_per_kwh: 0.3}
                    prefix: nsu=urn:test:plant;s=
                    tags:
                      power_kw: {node: "{prefix}Meter", index: 1}
                      power_setpoint_kw: {node: "{prefix}Targets", index: 2}
                      run_command: {start: {object: "{prefix}Plant", method: "{prefix}Start"}, stop: {object: "{prefix}Plant", method: "{prefix}Command", value: 4}}
                loads:
                  ice: {peak_kw: 99, shed_priority: 1, tags: {connect_command: {node: "nsu=urn:test:plant;s=Control", bit: 1}}}
                """
        );

        await bench.UntilAsync("bess.power_mw", -0.025);
        await bench.UntilAsync("gen.power_mw", 0.0425);
        foreach (
            var (signal, value) in new[]
            {
                ("bess.power_setpoint_mw", -0.03),
                ("gen.power_setpoint_mw", 0.12),
                ("ice.connect_command", 1),
                ("gen.run_command", 1),
                ("gen.run_command", 0),
            }
        )
        {
            var result = await bench.WriteAsync(signal, value);
            Assert.True(result.IsWritten, $"{signal}: {result}");
        }

        Assert.Equal(
            "[65506] [7,8,120] [-32766]",
            $"{await server.AskAsync("get", "s=Set")} {await server.AskAsync("get", "s=Targets")} {await server.AskAsync("get", "s=Control")}"
        );
        Assert.Equal(
            ["s=Start ", "s=Command 4"],
            (await server.AskAsync("writes"))
                .EnumerateArray()
                .TakeLast(2)
                .Select(each => $"{each.GetProperty("id")} {each.GetProperty("value")}")
        );
        Assert.Equal(0, (await Command.RunAsync("check", _scratch.Folder)).ExitCode);

        foreach (
            var (node, fault) in new[]
            {
                ("Set", "has the type UInt16, which cannot hold -50"),
                ("Targets", "is an array. Name one of its elements"),
            }
        )
        {
            var check = await Command.RunAsync(
                "check",
                Bench.Write(_scratch, $"{servers}{Battery}      power_setpoint_kw: \"{{prefix}}{node}\"")
            );
            Assert.Equal(1, check.ExitCode);
            Assert.Contains(fault, check.Error);
        }
    }

    [Fact]
    public async Task Each_weakness_of_a_server_needs_its_own_exception_which_check_reports()
    {
        var settings = new ServerSettings(new ServerVariable("s=P", "Double", 1))
        {
            ApplicationUri = "urn:test:renamed",
            Policies = ["Basic256Sha256"],
        };
        await using var server = await NodeServer.StartAsync(settings, Certificates.WithSha1(Certificates.Application()));
        await server.AskAsync("misbehave", new { fault = "rsa15 password" });
        new PkiStore(_scratch.PathOf("pki")).Trust(server.Certificate);
        _scratch.Write("password.txt", NodeServer.Password);
        string[] all = ["sha1_certificate", "uri_mismatch", "rsa15_password"];

        foreach (var lacking in all)
        {
            var refused = await CheckAsync(all.Except([lacking]));
            Assert.Equal(1, refused.ExitCode);
            Assert.Contains($"allow {lacking}", refused.Error);
        }

        var check = await CheckAsync(all);
        Assert.True(check.ExitCode == 0, check.Error);
        Assert.All(all, waiver => Assert.Contains($"plc is allowed {waiver}", check.Error));

        Task<Command> CheckAsync(IEnumerable<string> allowed)
        {
            var user = $"user: {{name: {NodeServer.User}, password_file: password.txt}}";
            var servers = $"servers:\n  plc: {{url: \"{server.Url}\", {user}, allow: [{string.Join(", ", allowed)}]}}\n";
            return Command.RunAsync("check", Bench.Write(_scratch, $"{servers}{Battery}      power_kw: \"{{prefix}}P\""));
        }
    }

    [Fact]
    public async Task A_server_that_lists_its_endpoints_only_at_a_discovery_url_is_found_there()
    {
        await using var server = await NodeServer.StartAsync(new ServerSettings(new ServerVariable("s=P", "Double", 1)));
        new PkiStore(_scratch.PathOf("pki")).Trust(server.Certificate);

        // As Ignition does, it refuses a channel with no security anywhere but below /discovery.
        await using var proxy = new FaultProxy(server.Port);
        var (isDiscovery, isRefused) = (false, false);
        proxy.FromClient = frame =>
        {
            var text = System.Text.Encoding.Latin1.GetString(frame);
            isDiscovery = FaultProxy.IsOfType(frame, "HEL") ? text.EndsWith("/discovery", StringComparison.Ordinal) : isDiscovery;
            isRefused = FaultProxy.IsOfType(frame, "OPN") && text.Contains("#None") && !isDiscovery;
        };
        proxy.FromServer = frame => [isRefused ? Convert.FromHexString("4552524610000000" + "00005580" + "FFFFFFFF") : frame];

        foreach (var keys in (string[])[$"url: \"{proxy.Url}\"", $"url: \"{proxy.Url}plant\", discovery_url: \"{proxy.Url}discovery\""])
        {
            var check = await Command.RunAsync(
                "check",
                Bench.Write(_scratch, $"servers:\n  plc: {{{keys}}}\n{Battery}      power_kw: \"{{prefix}}P\"")
            );
            Assert.True(check.ExitCode == 0, check.Error);
            Assert.Contains("SignAndEncrypt", check.Output);
        }
    }

    public void Dispose() => _scratch.Dispose();
}
