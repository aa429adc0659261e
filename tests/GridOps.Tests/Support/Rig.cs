using GridOps.Domain.Forecasts;
using GridOps.Operations;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Persistence;
using GridOps.Scada;
using GridOps.SimulatedPlant;
using GridOps.Simulation;
using GridOps.Simulation.Faults;

namespace GridOps.Tests.Support;

/// <summary>One plant over OPC UA and one journal, with loops that come and go in lock-step.</summary>
internal sealed class Rig : IAsyncDisposable
{
    public static readonly Order Ana = new("ana") { Reason = "a test" };

    private readonly RecordedLog _log = new();
    private ControlLoop? _loop;

    public Rig(Site site, Profiles truth, FaultPlan? faults = null)
    {
        Servers = new PlantServers(site, new Plant(site, truth, Noon, faults ?? FaultPlan.None), Clock, _ => 0);
        Wall = new SettableClock(Clock);
        Servers.Start();
    }

    public SimulationClock Clock { get; } = new(Noon);

    /// <summary>The loop's view of that clock.</summary>
    public SettableClock Wall { get; }

    public SqlJournal Journal { get; } = SqlJournal.Scratch();

    public PlantServers Servers { get; }

    public ControlLoop Loop => _loop!;

    public PlantCommands Commands => new(Loop);

    public DateTimeOffset Now => Clock.GetUtcNow();

    public Plan Plan => Loop.Plans.CurrentAt(Now)!;

    public IForecastFeed? Forecasts { get; set; }

    /// <summary>Stands between the loop and the real link's write.</summary>
    public Func<
        IReadOnlyList<Setpoint>,
        Func<IReadOnlyList<Setpoint>, Task<IReadOnlyList<WriteResult>>>,
        Task<IReadOnlyList<WriteResult>>
    > Write
    { get; set; } = (setpoints, send) => send(setpoints);

    /// <summary>What the site file says when it is read again.</summary>
    public Func<Site> ReadSite { get; set; } = () => throw new IOException("There is no file.");

    /// <summary>
    /// The harbour with a heartbeat, a dispatch a minute, and a first unit so dear that any plan soon moves to the second.
    /// </summary>
    public static Site Changeover() =>
        Harbour() with
        {
            Units = [Harbour().Units[0] with { Cost = new QuadraticCost(200, 400, 0) }, Harbour().Units[1]],
            Cadences = Harbour().Cadences with { RealTime = Minutes(1) },
            Servers = [Harbour().Servers[0] with { HeartbeatNode = "ns=2;s=beat" }],
        };

    /// <summary>With a tag for every signal, the optional ones too.</summary>
    public static Site FullyTagged(Site site) =>
        site with
        {
            Tags = [.. site.Signals.Select(signal => new Tag(signal, site.Servers[0].Name, $"ns=2;s={signal}"))],
        };

    public static async Task<Rig> StartAsync(Site site, Profiles truth, ControlMode mode = ControlMode.Automatic, FaultPlan? faults = null)
    {
        var rig = new Rig(site, truth, faults);
        rig.Forecasts = new ProfileForecasts(site, truth);
        await rig.RestartAsync(rig.Servers.Site with { Mode = mode });
        return rig;
    }

    public double At(string asset, Quantity quantity) => Servers.Plant.Values()[new Signal(asset, quantity)];

    public Alarm? Active(EventKind kind) => Loop.Events.Alarms().FirstOrDefault(alarm => alarm.Kind == kind && alarm.ClearedAt is null);

    /// <summary>Ends any loop, and makes one that has read the journal and not yet started.</summary>
    public async Task RestoreAsync(Site site)
    {
        await StopAsync();
        var ports = new LoopPorts(each => new Link(new OpcUaFieldLink(each, Clock), this), Journal, _ => Forecasts, Wall, _log);
        _loop = new ControlLoop(site, ports with { ReadSite = () => ReadSite(), CallSender = new GridOps.Calls.CallSender() });
        await Loop.RestoreAsync();
    }

    public async Task RestartAsync(Site? site = null)
    {
        await RestoreAsync(site ?? Loop.Site);
        Loop.Start();
        await DispatchAsync();
    }

    public async Task StopAsync()
    {
        await (_loop?.DisposeAsync() ?? ValueTask.CompletedTask);
        _loop = null;
    }

    /// <summary>Once the link is up, with all that follows from it.</summary>
    public async Task DispatchAsync()
    {
        await Eventually(() => Loop.Telemetry.Links()[0].IsUp, "the link is up");
        await Loop.Runs.Request(RunKind.RealTime, RunTrigger.Request);
        await Loop.Runs.WhenIdleAsync();
    }

    public async Task PassAsync(TimeSpan time)
    {
        var lockStep = new LockStep(Loop, Clock, cancellation =>
        {
            Servers.Advance();
            return Servers.FlushAsync(cancellation);
        });
        for (var until = Now + time; Now < until;)
        {
            await lockStep.StepAsync(until, Stop);
        }
    }

    public async Task<List<AuditEntry>> AuditAsync(string action) =>
        [
            .. (await Journal.Control.ListAuditAsync(withSetpoints: true, long.MaxValue, int.MaxValue))
                .Where(entry => entry.Action == action)
                .Reverse(),
        ];

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        await Servers.DisposeAsync();
        Journal.Dispose();
        _log.Dispose();
    }

    private sealed class Link(IFieldLink real, Rig rig) : IFieldLink
    {
        public Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation) =>
            real.RunAsync(telemetry, events, cancellation);

        public Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints, Fence fence) =>
            rig.Write(setpoints, passed => real.WriteAsync(passed, fence));

        public Task<IReadOnlyDictionary<string, WriteResult>> BeatAsync(Fence fence) => real.BeatAsync(fence);
    }
}
