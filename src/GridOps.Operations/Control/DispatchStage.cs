using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Dispatch;

namespace GridOps.Operations.Control;

/// <summary>
/// A real-time run: observe, dispatch, check, write, and then the heartbeat. Where that fails for longer than one interval it follows
/// the plan blind while there is one, and then sends the safe state and goes quiet.
/// </summary>
internal sealed class DispatchStage(Site site, Stages stages, SetpointWriter writer, LoopParts loop)
{
    private const string Subject = "loop";

    private readonly ShortageWatch _shortage = new(loop.Events, site.Display);
    private readonly DispatchAlarms _alarms = new(site, loop.Events);
    private DateTimeOffset? _troubleSince;

    /// <summary>The plan that was in force when the clock was last set, and how much older that makes it look.</summary>
    private (long PlanId, TimeSpan Step) _misdated;
    private long _followedPlanId;

    public ControlStatus Status { get; set; } = new(ControlLevel.Waiting, null, null);

    /// <summary>What the last dispatch that had a complete state saw, with its pins.</summary>
    public Observation? Observed { get; private set; }

    /// <inheritdoc cref="SetpointWriter.Standing"/>
    public IReadOnlyDictionary<Signal, double> Standing => writer.Standing;

    /// <summary>How long after it is asked for a plan must be there.</summary>
    private TimeSpan PlanPatience => site.SolveLimits.TimeLimit + (2 * site.Cadences.RealTime);

    /// <summary>A hold that was keeping the heartbeat going did so up to the last real-time run.</summary>
    public async Task RestoreAsync()
    {
        if (Status.ExpiresAt is null && loop.Desk.Current is { Hold: not null, HasHoldLapsed: false, Mode: not ControlMode.Advisory })
        {
            var runs = await loop.Journal.ListRunsAsync(RunKind.RealTime, long.MaxValue, 2);
            Status = Status with { ExpiresAt = runs.Max(run => run.StartedAt) + site.SetpointLifetime };
        }
    }

    public void Shift(TimeSpan step)
    {
        _troubleSince += step;
        _misdated = (_followedPlanId, step + (_misdated.PlanId == _followedPlanId ? _misdated.Step : TimeSpan.Zero));
        Status = Status with { ExpiresAt = Status.ExpiresAt + step };
    }

    public async Task<string> RunAsync(Run run, CancellationToken cancellation)
    {
        while (await loop.Desk.ExpireAsync(loop.Clock.GetUtcNow()))
        {
            loop.Ask(RunKind.Intraday, RunTrigger.Command);
        }

        var basis = new Basis(run.Id, loop.Clock.GetUtcNow(), loop.Desk.Current, stages.Field.Telemetry.Connections);
        var isRenewed = false;
        if (basis.Directives.Writes && !(Status.ExpiresAt > basis.Time) && Status.Level != ControlLevel.SafeState)
        {
            writer.Forget();
        }

        try
        {
            (var summary, isRenewed) = await DispatchAsync(basis, cancellation);
            return summary;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            isRenewed = await FallBackAsync(basis, error.Message);
            throw;
        }
        finally
        {
            await RenewAsync(isRenewed);
        }
    }

    /// <summary>
    /// A hold keeps setpoints alive, and never revives them: devices that have fallen back might return to old values. Nor does it vouch
    /// for those that a device has lost.
    /// </summary>
    private async Task RenewAsync(bool isRenewed)
    {
        var now = loop.Clock.GetUtcNow();
        var hasLost = stages.Field.Telemetry.Setpoints.Lost().Count > 0;
        if (!isRenewed && (hasLost || !(Status.ExpiresAt > now)))
        {
            var why = hasLost ? "a device has lost a setpoint that was held" : "no setpoints are in force to be held";
            await loop.Desk.ChangeAsync(Order.Loop, latest =>
                latest is { Hold: not null, HasHoldLapsed: false }
                    ? new Change(latest with { HasHoldLapsed = true }, "hold.setpoints_expire", site.Name, why)
                    : null
            );
        }

        var directives = loop.Desk.Current;
        var isAdvisory = directives.Mode == ControlMode.Advisory;
        _alarms.AnnounceHold(directives);
        if (isAdvisory || isRenewed || directives is { Hold: not null, HasHoldLapsed: false })
        {
            Status = Status with { ExpiresAt = isAdvisory ? null : now + site.SetpointLifetime };
            await writer.BeatAsync();
        }
    }

    private async Task<Sent> DispatchAsync(Basis basis, CancellationToken cancellation)
    {
        var observed = await stages.Observer.ObserveAsync();
        if (_alarms.ClearMissingData())
        {
            stages.Replan.Forget();
        }

        stages.Pins.Watch(observed, basis.Directives.Writes ? writer.Told : new Dictionary<Signal, double>());
        observed = stages.Pins.Pin(observed, basis.Directives);
        var plan = stages.Plans.CurrentFor(observed.State);
        var lossMw = plan?.Problem.LossMw[plan.PeriodAt(observed.State.Time) ?? 0] ?? observed.Flow?.LossMw ?? 0;
        observed = observed with { State = _shortage.Weigh(observed, lossMw) };
        Observed = observed;
        var trigger = stages.Replan.BeforeDispatch(observed.State, plan);
        try
        {
            await stages.Forecasts.RecordAsync(observed, signal => writer.Standing.TryGetValue(signal, out var value) ? value : null);
            if (plan is null)
            {
                return await WaitForPlanAsync(basis, observed, lossMw);
            }

            var (sent, decision) = await FollowAsync(basis, observed, plan, cancellation);
            var deviation = stages.Replan.AfterDispatch(observed.State, decision);
            trigger ??= deviation;
            return sent;
        }
        finally
        {
            // Only now, so that the plan starts from what this dispatch has started.
            loop.Ask(RunKind.Intraday, trigger);
        }
    }

