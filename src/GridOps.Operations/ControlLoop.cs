using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using Microsoft.Extensions.Logging;

namespace GridOps.Operations;

/// <summary>What the loop needs from the world outside it.</summary>
public sealed record LoopPorts(IFieldLink Field, IJournal Journal, IForecastFeed? Forecasts, TimeProvider Clock, ILogger Logger);

/// <summary>One site's loop, from measurements to setpoints. A scheduler drives it by requesting runs.</summary>
public sealed class ControlLoop : IAsyncDisposable
{
    private readonly IFieldLink _field;
    private readonly PlantObserver _observer;
    private readonly ForecastBook _forecasts;
    private readonly PlanStage _planStage;
    private readonly DispatchStage _dispatchStage;
    private readonly ReplanRule _replan;
    private readonly CancellationTokenSource _stopping = new();
    private Task _listening = Task.CompletedTask;

    public ControlLoop(Site site, LoopPorts ports)
    {
        (Site, Journal, Clock, _field) = (site, ports.Journal, ports.Clock, ports.Field);
        Events = new EventLog(Clock, ports.Logger);
        Telemetry = new TelemetryStore(site, Clock);
        Plans = new PlanBook(site, Journal);
        Runs = new RunLanes(ExecuteAsync, Journal, Events, Clock, ports.Logger);
        _observer = new PlantObserver(site, Telemetry, Journal, Events, Clock);
        _forecasts = new ForecastBook(site, ports.Forecasts, Journal, Events);
        _planStage = new PlanStage(site, _forecasts, Plans, Journal, Events);
        _dispatchStage = new DispatchStage(site, Telemetry, _observer, _field, Journal, Events, Clock);
        _replan = new ReplanRule(site);
    }

    public Site Site { get; }

    public TimeProvider Clock { get; }

    public IJournal Journal { get; }

    public EventLog Events { get; }

    public TelemetryStore Telemetry { get; }

    public PlanBook Plans { get; }

    public RunLanes Runs { get; }

    /// <summary>The last complete one that a run made.</summary>
    public Observation? Observed => _observer.Latest;

    public PlantState? State => Observed?.State;

    /// <summary>Of the intraday plans of the last week, as far as this process made them.</summary>
    public IReadOnlyList<ForecastAccuracy> ForecastAccuracy() => _forecasts.Accuracy();

    /// <summary>Takes up where the journal ends. It comes before any run is requested.</summary>
    public async Task RestoreAsync()
    {
        await Journal.CloseInterruptedAsync(Clock.GetUtcNow());
        await Plans.RestoreAsync(Clock.GetUtcNow());
        await _observer.RestoreAsync(Plans.CurrentAt(Clock.GetUtcNow()));
        await _forecasts.RestoreAsync(Clock.GetUtcNow());
    }

    /// <summary>Starts listening to the field, and acting on what it says.</summary>
    public void Start()
    {
        Telemetry.StatusChanged += () => Runs.Request(RunKind.RealTime, RunTrigger.StatusChange);
        _listening = Task.Run(() => _field.RunAsync(Telemetry, Events, _stopping.Token));
    }

    /// <summary>The runs end before the link does, so that a write under way gets its answer.</summary>
    public async ValueTask DisposeAsync()
    {
        await Runs.StopAsync();
        await _stopping.CancelAsync();
        await _listening;
        _observer.Dispose();
    }

    private async Task<string> ExecuteAsync(Run run, CancellationToken cancellation)
    {
        if (run.Kind == RunKind.RealTime)
        {
            return await DispatchAsync(run, cancellation);
        }

        var observed = await _observer.ObserveAsync();
        if (run.Kind == RunKind.Intraday)
        {
            _replan.Planning(observed.State);
        }

        var summary = await _planStage.RunAsync(run, observed, cancellation);
        Ask(RunKind.RealTime, run.Kind == RunKind.Intraday ? RunTrigger.NewPlan : null);
        return summary;
    }

    private async Task<string> DispatchAsync(Run run, CancellationToken cancellation)
    {
        var observed = await _observer.ObserveAsync();
        var (state, plan) = (observed.State, Plans.CurrentFor(observed.State));
        Ask(RunKind.Intraday, _replan.BeforeDispatch(state, plan));
        await _forecasts.RecordAsync(observed, _dispatchStage.Standing);
        if (plan is null)
        {
            return "no setpoints: there is no plan yet";
        }

        var (decision, summary) = await _dispatchStage.RunAsync(run, observed, plan, cancellation);
        Ask(RunKind.Intraday, _replan.AfterDispatch(state, decision));
        return summary;
    }

    private void Ask(RunKind kind, RunTrigger? trigger)
    {
        if (trigger is not null)
        {
            _ = Runs.Request(kind, trigger.Value);
        }
    }
}
