using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Validation.Assets.Thermal;

/// <summary>The setpoints of a machine. Other kinds that have a machine build on the classes of this folder.</summary>
internal class ThermalRules(ThermalUnit unit) : AssetRules
{
    public override ScheduleRules? InSchedule(Findings findings, CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        own is (UnitOffer offer, UnitSchedule planned) ? new UnitRules(findings, problem, own, offer, planned) : null;

    public override (double Low, double High)? RangeOf(Quantity setpoint) =>
        setpoint switch
        {
            Quantity.RunCommand => (0, 1),
            Quantity.PowerSetpointMw => (unit.MinPowerMw, unit.MaxPowerMw),
            Quantity.ReactiveSetpointMvar => (unit.MinReactiveMvar, unit.MaxReactiveMvar),
            _ => null,
        };

    public override double? CheckSetpoints(SetpointCheck check)
    {
        var now = check.State.Units[unit.Name];
        var run = check.Value(unit, Quantity.RunCommand);
        Require(check, run is 0 or 1, "the run command is neither 0 nor 1");
        if (check.Value(unit, Quantity.ReactiveSetpointMvar) is not null)
        {
            check.Within(unit, Quantity.ReactiveSetpointMvar, unit.MinReactiveMvar, unit.MaxReactiveMvar, "the reactive setpoint in Mvar");
        }

        if (run is not 1)
        {
            var mayStop = !now.Running || !now.Available || now.TimeInState >= unit.MinUpTime || IsDueOut(check);
            var isOrdered = check.State.PinOf(unit, Quantity.RunCommand) is not null || IsDueOut(check);
            Require(check, mayStop, "it is told to stop before its minimum up time is over");
            Require(
                check,
                isOrdered || now is not { Running: true, IsInDoubt: true, StoppingFor: null },
                "it is told to stop while its readings are in doubt"
            );
            return null;
        }

        var powerMw = check.Within(unit, Quantity.PowerSetpointMw, unit.MinPowerMw, unit.MaxPowerMw, "the setpoint in MW");
        if (!now.Running)
        {
            var isRested = now.OnlineAt is not null || now.TimeInState + unit.StartDelay >= unit.MinDownTime;
            Require(check, now.Available, "it is told to start while unavailable");
            Require(check, isRested, "it is told to start before its minimum down time is over");
            return null;
        }

        CheckStep(check, Math.Clamp(now.PowerMw, unit.MinPowerMw, unit.MaxPowerMw), powerMw);
        return powerMw;
    }

    public override double ReserveMw(SetpointCheck check, double injectionMw)
    {
        var ceilingMw = UnitRules.LimitMw(unit, check.Interval) ?? unit.MaxPowerMw;
        return check.State.PinnedMwOf(unit) is null ? Math.Clamp(ceilingMw - injectionMw, 0, unit.MaxReserveMw) : 0;
    }

    public override bool Respects(SetpointCheck check, Pin pin, double value) =>
        pin.Signal.Quantity switch
        {
            Quantity.RunCommand => value == pin.Value || MayDiffer(check, value),
            Quantity.PowerSetpointMw => !check.State.Units[unit.Name].Running
                || UnitRules.LimitMw(unit, check.Interval) < unit.MaxPowerMw
                || IsBetween(value, Math.Clamp(check.State.Units[unit.Name].PowerMw, unit.MinPowerMw, unit.MaxPowerMw), pin.Value),
            _ => pin.IsMeasured || IsBetween(value, pin.Value, pin.Value),
        };

    private void CheckStep(SetpointCheck check, double fromMw, double toMw)
    {
        var upMw = unit.RampUpMwPerMin * check.Interval.Duration.TotalMinutes;
        var downMw = unit.RampDownMwPerMin * check.Interval.Duration.TotalMinutes;
        check.Findings.Within(toMw - fromMw, -downMw, upMw, unit.Name, null, "the ramp in MW");
        var isPassing = Math.Abs(toMw - fromMw) >= (toMw > fromMw ? upMw : downMw) - Findings.Tolerance;
        var isThereAlready = check.State.PinOf(unit, Quantity.PowerSetpointMw) is { IsMeasured: true };
        Require(
            check,
            isPassing || isThereAlready || !DispatchValidator.IsProhibited(unit, toMw),
            "it is told to stay in a prohibited zone"
        );
        if (UnitRules.LimitMw(unit, check.Interval) is { } limitMw)
        {
            check.Findings.Within(toMw, 0, Math.Max(limitMw, fromMw - downMw), unit.Name, null, "the setpoint under its derating, in MW,");
        }
    }

    /// <summary>It may stay as it is, stop because it cannot run, or start ahead of the time from which it is no longer kept off.</summary>
    private bool MayDiffer(SetpointCheck check, double run)
    {
        var state = check.State;
        var now = state.Units[unit.Name];
        var reach = check.Interval.End + unit.StartDelay;
        var isSoonFree = state.Pins.Any(pin =>
            pin.Until < reach && pin.Until > state.Time && state.PinOf(unit, Quantity.RunCommand, pin.Until)?.Value != 0
        );
        return run == (now.Running ? 1 : 0) || (run == 0 ? !now.Available || IsDueOut(check) : isSoonFree);
    }

    private bool IsDueOut(SetpointCheck check) => UnitRules.LimitMw(unit, new Period(check.State.Time, Period.QuarterHour)) is null;

    private void Require(SetpointCheck check, bool holds, string otherwise) => check.Findings.Require(holds, unit.Name, null, otherwise);
}