    private async Task<Sent> WaitForPlanAsync(Basis basis, Observation observed, double lossMw)
    {
        _troubleSince ??= basis.Time;
        return basis.Time - _troubleSince < PlanPatience
            ? new Sent(await ShedUnplannedAsync(basis, observed, lossMw), Renews: Status.ExpiresAt > basis.Time)
            : throw new RunFailedException("there is no valid plan");
    }

    private async Task<(Sent Sent, DispatchDecision Decision)> FollowAsync(
        Basis basis,
        Observation observed,
        Plan plan,
        CancellationToken cancellation
    )
    {
        // Deadbands go by the standing setpoints. Were they to go by the meters, noise would walk the setpoints about.
        var standingMvar = writer
            .Standing.Where(each => each.Key.Quantity == Quantity.ReactiveSetpointMvar)
            .Select(each => KeyValuePair.Create(each.Key.Asset, each.Value));
        var state = observed.State with
        {
            ReactiveMvar = standingMvar.UnionBy(observed.State.ReactiveMvar, each => each.Key).ToDictionary(),
        };
        await loop.Journal.SaveInputAsync(
            basis.RunId,
            new RunInput(State: state, PlanId: plan.RunId) { Doubts = Doubt.In(observed.Beliefs) }
        );
        var decision = Checked.Dispatch(observed.Site.Under(state), state, plan);
        cancellation.ThrowIfCancellationRequested();
        var sent = await writer.SendAsync(basis, decision.Setpoints, state, plan.RunId);

        var age = state.Time - plan.CreatedAt - (_misdated.PlanId == plan.RunId ? _misdated.Step : TimeSpan.Zero);
        var fault = stages.PlanFault ?? (age > site.Cadences.Intraday + PlanPatience ? "the next plan is late" : null);
        _troubleSince = null;
        _followedPlanId = plan.RunId;
        Status = Status with { Level = fault is null ? ControlLevel.Normal : ControlLevel.LastPlan, Decision = decision };
        loop.Events.Track(
            Severity.Warning,
            EventKind.Fallback,
            Subject,
            fault is null ? null : Invariant($"following the last valid plan, {plan.RunId}, with live measurements: {fault}")
        );
        _alarms.Announce(observed, decision, basis.Directives.Writes);
        return (sent, decision);
    }

    /// <summary>Losing the grid or a feeder voids the plan just when supply may be short, so shedding does not wait for the next.</summary>
    private async Task<string> ShedUnplannedAsync(Basis basis, Observation observed, double lossMw)
    {
        var (fed, state, _) = observed;
        await loop.Journal.SaveInputAsync(basis.RunId, new RunInput { Doubts = Doubt.In(observed.Beliefs), Known = state });
        var shed = LoadShedding.Decide(fed.Under(state), state, lossMw).Union(state.Shed).ToList();
        if (shed.Count == state.Shed.Count)
        {
            return "no setpoints: there is no plan yet";
        }

        var sent = await writer.SendAsync(basis, shed.ConvertAll(load => new Setpoint(new(load, Quantity.ConnectCommand), 0)), state, 0);
        _alarms.AnnounceShed(state, shed, basis.Directives.Writes);
        return $"there is no plan yet, and load is shed: {sent.Summary}";
    }

    /// <summary>Returns whether the setpoints hold for another lifetime. A fault that passes within one interval moves nothing.</summary>
    private async Task<bool> FallBackAsync(Basis basis, string why)
    {
        _troubleSince ??= basis.Time;
        var troubled = basis.Time - _troubleSince;
        var (fed, known, _) = stages.Pins.Pin(await stages.Observer.RecallAsync(), basis.Directives);
        var plan = stages.Plans.CurrentFor(known);
        if (troubled < (plan is null && Status.Level != ControlLevel.BlindPlan ? PlanPatience : 0.9 * site.Cadences.RealTime))
        {
            return false;
        }

        if (plan is null)
        {
            Status = Status with { Level = ControlLevel.SafeState, ExpiresAt = null };
            AnnounceLevel($"in the safe state, with no plan to follow and no heartbeat: {why}");
            await writer.SendAsync(basis, Fallback.SafeState(fed.Under(known), known), known, 0);
            return false;
        }

        Status = Status with { Level = ControlLevel.BlindPlan };
        AnnounceLevel(Invariant($"following the last valid plan, {plan.RunId}, without measurements: {why}"));
        var input = new RunInput(State: known, PlanId: plan.RunId) { IsBlind = true, Doubts = Doubt.In(stages.Observer.Beliefs) };
        await loop.Journal.SaveInputAsync(basis.RunId, input);
        return (await writer.SendAsync(basis, Fallback.FollowPlan(fed.Under(known), known, plan), known, plan.RunId)).Renews;
    }

    private void AnnounceLevel(string message) =>
        loop.Events.Track(EventKind.Fallback, Subject, new Cause(Severity.Critical, message, Condition: $"{Status.Level}"));
}
