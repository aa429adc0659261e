using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Calling;
using GridOps.Operations.Cluster;
using GridOps.Operations.Commands;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Inputs;
using GridOps.Operations.Observability;
using GridOps.Operations.Ports;
using GridOps.Operations.Queries;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;
using GridOps.Operations.Scheduling;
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
    /// <summary>
    /// Reads the site file again; null where there is none. This and the others throw <see cref="IOException"/> for what cannot be used.
    /// </summary>
    public Func<Site>? ReadSite { get; init; }

    /// <summary>Null where there can be no other node.</summary>
    public IJobs? Jobs { get; init; }

    public Instruments? Instruments { get; init; }

    /// <summary>For a simulation: a day's dated prices are not known until they would have come out.</summary>
    internal bool HidesUnpublishedPrices { get; init; }

    /// <summary>False for a simulation whose journal is thrown away.</summary>
    internal bool KeepsTrends { get; init; } = true;

    /// <summary>Null where no one can be called.</summary>
    internal ICallSender? CallSender { get; init; }
}

/// <summary>One site's loop, from measurements to setpoints. A scheduler drives it by requesting runs.</summary>
public sealed class ControlLoop : IAsyncDisposable
{
    /// <summary>On top of two intervals, for a dispatch that waits for a slow device.</summary>
    private static readonly TimeSpan OverdueGrace = TimeSpan.FromSeconds(5);

    private readonly LoopPorts _ports;
    private readonly LoopParts _parts;
    private readonly LoopClock _clock;
    private readonly SemaphoreSlim _reloading = new(1);
    private volatile Stages _stages;
    private long _dispatchedAt;

    public ControlLoop(Site site, LoopPorts ports)
    {
        _ports = ports;
        _clock = new LoopClock(ports.Clock);
        Journal = ports.Journal;
        Events = new EventLog(_clock, ports.Logger);
        Events.Follow(site);
        Historian = new Historian(Journal.Trends);
        Calls = new CallDesk(this, ports.CallSender);
        Queries = new SlowAnswers();
        Archive = new EventArchive(Events, Journal.Events);
        Audit = new AuditTrail(Journal.Control, _clock);
        Desk = new ControlDesk(Journal.Control, Audit, Events);
        Runs = new RunLanes(ExecuteAsync, Journal, Events, _clock, ports.Logger) { Instruments = ports.Instruments };
        _ = Runs.StopAsync();
        _parts = new LoopParts(Journal, Events, Desk, Runs, new PlanSolver(ports.Jobs, Nodes), _clock)
        {
            Prices = new PriceBook(Journal, ports.HidesUnpublishedPrices),
            Historian = ports.KeepsTrends ? Historian : null,
        };
        _stages = new Stages(
            site,
            new FieldSession(site, ports.Field(site), new TelemetryStore(site, _clock)),
            ports.Forecasts(site),
            _parts
        );
        ports.Instruments?.Observe(this);
    }

    public Site Site => _stages.Site;

    /// <summary>That of <see cref="Site"/> in the journal.</summary>
    public long SiteId => Runs.SiteId ?? 0;

    /// <summary>Null unless this node leads now.</summary>
    public Lease? Lease => Desk.Lease is { IsHeld: true } lease ? lease : null;

    public Roster Nodes { get; } = new();

    /// <summary>Why the journal cannot be used; null where it can.</summary>
    public string? JournalFault =>
        Events.Alarms().FirstOrDefault(alarm => alarm is { Kind: EventKind.JournalFault, ClearedAt: null })?.Message;

    public TimeProvider Clock => _ports.Clock;

    /// <summary>What the loop and its commands go by. It hides a step of the machine's clock until the timers have moved.</summary>
    internal TimeProvider OwnClock => _clock;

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

    internal Historian Historian { get; }

    internal CallDesk Calls { get; }

    internal SlowAnswers Queries { get; }

    internal PriceBook Prices => _parts.Prices;

