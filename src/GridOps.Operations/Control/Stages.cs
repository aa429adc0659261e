using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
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
        (Site, Field, _loop) = (site, field, loop);
        Plans = new PlanBook(site, loop.Journal);
        Observer = new PlantObserver(site, field.Telemetry, loop.Journal, loop.Events, loop.Clock);
        Following = new FollowWatch(site, loop.Events);
        Pins = new PinnedObserver(field.Telemetry, new LocalControl(site, loop.Events), Following);
        Forecasts = new ForecastBook(site, feed, loop.Journal, loop.Events);
        Replan = new ReplanRule(site);
        Dispatch = new DispatchStage(site, this, new SetpointWriter(site, field, Observer, loop), loop);
        _planStage = new PlanStage(site, Forecasts, Plans, loop);
    }

    public Site Site { get; }

    public FieldSession Field { get; }

    public PlanBook Plans { get; }

    public PlantObserver Observer { get; }

    public FollowWatch Following { get; }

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

    public Task ResetAsync(string asset, AuditEntry entry) =>
        Observer.WithUnitsAsync(async units =>
        {
            await (
                units[asset] is { } record
                    ? units.KeepAsync(record with { LockedOutUntil = null }, entry)
                    : _loop.Journal.Control.AuditAsync(entry)
            );
            Following.Reset(asset);
            return true;
        });

    public async Task<string> ExecuteAsync(Run run, CancellationToken cancellation)
    {
        await Field.Settled.WaitAsync(cancellation);
        if (run.Kind == RunKind.RealTime)
        {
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
}
