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

    private DateTimeOffset? _troubleSince;

    public ControlStatus Status { get; set; } = new(ControlLevel.Waiting, null, null);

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

    public async Task<string> RunAsync(Run run, CancellationToken cancellation)
    {
        while (await loop.Desk.ExpireAsync(loop.Clock.GetUtcNow()))
        {
            loop.Ask(RunKind.Intraday, RunTrigger.Command);
        }

        var (basis, isRenewed) = (new Basis(run.Id, loop.Clock.GetUtcNow(), loop.Desk.Current, stages.Field.Telemetry.Connections), false);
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

    /// <summary>A hold keeps setpoints alive, and never revives them: devices that have fallen back might return to old values.</summary>
    private async Task RenewAsync(bool isRenewed)
    {
        var now = loop.Clock.GetUtcNow();
        if (!isRenewed && !(Status.ExpiresAt > now))
        {
            await loop.Desk.ChangeAsync(Order.Loop, latest =>
                latest is { Hold: not null, HasHoldLapsed: false }
                    ? new Change(
                        latest with
                        {
                            HasHoldLapsed = true,
                        },
                        "hold.setpoints_expire",
                        site.Name,
                        "no setpoints are in force to be held"
                    )
                    : null
            );
        }

        var directives = loop.Desk.Current;
        var isAdvisory = directives.Mode == ControlMode.Advisory;
        loop.Events.Track(
            Severity.Critical,
            EventKind.Fallback,
            "hold",
            directives.HasHoldLapsed && !isAdvisory
                ? "the setpoints have expired, so there is no heartbeat until the hold is released"
                : null
        );
        if (isAdvisory || isRenewed || directives is { Hold: not null, HasHoldLapsed: false })
        {
            Status = Status with { ExpiresAt = isAdvisory ? null : now + site.SetpointLifetime };
            await writer.BeatAsync();
        }
    }

    private async Task<Sent> DispatchAsync(Basis basis, CancellationToken cancellation)
    {
        var observed = await stages.Observer.ObserveAsync();
        stages.Following.Observe(
            observed,
            stages.Field.Telemetry.GoodValues(),
            basis.Directives.Writes ? writer.Told : new Dictionary<Signal, double>()
        );
        var (fed, state, _) = observed = stages.Pins.Pin(observed, basis.Directives);
        var plan = stages.Plans.CurrentFor(state);
        loop.Ask(RunKind.Intraday, stages.Replan.BeforeDispatch(state, plan));
        await stages.Forecasts.RecordAsync(observed, signal => writer.Standing.TryGetValue(signal, out var value) ? value : null);
        if (plan is null)
        {
            return basis.Time - (_troubleSince ??= basis.Time) < PlanPatience
                ? new Sent(await ShedUnplannedAsync(basis, observed), Renews: Status.ExpiresAt > basis.Time)
                : throw new RunFailedException("there is no valid plan");
        }

        // Deadbands go by the standing setpoints. Were they to go by the meters, noise would walk the setpoints about.
        var standingMvar = writer
            .Standing.Where(each => each.Key.Quantity == Quantity.ReactiveSetpointMvar)
            .Select(each => KeyValuePair.Create(each.Key.Asset, each.Value));
        state = state with { ReactiveMvar = standingMvar.UnionBy(state.ReactiveMvar, each => each.Key).ToDictionary() };
        await loop.Journal.SaveInputAsync(basis.RunId, new RunInput(State: state, PlanId: plan.RunId));
        var decision = Checked.Dispatch(fed.Under(state), state, plan);
        cancellation.ThrowIfCancellationRequested();
        loop.Ask(RunKind.Intraday, stages.Replan.AfterDispatch(state, decision));
        var sent = await writer.SendAsync(basis, decision.Setpoints, state, plan.RunId);

        var isOverdue = state.Time - plan.CreatedAt > site.Cadences.Intraday + PlanPatience;
        var fault = stages.PlanFault ?? (isOverdue ? "the next plan is late" : null);
        (_troubleSince, Status) = (
            null,
            Status with
            {
                Level = fault is null ? ControlLevel.Normal : ControlLevel.LastPlan,
                Decision = decision,
            }
        );
        loop.Events.Track(
            Severity.Warning,
            EventKind.Fallback,
            Subject,
            fault is null ? null : Invariant($"following the last valid plan, {plan.RunId}, with live measurements: {fault}")
        );
        Announce(state, decision, basis.Directives.Writes);
        return sent;
    }

    /// <summary>Losing the grid or a feeder voids the plan just when supply may be short, so shedding does not wait for the next.</summary>
    private async Task<string> ShedUnplannedAsync(Basis basis, Observation observed)
    {
        var (fed, state, flow) = observed;
        var shed = LoadShedding.Decide(fed.Under(state), state, flow?.LossMw ?? 0).Union(state.Shed).ToList();
        if (shed.Count == state.Shed.Count)
        {
            return "no setpoints: there is no plan yet";
        }

        var sent = await writer.SendAsync(basis, shed.ConvertAll(load => new Setpoint(new(load, Quantity.ConnectCommand), 0)), state, 0);
        AnnounceShed(state, shed, basis.Directives.Writes);
        return $"there is no plan yet, and load is shed: {sent.Summary}";
    }

    private void Announce(PlantState state, DispatchDecision decision, bool isWritten)
    {
        var (severity, fault) = decision.Expected is { } flow
            ? (Severity.Warning, flow.BrokenLimits is { } places ? $"no setting keeps the limits at {places}" : null)
            : (
                Severity.Critical,
                state.IsBlackout ? "no source holds the voltage" : "there is no AC power flow, so voltages are not being controlled"
            );
        loop.Events.Track(severity, EventKind.VoltageViolation, RunKind.RealTime.Name(), fault);
        AnnounceShed(state, decision.Shed, isWritten);
    }

    private void AnnounceShed(PlantState state, IReadOnlyList<string> shed, bool isWritten)
    {
        foreach (var load in site.Loads.Where(each => each.ShedPriority is not null))
        {
            var isShed = shed.Contains(load.Name) && state.PinOf(load, Quantity.ConnectCommand) is null;
            loop.Events.Track(
                Severity.Critical,
                EventKind.LoadShed,
                load.Name,
                !isShed ? null
                    : isWritten ? "is shed, since supply is short"
                    : "should be off, since supply is short"
            );
        }
    }

    /// <summary>Returns whether the setpoints hold for another lifetime. A fault that passes within one interval moves nothing.</summary>
    private async Task<bool> FallBackAsync(Basis basis, string why)
    {
        var troubled = basis.Time - (_troubleSince ??= basis.Time);
        var (fed, known, _) = stages.Pins.Pin(await stages.Observer.RecallAsync(), basis.Directives);
        var plan = stages.Plans.CurrentFor(known);
        if (troubled < (plan is null && Status.Level != ControlLevel.BlindPlan ? PlanPatience : 0.9 * site.Cadences.RealTime))
        {
            return false;
        }

        if (plan is null)
        {
            Status = Status with { Level = ControlLevel.SafeState, ExpiresAt = null };
            loop.Events.Track(
                Severity.Critical,
                EventKind.Fallback,
                Subject,
                $"in the safe state, with no plan to follow and no heartbeat: {why}"
            );
            await writer.SendAsync(basis, Fallback.SafeState(fed.Under(known), known), known, 0);
            return false;
        }

        Status = Status with { Level = ControlLevel.BlindPlan };
        loop.Events.Track(
            Severity.Critical,
            EventKind.Fallback,
            Subject,
            Invariant($"following the last valid plan, {plan.RunId}, without measurements: {why}")
        );
        await loop.Journal.SaveInputAsync(basis.RunId, new RunInput(State: known, PlanId: plan.RunId) { IsBlind = true });
        return (await writer.SendAsync(basis, Fallback.FollowPlan(fed.Under(known), known, plan), known, plan.RunId)).Renews;
    }
}
