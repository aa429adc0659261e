using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using Microsoft.Extensions.Logging;

namespace GridOps.Operations;

/// <summary>What the loop needs from the world outside it. Links and feeds are made anew for a site that has changed.</summary>
public sealed record LoopPorts(
    Func<Site, IFieldLink> Field,
    IJournal Journal,
    Func<Site, IForecastFeed?> Forecasts,
    TimeProvider Clock,
    ILogger Logger
)
{
    /// <summary>Reads the site file again; null where there is none. This and the others throw <see cref="IOException"/> for what cannot be used.</summary>
    public Func<Site>? ReadSite { get; init; }
}

/// <summary>One site's loop, from measurements to setpoints. A scheduler drives it by requesting runs.</summary>
public sealed class ControlLoop : IAsyncDisposable
{
    private readonly LoopPorts _ports;
    private readonly LoopParts _parts;
    private readonly SemaphoreSlim _reloading = new(1);
    private volatile Stages _stages;

    public ControlLoop(Site site, LoopPorts ports)
    {
        (_ports, Journal, Clock) = (ports, ports.Journal, ports.Clock);
        Events = new EventLog(Clock, ports.Logger);
        Archive = new EventArchive(Events, Journal.Events);
        Audit = new AuditTrail(Journal.Control, Clock);
        Desk = new ControlDesk(Journal.Control, Audit, Events);
        Runs = new RunLanes((run, cancellation) => Stages.ExecuteAsync(run, cancellation), Journal, Events, Clock, ports.Logger);
        _parts = new LoopParts(Journal, Events, Desk, Runs, Clock);
        _stages = new Stages(
            site,
            new FieldSession(site, ports.Field(site), new TelemetryStore(site, Clock)),
            ports.Forecasts(site),
            _parts
        );
    }

    /// <summary>Awaited once a changed site is in use.</summary>
    internal Func<Task>? SiteChanged { get; set; }

    public Site Site => _stages.Site;

    /// <summary>That of <see cref="Site"/> in the journal.</summary>
    public long SiteId => Runs.SiteId ?? 0;

    public TimeProvider Clock { get; }

    public IJournal Journal { get; }

    public EventLog Events { get; }

    public EventArchive Archive { get; }

    public AuditTrail Audit { get; }

    public Directives Directives => Desk.Current;

    /// <summary>A changed site may bring another, with the same stream.</summary>
    public TelemetryStore Telemetry => _stages.Field.Telemetry;

    public PlanBook Plans => _stages.Plans;

    public RunLanes Runs { get; }

    /// <summary>The last complete one that a run made.</summary>
    public Observation? Observed => _stages.Observer.Latest;

    public PlantState? State => Observed?.State;

    public IReadOnlyList<Pin> Pins => _stages.Pins.Pins;

    public ControlStatus Status => _stages.Dispatch.Status;

    internal ControlDesk Desk { get; }

    internal Stages Stages => _stages;

    /// <summary>Of the intraday plans of the last week, as far as they were made since the site was last read.</summary>
    public IReadOnlyList<ForecastAccuracy> ForecastAccuracy() => _stages.Forecasts.Accuracy();

    /// <summary>In MW, as quarter-hour means.</summary>
    public TimeSeries DemandHistory() => _stages.Forecasts.DemandMw;

    /// <summary>Takes up where the journal ends. It comes before any run is requested.</summary>
    public async Task RestoreAsync()
    {
        await Journal.CloseInterruptedAsync(Clock.GetUtcNow());
        await Archive.RestoreAsync(Site.Name);
        Runs.SiteId = await StoreAsync(Site, Order.SiteFile);
        await Desk.RestoreAsync(Site);
        Desk.TrackProposals();
        await _stages.RestoreAsync();
    }

    /// <summary>Starts listening to the field, and acting on what it says.</summary>
    public void Start() => _stages.Field.Start(Events, () => _parts.Ask(RunKind.RealTime, RunTrigger.StatusChange));

    /// <summary>The runs end before the link does, so that a write under way gets its answer.</summary>
    public async ValueTask DisposeAsync()
    {
        await Runs.StopAsync();
        await _stages.Field.DisposeAsync();
        await Archive.DisposeAsync();
    }

    /// <summary>After a command.</summary>
    internal void Reconsider(bool replans)
    {
        _parts.Ask(RunKind.Intraday, replans ? RunTrigger.Command : null);
        _parts.Ask(RunKind.RealTime, RunTrigger.Command);
    }

    /// <exception cref="IOException">The site cannot be used, and the one before stays.</exception>
    internal async Task ReloadAsync(Order order)
    {
        await _reloading.WaitAsync();
        try
        {
            var site = (_ports.ReadSite ?? throw RefusedException.NotNow("This service was not started from a site file."))();
            if (site.Mode == Site.Mode && Directives.Mode != ControlMode.Advisory && ControlDesk.WhyNotWritable(site) is { } why)
            {
                throw new IOException($"The loop is writing setpoints, and {why}.");
            }

            var field = _stages.Field.Serves(site)
                ? _stages.Field
                : new FieldSession(site, _ports.Field(site), new TelemetryStore(site, Clock) { Stream = Telemetry.Stream });
            var stages = new Stages(site, field, _ports.Forecasts(site), _parts);
            if (await StoreAsync(site, order) is var id && id != SiteId)
            {
                await Runs.PauseForAsync("the site file changed", () => SwitchAsync(stages, id));
                await (SiteChanged?.Invoke() ?? Task.CompletedTask);
                Reconsider(replans: true);
            }
        }
        finally
        {
            _reloading.Release();
        }
    }

    private Task<long> StoreAsync(Site site, Order order) =>
        Journal.Control.SaveSiteAsync(site, (id, changes) =>
            Audit.Entry(order, "site.load", site.Name, Invariant($"site {id}: {string.Join("; ", changes)}"))
        );

    private async Task SwitchAsync(Stages stages, long siteId)
    {
        var (before, isRewired) = (_stages, stages.Field != _stages.Field);
        await Desk.FollowAsync(stages.Site);
        await (isRewired ? before.Field.DisposeAsync() : ValueTask.CompletedTask);
        Events.ClearAll("not watched across the change of the site", alarm =>
            alarm.Kind == EventKind.NotFollowing || (isRewired && alarm.Kind is not (EventKind.ApprovalNeeded or EventKind.SiteFault))
        );
        stages.Dispatch.Status = before.Dispatch.Status with { Decision = null };
        (_stages, Runs.SiteId) = (stages, siteId);
        try
        {
            await stages.RestoreAsync();
        }
        finally
        {
            (isRewired ? Start : (Action?)null)?.Invoke();
        }

        Events.Tell(EventKind.Commanded, stages.Site.Name, Invariant($"site {siteId} is in use"));
    }
}
