using GridOps.Cli.Commands;
using GridOps.OpcUa;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Tests.Devices;
using static GridOps.Tests.Devices.SunSpecMaps;

namespace GridOps.Tests.EndToEnd;

/// <summary>
/// One service in automatic mode over a genset on node-opcua, an inverter and a battery on libmodbus, and a load behind the example
/// gateway, while node-opcua's client watches.
/// </summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class MixedPlantTests : IAsyncLifetime
{
    private const int Stopped = 1;
    private const int OnLoad = 3;
    private const double TownKw = 45;
    private const double PumpsKw = 20;

    private readonly Scratch _scratch = new();
    private readonly int _grpcPort = Loopback.FreePort();
    private readonly int _opcUaPort = Loopback.FreePort();
    private readonly List<IAsyncDisposable> _started = [];
    private NodeServer _genset = null!;
    private LibmodbusServer _sunSpec = null!;
    private ServeProcess _serve = null!;
    private string _token = "";
    private int _state = Stopped;

    public async ValueTask InitializeAsync()
    {
        _genset = Keep(await NodeServer.StartAsync(Genset()));
        _sunSpec = Keep(await LibmodbusServer.StartAsync());
        await _sunSpec.PutInverterAsync();
        await _sunSpec.PutBatteryAsync();
        _scratch.Write(
            "site.yaml",
            $$$"""
            version: 1
            name: Mixed
            time_zone: UTC
            mode: automatic
            schedule: {real_time: 500ms}
            solver: {gap: 0.2, time_limit: 5s}
            servers:
              plc: {url: "{{{_genset.Url}}}", security: none, publish_interval: 100ms}
              rtu: {url: "{{{_sunSpec.Url}}}", publish_interval: 200ms, timeout: 5s}
              scada: {gateway: true}
            units:
              gen:
                min_kw: 10
                max_kw: 200
                cost: {linear_per_kwh: 0.3}
                must_run: true
                start_delay: 1s
                prefix: nsu=urn:test:plant;s=
                tags:
                  running: {node: "{prefix}State", true_when: [3], false_when: [1, 2]}
                  power_kw: "{prefix}P"
                  power_setpoint_kw: "{prefix}PSet"
                  run_command: {start: {node: "{prefix}Start", pulse: 3s}, stop: {node: "{prefix}Stop", pulse: 3s}}
            pv:
              roof: {rated_kw: 50, server: rtu, sunspec: {models: [[103, {{{M103}}}], [120, {{{M120}}}], [123, {{{M123}}}]]}}
            storage:
              bess:
                capacity_kwh: 100
                max_charge_kw: 40
                max_discharge_kw: 40
                grid_forming: true
                server: rtu
                unit: 126
                sunspec: {models: [[701, {{{M701}}}], [704, {{{M704}}}], [713, {{{M713}}}]]}
            loads:
              town: {peak_kw: 100, tags: {power_kw: "nsu=urn:test:plant;s=Town"}}
              pumps: {peak_kw: 20, shed_priority: 1, server: scada}
            """
        );
        _token = await AccessCommands.WithKeysAsync(_scratch.PathOf("journal.db"), async keys =>
            await keys.CreateTokenAsync(Order.CommandLine, "scada", Role.Operator) ?? ""
        );
    }

    [Fact]
    public async Task Serve_runs_all_of_it_and_rides_through_a_restart_of_each()
    {
        var gateway = StartGateway();
        await ServeAsync();

        // It dies in the middle of the start pulse.
        await UntilAsync(async () => await PulsesAsync() != "", "the genset is told to start");
        await _serve.KillAsync();
        await ServeAsync();
        await UntilAsync(async () => await PulsesAsync() == "s=Start True, s=Start False", "the pulse is ended");
        _state = OnLoad;
        await UntilWrittenAsync(gateway);
        var watcher = await WatchAsync(isFirst: true);
        await UntilAsync(
            async () => $"{await watcher.AskAsync("latest")}" == """["automatic",true,0.6,0.02]""",
            "the client sees the plant"
        );
        Assert.Equal("s=Start True, s=Start False", await PulsesAsync());

        await _genset.RestartAsync(Genset());
        await UntilWrittenAsync(gateway);

        await _sunSpec.RestartAsync();
        await _sunSpec.PutInverterAsync();
        await _sunSpec.PutBatteryAsync();
        await _sunSpec.ListenAsync();
        await UntilWrittenAsync(gateway);

        await gateway.TerminateAsync();
        await UntilAsync(
            () => Task.FromResult(_serve.Log.Any(line => line.Contains("LINK_DOWN scada: scada over gRPC has disconnected"))),
            "the gateway is missed"
        );
        gateway = StartGateway();
        await UntilWrittenAsync(gateway);

        watcher = await WatchAsync(isFirst: false);
        await UntilAsync(
            async () => $"{await watcher.AskAsync("latest")}" == """["automatic",true,0.6,0.02]""",
            "a new client sees the plant"
        );
        Assert.Equal("", await PulsesAsync());
        Assert.DoesNotContain(_serve.Log, line =>
            line.Contains("LOAD_SHED") || line.Contains("UNIT_TRIPPED") || line.Contains("START_FAILED")
        );
    }

    public async ValueTask DisposeAsync()
    {
        TestContext.Current.TestOutputHelper?.WriteLine(string.Join('\n', _serve?.Log.TakeLast(40) ?? []));
        foreach (var each in _started)
        {
            await each.DisposeAsync();
        }

        _scratch.Dispose();
    }

    private T Keep<T>(T started)
        where T : IAsyncDisposable
    {
        _started.Add(started);
        return started;
    }

    private ServerSettings Genset() =>
        new(
            new("s=State", "UInt16", _state),
            new("s=P", "Float", _state == OnLoad ? 35 : 0),
            new("s=Town", "Float", TownKw),
            new("s=PSet", "Float", 0, Writable: true),
            new("s=Start", "Boolean", false, Writable: true),
            new("s=Stop", "Boolean", false, Writable: true)
        );

    private Child StartGateway() =>
        Keep(
            new Child(
                "node",
                [Repository.PathOf("tests/node/gateway-example.js"), Invariant($"127.0.0.1:{_grpcPort}"), Repository.PathOf("protos")],
                ("GRIDOPS_TOKEN", _token)
            )
        );

    private async Task ServeAsync()
    {
        string[] options =
        [
            "--listen",
            Invariant($"127.0.0.1:{_grpcPort}"),
            "--web",
            "127.0.0.1:0",
            "--opcua",
            Invariant($"127.0.0.1:{_opcUaPort}"),
        ];
        _serve = await Keep(new ServeProcess(_scratch.Folder, _token, options)).ReadyAsync();
    }

    private async Task<NodePeer> WatchAsync(bool isFirst)
    {
        var client = Keep(new NodePeer("opcua-client.js"));
        var settings = new
        {
            url = $"{_serve.Announced.GetProperty("opcUaUrl")}",
            folder = _scratch.PathOf("client"),
            policy = "Basic256Sha256",
            user = "scada",
            password = _token,
        };
        if (isFirst)
        {
            await Assert.ThrowsAsync<InvalidOperationException>(() => client.AskAsync("connect", settings));
            var thumbprint = new PkiStore(_scratch.PathOf("pki")).List(PkiFolder.Rejected).Single().Certificate.Thumbprint;
            await Command.RunAsync("opcua", "trust", thumbprint, "--pki", _scratch.PathOf("pki"));
        }

        await client.AskAsync("connect", settings);
        string[] paths = ["Control/Mode", "Assets/gen/running", "Assets/bess/soc", "Assets/pumps/power_mw"];
        await client.AskAsync("subscribe", new { nodes = paths.Select(path => $"ns=2;s={path}"), intervalMs = 100 });
        return client;
    }

    private async Task<IEnumerable<string>> GensetWritesAsync() =>
        (await _genset.AskAsync("writes")).EnumerateArray().Select(each => $"{each.GetProperty("id")} {each.GetProperty("value")}");

    private async Task<string> PulsesAsync() =>
        string.Join(", ", (await GensetWritesAsync()).Where(write => write.StartsWith("s=St", StringComparison.Ordinal)));

    /// <summary>Until each device, since it last started, has had its setpoints.</summary>
    private Task UntilWrittenAsync(Child gateway) =>
        UntilAsync(
            async () =>
                (await GensetWritesAsync()).Any(write => write.StartsWith("s=PSet", StringComparison.Ordinal))
                && await _sunSpec.GetAsync(InverterUnit, M123 + 9) is [1]
                && await _sunSpec.GetAsync(BatteryUnit, M704 + 22) is [1]
                && gateway.Output.Contains("pumps QUANTITY_CONNECT_COMMAND 1: SETPOINT_OUTCOME_WRITTEN"),
            "every device has its setpoints"
        );

    /// <summary>
    /// Meanwhile the plant follows its setpoints. The genset takes up the rest or, while it is stopped, the battery does.
    /// </summary>
    private Task UntilAsync(Func<Task<bool>> holds, string what) =>
        Eventually(
            async () =>
            {
                var pvKw = Math.Min(30, (await _sunSpec.GetAsync(InverterUnit, M123 + 5))[0] * 0.05);
                var restKw = TownKw + PumpsKw - pvKw;
                var batteryKw = _state == OnLoad ? (short)(await _sunSpec.GetAsync(BatteryUnit, M704 + 25))[0] / 100.0 : restKw;
                await _sunSpec.PutAsync(InverterUnit, "holding", M103 + 14, (int)(100 * pvKw));
                await _sunSpec.PutAsync(BatteryUnit, "holding", M701 + 10, (int)(100 * batteryKw));
                await _genset.SetAsync("s=P", restKw - batteryKw);
                await _genset.SetAsync("s=State", _state);
                await Task.Delay(100, Stop);
                return await holds();
            },
            what
        );
}
