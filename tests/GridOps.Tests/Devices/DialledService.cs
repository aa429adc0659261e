using System.Collections.Concurrent;
using GridOps.Api;
using GridOps.Cli;
using GridOps.Cli.Commands;
using GridOps.OpcUa;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Runs;
using GridOps.Persistence;
using GridOps.Scada.Serving;

namespace GridOps.Tests.Devices;

/// <summary>A service in automatic mode whose site file has no tag at all, with its API and its OPC UA server.</summary>
internal sealed class DialledService : IAsyncDisposable
{
    private readonly SqlJournal _journal = SqlJournal.Scratch();
    private readonly RecordedLog _log = new();

    private DialledService(string servers)
    {
        var path = Scratch.Write(
            "site.yaml",
            $$"""
            version: 1
            name: Dialled
            time_zone: UTC
            mode: automatic
            solver: {gap: 0.2}
            {{servers}}
            units:
              gen: {min_kw: 20, max_kw: 200, cost: {linear_per_kwh: 0.3}, must_run: true}
            loads:
              town: {peak_kw: 150}
            """
        );
        var ports = new LoopPorts(site => Sites.LinkTo(site, TimeProvider.System), _journal, _ => null, TimeProvider.System, _log)
        {
            ReadSite = () => Sites.ReadToServe(path, _ => { }),
        };
        Loop = new ControlLoop(ports.ReadSite(), ports);
        Keys = new KeyRing(_journal.Control, Loop.Audit, TimeProvider.System);
    }

    public Scratch Scratch { get; } = new();

    public ControlLoop Loop { get; }

    public KeyRing Keys { get; }

    public ApiHost Api { get; private set; } = null!;

    public SiteServer OpcUa { get; private set; } = null!;

    public ConcurrentQueue<string> Refusals { get; } = new();

    public PkiStore Pki => new(Loop.Site.PkiFolder);

    public bool IsUp => Loop.Telemetry.Links() is [{ IsUp: true }];

    public static async Task<DialledService> StartAsync(string servers = "")
    {
        var service = new DialledService(servers);
        await service.Loop.RestoreAsync();
        service.Loop.Start();
        service.Api = await ApiHost.StartAsync(
            service.Loop,
            service.Keys,
            ListenOptions.Settings(Service.AnyPort, Service.AnyPort),
            service._log
        );
        service.OpcUa = SiteServer.Start(service.Loop, service.Keys, Service.AnyPort, service.Refusals.Enqueue);
        return service;
    }

    public async Task<string> TokenAsync(string name, Role role) => (await Keys.CreateTokenAsync(Order.CommandLine, name, role))!;

    public Task DispatchAsync() => Loop.Runs.Request(RunKind.RealTime, RunTrigger.Request);

    /// <summary>What came of the last setpoint of each signal, as the journal has it.</summary>
    public async Task<string> OutcomesAsync() =>
        string.Join(
            "; ",
            (await _journal.ListSetpointsAsync(null)).Select(each => $"{each.Setpoint.Signal} {each.Status}").Order(StringComparer.Ordinal)
        );

    public async ValueTask DisposeAsync()
    {
        await OpcUa.DisposeAsync();
        await Api.DisposeAsync();
        await Loop.DisposeAsync();
        _journal.Dispose();
        _log.Dispose();
        Scratch.Dispose();
    }
}
