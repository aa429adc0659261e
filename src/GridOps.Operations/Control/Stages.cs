using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>
/// All of the loop that is made for one version of the site. A changed site gets new stages, which start from the journal.
/// </summary>
internal sealed class Stages
{
    private readonly LoopParts _loop;
    private readonly PlanStage _planStage;
    private readonly PlantSampler _sampler;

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
        Tender = new FieldTender(this, loop);
        KeepUp = new DayAheadWatch(site, Plans, loop);
        _planStage = new PlanStage(site, Forecasts, Plans, KeepUp, loop);
        _sampler = new PlantSampler(site, loop.Prices);
    }

    public Site Site { get; }

    public FieldSession Field { get; }

    public PlanBook Plans { get; }

    public PlantObserver Observer { get; }

    public PinnedObserver Pins { get; }

    public ForecastBook Forecasts { get; }

    public ReplanRule Replan { get; }

    public DispatchStage Dispatch { get; }

    public DayAheadWatch KeepUp { get; }

    public FieldTender Tender { get; }

    /// <summary>Why the last intraday solve gave no plan; null where it gave one.</summary>
    public string? PlanFault { get; private set; }

    /// <summary>
    /// The latest of each measurement, with an estimate in the place of each that the last run rejected. One from a link that is down is
    /// stale at once, although the loop rides through on it until it is too old.
    /// </summary>
    public IReadOnlyDictionary<Signal, Reading> BelievedReadings()
    {
        var readings = Observer.Beliefs.AppliedTo(Field.Telemetry.Snapshot());
        var down = Field.Telemetry.Links().Where(link => !link.IsUp).Select(link => link.Server).ToHashSet();
        foreach (
            var (signal, reading) in readings
                .Where(each => each.Value.Sample.Quality == Quality.Good && down.Contains(each.Value.Server ?? ""))
                .ToList()
        )
        {
            readings[signal] = reading with { Sample = reading.Sample with { Quality = Quality.Stale } };
        }

        return readings;
    }

    public async Task RestoreAsync()
    {
        var now = _loop.Clock.GetUtcNow();
        await Plans.RestoreAsync(now);
        await Observer.RestoreAsync(Plans.CurrentAt(now));
        await Forecasts.RestoreAsync(now);
        await Dispatch.RestoreAsync();
        await Tender.RestoreAsync();
    }

    public async Task ResetAsync(string asset, AuditEntry entry)
    {
        await Observer.ResetAsync(asset, entry);
        Pins.Reset(asset);
    }

    public async Task<string> ExecuteAsync(Run run, CancellationToken cancellation)
    {
        await Field.Settled.WaitAsync(cancellation);
        try
        {
            return run.Kind == RunKind.RealTime ? await DispatchAsync(run, cancellation) : await PlanAsync(run, cancellation);
        }
        catch (RunFailedException error) when (error.Kind == EventKind.DataMissing)
        {
            await NoteDoubtsAsync(run);
            throw;
        }
    }

    private async Task<string> DispatchAsync(Run run, CancellationToken cancellation)
    {
        await FollowClockAsync();
        var before = Dispatch.Observed;
        try
        {
            return await Dispatch.RunAsync(run, cancellation);
        }
        finally
        {
            var now = _loop.Clock.GetUtcNow();
            if (_loop.Historian is { } historian && _sampler.IsDue(now))
            {
                var observed = ReferenceEquals(Dispatch.Observed, before) ? null : Dispatch.Observed;
                historian.Record(_sampler.Take(now, BelievedReadings(), Dispatch.Standing, observed, Plans.CurrentAt(now)));
            }
        }
    }

    /// <summary>A run that lacked data may have stored no input, and the readings that it doubted are why it failed.</summary>
    private async Task NoteDoubtsAsync(Run run)
    {
        if (await _loop.Journal.FindInputAsync(run.Id) is null)
        {
            var (_, known, _) = Pins.Pin(await Observer.RecallAsync(), _loop.Desk.Current);
            await _loop.Journal.SaveInputAsync(run.Id, new RunInput { Doubts = Doubt.In(Observer.Beliefs), Known = known });
        }
    }

    private async Task<string> PlanAsync(Run run, CancellationToken cancellation)
    {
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
