using System.Collections.Concurrent;
using System.Text.Json;
using GridOps.Cli;
using GridOps.Operations;
using GridOps.Operations.Commands;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Operations.Scheduling;
using GridOps.Persistence;
using GridOps.Scada;

namespace GridOps.Tests.Safety;

/// <summary>See the type Settings in tests/node/opcua-plant.js. The rest is what the site file says beyond that.</summary>
internal sealed record IslandSettings
{
    public string Name { get; init; } = Guid.NewGuid().ToString("N");

    public double[] DemandMw { get; init; } = [0.35, 0.1, 0.1];

    public double ImportMw { get; init; }

    public bool HasBattery { get; init; }

    public bool StateWord { get; init; }

    public int LagMs { get; init; }

    public string[] Dead { get; init; } = [];

    public string RealTime { get; init; } = "1s";

    /// <summary>At the usual value no plan wants the small unit while the big one is enough.</summary>
    public double BigCostPerMwh { get; init; } = 200;
}

/// <summary>One island of the node-opcua plant, with the whole loop on it in real time.</summary>
internal sealed class NodeIsland(NodePlant plant, IslandSettings settings) : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly SqlJournal _journal = SqlJournal.Scratch();
    private readonly RecordedLog _log = new();
    private readonly ConcurrentQueue<SiteEvent> _events = new();
    private readonly CancellationTokenSource _stopping = new();
    private Scheduler? _scheduler;
    private Task _listening = Task.CompletedTask;
    private int _writesBefore;
    private int _eventsBefore;

    public ControlLoop Loop { get; private set; } = null!;

    public PlantCommands Commands => new(Loop);

    public string SitePath => _scratch.PathOf("site.yaml");

    /// <summary>Each raising or change of an alarm, but for those about forecasts, and about data while the link first came up.</summary>
    public IEnumerable<SiteEvent> Alarms =>
        _events
            .Where((each, index) => index >= _eventsBefore || each.Kind is not (EventKind.DataMissing or EventKind.Fallback))
            .Where(each => each.Severity != Severity.Info && each.Kind != EventKind.ForecastFault);

    /// <summary>Completes once a plan's setpoints are at the plant. Writes count from then on.</summary>
    public async Task<NodeIsland> StartAsync()
    {
        await plant.AskAsync("build", settings);
        _scratch.Write("site.yaml", SiteFile());
        var clock = TimeProvider.System;
        var ports = new LoopPorts(site => new OpcUaFieldLink(site, clock), _journal, _ => null, clock, _log)
        {
            ReadSite = () => Sites.Read(SitePath),
        };
        Loop = new ControlLoop(Sites.Read(SitePath), ports);
        _listening = ListenAsync();
        await Loop.RestoreAsync();
        Loop.Start();
        _scheduler = await Scheduler.StartAsync(Loop);
        await UntilAsync(() => Loop.Status is { Level: ControlLevel.Normal, ExpiresAt: not null }, "the first setpoints are written");
        _eventsBefore = _events.Count;
        _writesBefore = (await WritesAsync()).Count;
        return this;
    }

    public Task AskAsync(string name, object? args = null)
    {
        var all = JsonSerializer.SerializeToNode(args ?? new { }, JsonSerializerOptions.Web)!.AsObject();
        all["island"] = settings.Name;
        return plant.AskAsync(name, all);
    }

    /// <summary>With no time, for good.</summary>
    public Task ForceAsync(string tag, double value, int ms = 0) => AskAsync("force", new { tag, value, ms });

    public Task DemandAsync(params double[] mw) => AskAsync("demand", new { mw });

    public async Task<double> TrueAsync(string tag) => (await ReportAsync()).GetProperty("truth").GetProperty(tag).GetDouble();

    public async Task<double> WorstUnservedMwAsync() => (await ReportAsync()).GetProperty("worstUnservedMw").GetDouble();

    public async Task<List<(string Tag, double Value)>> WritesAsync() =>
        [
            .. (await ReportAsync())
                .GetProperty("writes")
                .EnumerateArray()
                .Skip(_writesBefore)
                .Select(write => (write.GetProperty("tag").GetString()!, write.GetProperty("value").GetDouble())),
        ];

    /// <summary>The starts, stops, sheddings and restorations that were written.</summary>
    public async Task<List<string>> SwitchingsAsync() =>
        [
            .. (await WritesAsync())
                .Where(write => write.Tag.EndsWith("_command", StringComparison.Ordinal))
                .Select(write => Invariant($"{write.Tag}={write.Value}")),
        ];

    public Task UntilAsync(Func<bool> holds, string what) => UntilAsync(() => Task.FromResult(holds()), what);

    public Task UntilTrueAsync(string tag, double value) =>
        UntilAsync(async () => Math.Abs(await TrueAsync(tag) - value) < 1e-6, Invariant($"{tag} is {value}"));

    public async Task<SiteEvent> AlarmAsync(EventKind kind, string subject)
    {
        await UntilAsync(
            () => Alarms.Any(each => each.Kind == kind && each.Subject == subject),
            $"there is an alarm of kind {kind} for {subject}"
        );
        return Alarms.First(each => each.Kind == kind && each.Subject == subject);
    }

    /// <summary>Completes when so many more dispatches have ended.</summary>
    public async Task DispatchesAsync(int count)
    {
        using var runs = Loop.Runs.Updates.Listen();
        await runs.ReadAllAsync(_stopping.Token)
            .Where(run => run is { Kind: RunKind.RealTime, IsOver: true })
            .Take(count)
            .CountAsync()
            .AsTask()
            .WaitAsync(Minutes(2));
    }

    public async ValueTask DisposeAsync()
    {
        await (_scheduler?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (Loop?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _stopping.CancelAsync();
        await _listening.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _journal.Dispose();
        _scratch.Dispose();
        _log.Dispose();
    }

    private async Task UntilAsync(Func<Task<bool>> holds, string what)
    {
        try
        {
            await Programs.UntilAsync(holds, what);
        }
        catch (TimeoutException error)
        {
            throw new TimeoutException(
                $"{error.Message}{string.Concat(_events.Select(each => $"\n{each.Kind} {each.Subject}: {each.Message}"))}"
            );
        }
    }

    private Task<JsonElement> ReportAsync() => plant.AskAsync("report", new { island = settings.Name });

    private async Task ListenAsync()
    {
        using var events = Loop.Events.Stream.Listen();
        await foreach (var happened in events.ReadAllAsync(_stopping.Token))
        {
            _events.Enqueue(happened);
        }
    }

    private string SiteFile() =>
        Invariant(
            $$$"""
            version: 1
            name: Skerry
            time_zone: UTC
            mode: automatic
            schedule: {real_time: {{{settings.RealTime}}}, intraday: 12h, day_ahead: "59 23 29 2 *"}
            solver: {gap: 0.1}
            safeguards: {follow_timeout: 3s}
            servers:
              plc:
                url: {{{plant.Url.OriginalString}}}
                security: none
                timeout: 5s
                publish_interval: 100ms
                tag_pattern: "{{{NodeServer.NodeOf($"s={settings.Name}")}}}/{asset}.{signal}"
                heartbeat: "{{{NodeServer.NodeOf($"s={settings.Name}")}}}/beat"
            units:
              big: {min_mw: 0.2, max_mw: 0.8, cost: {fixed_per_h: 20, linear_per_mwh: {{{settings.BigCostPerMwh}}}}, start_delay: 2s}
              small: {min_mw: 0.1, max_mw: 0.5, cost: {fixed_per_h: 60, linear_per_mwh: 300}, start_delay: 2s}
            loads:
              town: {peak_mw: 0.7}
              pumps: {peak_mw: 0.2, shed_priority: 1}
              ice: {peak_mw: 0.2, shed_priority: 2}
            {{{(
                settings.HasBattery
                    ? "storage: {battery: {capacity_mwh: 0.6, max_charge_mw: 0.3, max_discharge_mw: 0.3, wear_cost_per_mwh: 50}}"
                    : ""
            )}}}
            {{{(settings.ImportMw > 0 ? Invariant($"grid: {{max_import_mw: {settings.ImportMw}, buy_price_per_mwh: 90}}") : "")}}}
            """
        );
}
