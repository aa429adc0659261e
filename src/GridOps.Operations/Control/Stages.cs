using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>All of the loop that is made for one version of the site. A changed site gets new stages, which start from the journal.</summary>
internal sealed class Stages
{
    private readonly LoopParts _loop;
    private readonly PlanStage _planStage;

    public Stages(Site site, FieldSession field, IForecastFeed? feed, LoopParts loop)
    {
        Site = site;
        Field = field;
        _loop = loop;
        var told = new ToldSetpoints(loop.Clock);
        Plans = new PlanBook(site, loop.Journal);
        Observer = new PlantObserver(site, field.Telemetry, told, loop.Journal, loop.Events, loop.Clock) { PlanAt = Plans.CurrentAt };
        Pins = new PinnedObserver(site, loop.Events);
        Forecasts = new ForecastBook(site, feed, loop.Journal, loop.Events);
        Replan = new ReplanRule(site);
        Dispatch = new DispatchStage(site, this, new SetpointWriter(site, field, Observer, told, loop), loop);
        _planStage = new PlanStage(site, Forecasts, Plans, loop);
    }

    public Site Site { get; }

    public FieldSession Field { get; }

    public PlanBook Plans { get; }

    public PlantObserver Observer { get; }

    public PinnedObserver Pins { get; }

    public ForecastBook Forecasts { get; }

    public ReplanRule Replan { get; }

    public DispatchStage Dispatch { get; }

    /// <summary>Why the last intraday solve gave no plan; null where it gave one.</summary>
    public string? PlanFault { get; private set; }

    public async Task RestoreAsync()
    {
        var now = _loop.Clock.GetUtcNow();
        await Plans.RestoreAsync(now);
        await Observer.RestoreAsync(Plans.CurrentAt(now));
        await Forecasts.RestoreAsync(now);
        await Dispatch.RestoreAsync();
    }

    public async Task ResetAsync(string asset, AuditEntry entry)
    {
        await Observer.ResetAsync(asset, entry);
        Pins.Reset(asset);
    }

    public async Task<string> ExecuteAsync(Run run, CancellationToken cancellation)
    {
        await Field.Settled.WaitAsync(cancellation);
        if (run.Kind == RunKind.RealTime)
        {
            await FollowClockAsync();
            return await Dispatch.RunAsync(run, cancellation);
        }

        var directives = _loop.Desk.Current;
        var observed = Pins.Pin(await Observer.ObserveAsync(), directives);
        if (run.Kind != RunKind.Intraday)
        {
            return await _planStage.RunAsync(run, observed, directives, cancellation);
        }

        Replan.Planning(observed.State);
        try
        {
            var summary = await _planStage.RunAsync(run, observed, directives, cancellation);
            PlanFault = null;
            _loop.Ask(RunKind.RealTime, RunTrigger.NewPlan);
            _loop.Ask(RunKind.Proposal, directives.Mode == ControlMode.Supervised ? RunTrigger.NewPlan : null);
            return summary;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            PlanFault = "the last solve failed";
            throw;
        }
    }

    /// <summary>Takes up a step of the wall clock, so that every timer has the same time left after it as before.</summary>
    private async Task FollowClockAsync()
    {
        if (_loop.Clock.FindStep() is not { } step)
        {
            return;
        }

        var words = Invariant($"was set {(step > TimeSpan.Zero ? "forward" : "back")} by {step.Duration().TotalSeconds:0} s");
        var before = _loop.Clock.GetUtcNow();
        await Observer.ShiftAsync(step, () => _loop.Clock.TakeStep(step));
        await _loop.Desk.ChangeAsync(Order.Loop, now => new Change(
            now.Shifted(step, before),
            "clock.step",
            Site.Name,
            $"the clock {words}"
        ));
        Pins.Shift(step);
        Dispatch.Shift(step);
        Replan.Forget();

        // It is over at once, and stays listed until someone has seen it.
        _loop.Events.Track(Severity.Warning, EventKind.ClockSkew, "clock", $"{words}. Timers go on as they were, and a new plan is made");
        _loop.Events.Track(Severity.Warning, EventKind.ClockSkew, "clock", null);
    }
}