    internal Stages Stages => _stages;

    /// <summary>How far the wall clock has been set forward since the start.</summary>
    internal TimeSpan ClockSteps => _clock.Steps;

    /// <summary>Since the last dispatch ended, however it did, or this node began to lead. Null where it does not lead.</summary>
    internal TimeSpan? DispatchAge => Lease is null ? null : _clock.GetElapsedTime(Interlocked.Read(ref _dispatchedAt));

    /// <summary>Null unless dispatch is overdue.</summary>
    internal string? DispatchFault =>
        (2 * Site.Cadences.RealTime) + OverdueGrace is var limit && DispatchAge > limit
            ? Invariant($"no dispatch has ended for over {limit.TotalSeconds:0} s, so the setpoints are not being renewed")
            : null;

    internal IReadOnlyList<ShownLimit> Limits => _stages.Pins.Limits.Limits;

    /// <inheritdoc cref="Stages.BelievedReadings"/>
    internal IReadOnlyDictionary<Signal, Reading> BelievedReadings() => _stages.BelievedReadings();

    /// <summary>Since when runs have been taken without a break.</summary>
    internal DateTimeOffset LeadingSince { get; private set; }

    /// <summary>Of the intraday plans of the last week.</summary>
    public IReadOnlyList<ForecastAccuracy> ForecastAccuracy() => _stages.Forecasts.Accuracy();

    /// <summary>In MW, as quarter-hour means.</summary>
    public TimeSeries DemandHistory() => _stages.Forecasts.DemandMw;

    /// <summary>Leads on a journal that it has to itself, in place of a <see cref="Node"/>. It comes before any run is requested.</summary>
    public async Task RestoreAsync() =>
        await LeadAsync(await Journal.Leadership.TryLeadAsync() ?? throw new JournalException("Another node leads."), isStart: true);

    /// <summary>Starts listening to the field, and acting on what it says.</summary>
    public void Start() =>
        _stages.Field.Start(
            Events,
            () => _parts.Ask(RunKind.RealTime, RunTrigger.StatusChange),
            router => _stages.Tender.TendAsync(router)
        );

    /// <summary>The runs end before the link does, so that a write under way gets its answer.</summary>
    public async ValueTask DisposeAsync()
    {
        await Runs.StopAsync();
        await _stages.Field.DisposeAsync();
        await Historian.FlushAsync();
        await Archive.DisposeAsync();
    }

    /// <summary>Before it leads, so that no caller is told of advisory mode, no hold and no outages meanwhile.</summary>
    internal Task ReadDirectivesAsync() => Desk.Lease is null ? Desk.RefreshAsync() : Task.CompletedTask;

    /// <summary>Takes up where the journal ends, and keeps nothing of an earlier lease but the link.</summary>
    internal async Task LeadAsync(Lease lease, bool isStart)
    {
        using var span = _ports.Instruments?.TakingOver(lease.Number);
        await _reloading.WaitAsync();
        try
        {
            _clock.TakeStep(_clock.FindStep() ?? TimeSpan.Zero);
            await Journal.CloseInterruptedAsync(_clock.GetUtcNow());
            await Archive.ResumeAsync(isStart ? Site.Name : null);
            Runs.SiteId = await StoreAsync(Site, Order.SiteFile);
            await Desk.RestoreAsync(Site);
            await Desk.HoldIfStrandedAsync(Site, Runs.SiteId.Value, _clock.GetUtcNow());
            Desk.TrackProposals();
            await _stages.RestoreAsync();
            await Prices.RestoreAsync(Site.Grid);
            Interlocked.Exchange(ref _dispatchedAt, _clock.GetTimestamp());
            LeadingSince = _clock.GetUtcNow();
            Desk.Lease = lease;
            Runs.Resume();
        }
        finally
        {
            _reloading.Release();
        }
    }

