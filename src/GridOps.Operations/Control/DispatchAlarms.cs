using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>What a dispatch has to tell the control room.</summary>
internal sealed class DispatchAlarms(Site site, EventLog events)
{
    private readonly SteadyAlarms _waiting = new(events, Severity.Warning, EventKind.OverrideWaits);
    private IReadOnlyList<string>? _called;

    public void Announce(Observation observed, DispatchDecision decision, bool isWritten)
    {
        var state = observed.State;
        var now = observed.Beliefs.Time;
        if (_called is null)
        {
            _waiting.TakeOver(_ => true, now);
        }

        AnnounceVoltages(state, decision);
        AnnounceShed(state, decision.Shed, isWritten);
        _waiting.TrackAll(WaitingOverrides(state, decision), now);
        foreach (var unit in decision.CalledUnits.Except(_called ?? []))
        {
            events.Tell(
                EventKind.Shortfall,
                unit,
                $"{(isWritten ? "is started" : "should start")} ahead of the plan, since little supply is spare"
            );
        }

        _called = decision.CalledUnits;
    }

    public void AnnounceShed(PlantState state, IReadOnlyList<string> shed, bool isWritten)
    {
        var message = isWritten ? "is shed, since supply is short" : "should be off, since supply is short";
        foreach (var load in site.Loads.Where(each => each.ShedPriority is not null))
        {
            var isShed = shed.Contains(load.Name) && state.PinOf(load, Quantity.ConnectCommand) is null;
            events.Track(Severity.Critical, EventKind.LoadShed, load.Name, isShed ? message : null);
        }
    }

    public void AnnounceHold(Directives directives)
    {
        var fault = directives switch
        {
            { Mode: ControlMode.Advisory } => null,
            { Hold: { } hold } when hold.By == Order.SiteFile.Actor => $"the setpoints are on hold, since {hold.Reason}",
            { HasHoldLapsed: true } => "the setpoints have expired or were lost, so there is no heartbeat until the hold is released",
            _ => null,
        };
        events.Track(Severity.Critical, EventKind.Fallback, "hold", fault);
    }

    /// <summary>A run of any kind that lacked data need not wait for its next turn to be cleared.</summary>
    /// <returns>Whether the intraday run was one.</returns>
    public bool ClearMissingData()
    {
        var wasPlanMissed = events
            .Alarms()
            .Any(alarm => alarm is { Kind: EventKind.DataMissing, ClearedAt: null } && alarm.Subject == RunKind.Intraday.Name());
        foreach (var kind in Enum.GetValues<RunKind>())
        {
            events.Track(Severity.Critical, EventKind.DataMissing, kind.Name(), null);
        }

        return wasPlanMissed;
    }

    private Dictionary<string, string> WaitingOverrides(PlantState state, DispatchDecision decision)
    {
        var waiting = decision.WaitingOverrides.ToDictionary(
            pin => pin.Signal.ToString(),
            pin => $"the override to {site.Display.Power(pin.Value)} waits for other supply, since load would be shed for it"
        );
        foreach (var unit in site.Machines.Where(unit => state.Units.GetValueOrDefault(unit.Name) is { Running: true, StoppingFor: null }))
        {
            var command = new Signal(unit.Name, Quantity.RunCommand);
            var isKeptOn = decision.Setpoints.Contains(new Setpoint(command, 1));
            if (isKeptOn && state.PinOf(unit, Quantity.RunCommand) is { Cause: PinCause.Override, Value: 0 })
            {
                var why =
                    state.Units[unit.Name].TimeInState < unit.MinUpTime ? "its minimum time to pass" : "other supply to take its load";
                waiting[command.ToString()] = $"the override to stop waits for {why}";
            }
        }

        foreach (var demand in site.Dispatched.Where(asset => asset.Sign < 0))
        {
            if (
                state.PinOf(demand, Quantity.PowerSetpointMw) is { Cause: PinCause.Override } pin
                && decision.Setpoints.Any(each => each.Signal == pin.Signal && each.Value < pin.Value - 1e-6)
            )
            {
                waiting.TryAdd(
                    $"{pin.Signal}",
                    $"the override to {site.Display.Power(pin.Value)} waits, since it cannot take that much now"
                );
            }
        }

        return waiting;
    }

    private void AnnounceVoltages(PlantState state, DispatchDecision decision)
    {
        var subject = RunKind.RealTime.Name();
        if (decision.Expected is { } flow)
        {
            var fault = flow.BrokenLimits is { } places ? $"no setting keeps the limits at {places}" : null;
            events.Track(Severity.Warning, EventKind.VoltageViolation, subject, fault);
        }
        else
        {
            var fault = state.IsBlackout
                ? "no source holds the voltage"
                : "there is no AC power flow, so voltages are not being controlled";
            events.Track(Severity.Critical, EventKind.VoltageViolation, subject, fault);
        }
    }
}