    /// <summary>Ends the runs and takes no more. The link stays, so that the loop can lead again at once.</summary>
    internal async Task StandDownAsync(string reason)
    {
        await Runs.StopAsync(reason);
        await _reloading.WaitAsync();
        try
        {
            Desk.Lease = null;
            await Historian.FlushAsync();
            await Archive.PauseAsync();
            _stages = new Stages(Site, _stages.Field, _ports.Forecasts(Site), _parts);
        }
        finally
        {
            _reloading.Release();
        }
    }

    /// <summary>Does nothing for null.</summary>
    internal void Replan(RunTrigger? trigger) => _parts.Ask(RunKind.Intraday, trigger);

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

            if (
                Directives.StrandedOn(site, _clock.GetUtcNow()).Except(Directives.StrandedOn(Site, _clock.GetUtcNow())).ToList()
                is [_, ..] stranded
            )
            {
                throw new IOException(
                    $"It has no place for {string.Join(", ", stranded)}. End that first, and give it again under the new name."
                );
            }

            if (site.Journal != Site.Journal)
            {
                throw new IOException("The key journal has changed, which takes a restart.");
            }

            var field = _stages.Field.Serves(site)
                ? _stages.Field
                : new FieldSession(site, _ports.Field(site), new TelemetryStore(site, _clock) { Stream = Telemetry.Stream });
            var stages = new Stages(site, field, _ports.Forecasts(site), _parts);
            if (Desk.Lease is null)
            {
                await SwitchAsync(stages, siteId: null);
            }
            else if (await StoreAsync(site, order) is var id && id != SiteId)
            {
                await Runs.PauseForAsync("the site file changed", () => SwitchAsync(stages, id));
                Reconsider(replans: true);
            }
        }
        finally
        {
            _reloading.Release();
        }
    }

    private async Task<string> ExecuteAsync(Run run, CancellationToken cancellation)
    {
        try
        {
            return await _stages.ExecuteAsync(run, cancellation);
        }
        finally
        {
            if (run.Kind == RunKind.RealTime)
            {
                Interlocked.Exchange(ref _dispatchedAt, _clock.GetTimestamp());
                Events.Tick();
            }
        }
    }

    private Task<long> StoreAsync(Site site, Order order) =>
        Journal.Control.SaveSiteAsync(site, (id, changes) =>
            Audit.Entry(order, "site.load", site.Name, Invariant($"site {id}: {string.Join("; ", changes)}"))
        );

    /// <summary>A standby has no id for it, and stores it when it takes over.</summary>
    private async Task SwitchAsync(Stages stages, long? siteId)
    {
        var (before, isRewired) = (_stages, stages.Field != _stages.Field);
        if (siteId is not null)
        {
            await Desk.FollowAsync(stages.Site);
        }
        if (isRewired)
        {
            await before.Field.DisposeAsync();
        }
        Events.Follow(stages.Site);
        Events.HandOver(alarm =>
            alarm.Kind == EventKind.NotFollowing
            || alarm.Subject is "prices_file" or "prices_url" or "weather_url"
            || (
                isRewired
                && alarm.Kind is not (EventKind.ApprovalNeeded or EventKind.SiteFault or EventKind.JournalFault or EventKind.NodeFault)
            )
        );
        stages.Dispatch.Status = before.Dispatch.Status with { Decision = null };
        Prices.TakeSite(stages.Site.Grid);
        _stages = stages;
        Runs.SiteId = siteId;
        Interlocked.Exchange(ref _dispatchedAt, _clock.GetTimestamp());
        try
        {
            if (siteId is not null)
            {
                await stages.RestoreAsync();
            }
        }
        catch (JournalException error)
        {
            Desk.Lease?.End(error.Message);
            throw;
        }
        finally
        {
            if (isRewired)
            {
                Start();
            }
        }

        Events.Tell(
            EventKind.Commanded,
            stages.Site.Name,
            siteId is null ? "the site file was read" : Invariant($"site {siteId} is in use")
        );
    }
}
