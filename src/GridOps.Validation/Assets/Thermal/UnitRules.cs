using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;

namespace GridOps.Validation.Assets.Thermal;

/// <summary>Steps a machine through its schedule.</summary>
internal class UnitRules(Findings findings, CommitmentProblem problem, AssetPlan own, UnitOffer offer, UnitSchedule schedule)
    : ScheduleRules(own)
{
    private readonly ThermalUnit _unit = offer.Unit;

    /// <summary>The reserve that it can hold in each period.</summary>
    private readonly double[] _reserveMw = new double[problem.Periods.Count];

    /// <summary>The most that it may put out in a period; null where it is out.</summary>
    public static double? LimitMw(ThermalUnit unit, Period period)
    {
        var limitMw = unit
            .Outages.Where(outage => outage.To > period.Start && outage.From < period.End)
            .Aggregate(unit.MaxPowerMw, (lowest, outage) => Math.Min(lowest, outage.MaxPowerMw));
        return limitMw >= unit.MinPowerMw && (limitMw > 0 || unit.MaxPowerMw == 0) ? limitMw : null;
    }

    public override IEnumerable<(string Term, double Amount)> Check()
    {
        double running = 0, starts = 0, stops = 0;
        var (wasOn, timeInState, switchings) = (offer.Initial.Running, offer.Initial.TimeInState, 0);
        var lastMw = wasOn ? Math.Clamp(offer.Initial.PowerMw, _unit.MinPowerMw, _unit.MaxPowerMw) : 0;
        foreach (var (t, period) in problem.Periods.Index())
        {
            var (on, limitMw) = (schedule.On[t], LimitMwIn(t));
            findings.Require(!on || limitMw is not null, _unit.Name, t, "it is on while unavailable");
            findings.Within(schedule.PowerMw[t], on ? _unit.MinPowerMw : 0, on ? limitMw ?? 0 : 0, _unit.Name, t, "the output in MW");
            if (limitMw is not null)
            {
                CheckStatus(t, wasOn, timeInState);
                CheckRamps(t, wasOn, lastMw, limitMw.Value);
                switchings += on == wasOn ? 0 : 1;
            }

            running += on ? period.Hours * BilledPerHour(schedule.PowerMw[t]) : 0;
            starts += on && !wasOn ? StartCost(_unit, timeInState) : 0;
            stops += !on && wasOn && offer.Initial.Available ? _unit.StopCost : 0;
            timeInState = period.Duration + (on == wasOn ? timeInState : TimeSpan.Zero);
            wasOn = on;
            lastMw = schedule.PowerMw[t];
        }

        findings.Require(!(switchings > offer.MaxSwitchings), _unit.Name, null, "it starts and stops more often than it may");
        return [("fuel", running), ("starts", starts), ("stops", stops)];
    }

    public override (double UpMw, double DownMw)? MarginIn(int t) =>
        schedule.On[t]
            ? (_reserveMw[t], offer.IsPinned(t) ? 0 : Math.Min(_unit.MaxReserveMw, schedule.PowerMw[t] - _unit.MinPowerMw))
            : null;

    public override (bool Up, bool Down)? HeldFromPin(int t) =>
        schedule.On[t] ? (schedule.PowerMw[t] <= WindowMw(t).LowMw + Near, schedule.PowerMw[t] >= WindowMw(t).HighMw - Near) : null;

    public override double UnstoppableMw(int t) => schedule.PowerMw[t];

    /// <summary>A unit that does not form the grid would move headroom from one source to another.</summary>
    public override bool HasRoom(int t, double belowPerMwh) =>
        schedule.On[t]
        && !offer.IsPinned(t)
        && (_unit.GridForming || !problem.IsIslandIn(t))
        && schedule.PowerMw[t] < WindowMw(t).HighMw - Notable
        && CostPerHour(_unit.Cost, schedule.PowerMw[t] + Notable) - CostPerHour(_unit.Cost, schedule.PowerMw[t]) < belowPerMwh * Notable;

    /// <summary>The outputs that it could have in a period in which it is on, with all other periods as they are.</summary>
    private PowerRange WindowMw(int t)
    {
        var (lowMw, highMw) = (_unit.MinPowerMw, LimitMwIn(t) ?? _unit.MinPowerMw);
        var minutes = problem.Periods[t].Duration.TotalMinutes;
        if (t > 0 ? schedule.On[t - 1] : offer.Initial.Running)
        {
            var lastMw = t > 0 ? schedule.PowerMw[t - 1] : Math.Clamp(offer.Initial.PowerMw, _unit.MinPowerMw, _unit.MaxPowerMw);
            lowMw = IsPushedDown(t, lastMw) ? lowMw : Math.Max(lowMw, lastMw - (_unit.RampDownMwPerMin * minutes));
            highMw = Math.Min(highMw, lastMw + (_unit.RampUpMwPerMin * minutes));
        }
        else
        {
            highMw = Math.Min(highMw, _unit.StartupLimitMw ?? (_unit.MinPowerMw + (_unit.RampUpMwPerMin * minutes)));
        }

        if (t + 1 == problem.Periods.Count)
        {
            return new PowerRange(lowMw, highMw);
        }

        minutes = problem.Periods[t + 1].Duration.TotalMinutes;
        var downMw = _unit.RampDownMwPerMin * minutes;
        var beforeNextMw = schedule.On[t + 1] ? schedule.PowerMw[t + 1] + downMw : _unit.ShutdownLimitMw ?? (_unit.MinPowerMw + downMw);
        lowMw = schedule.On[t + 1] ? Math.Max(lowMw, schedule.PowerMw[t + 1] - (_unit.RampUpMwPerMin * minutes)) : lowMw;
        return new PowerRange(lowMw, Math.Min(highMw, beforeNextMw));
    }

    private double? LimitMwIn(int t) => offer.Initial.Available ? LimitMw(_unit, problem.Periods[t]) : null;

    /// <summary>Whether an outage or a new derating overrides the ramp down into a period.</summary>
    private bool IsPushedDown(int t, double lastMw) => LimitMwIn(t) is not { } limitMw || limitMw < (t == 0 ? lastMw : LimitMwIn(t - 1));

    private void CheckStatus(int t, bool wasOn, TimeSpan timeInState)
    {
        var (on, start, name) = (schedule.On[t], problem.Periods[t].Start, _unit.Name);
        var isPromised = offer.PromisedStarts.Any(promised => promised <= start && (t == 0 || promised > problem.Periods[t - 1].Start));
        var (isRested, isReady) = (timeInState >= _unit.MinDownTime, isPromised || start >= offer.EarliestStart);
        findings.Require(on || !isPromised || !(wasOn || isRested), name, t, "it is off although a start was promised");
        findings.Require(on || !_unit.MustRun || !(wasOn || (isRested && isReady)), name, t, "it is off although it must run");
        findings.Require(!on || wasOn || isRested, name, t, "it starts before its minimum down time is over");
        findings.Require(!on || wasOn || isReady, name, t, "it starts sooner than its delay or notice allows");
        findings.Require(on || !wasOn || timeInState >= _unit.MinUpTime, name, t, "it stops before its minimum up time is over");
    }

    /// <summary>With no limits of its own for them, a unit starts at its minimum and returns to it before it stops.</summary>
    private void CheckRamps(int t, bool wasOn, double lastMw, double limitMw)
    {
        var (powerMw, minutes) = (schedule.PowerMw[t], problem.Periods[t].Duration.TotalMinutes);
        var downMw = IsPushedDown(t, lastMw) ? double.PositiveInfinity : _unit.RampDownMwPerMin * minutes;
        if (!schedule.On[t])
        {
            var stopMw =
                double.IsFinite(downMw) || !IsPushedDown(t, lastMw) ? _unit.ShutdownLimitMw ?? (_unit.MinPowerMw + downMw) : downMw;
            findings.Within(lastMw, 0, stopMw, _unit.Name, t, "the ramp: the output before the stop, in MW,");
            return;
        }

        var upMw = _unit.RampUpMwPerMin * minutes;
        var reachMw = wasOn ? lastMw + upMw : _unit.StartupLimitMw ?? (_unit.MinPowerMw + upMw);
        findings.Within(powerMw, wasOn ? lastMw - downMw : 0, reachMw, _unit.Name, t, "the ramp: the output in MW");
        if (problem.Reserve.SharesRamp)
        {
            var stopsNext = t + 1 < _reserveMw.Length && !schedule.On[t + 1] && !IsPushedDown(t + 1, powerMw);
            limitMw = Math.Min(Math.Min(limitMw, reachMw), stopsNext ? _unit.ShutdownCeilingMw ?? limitMw : limitMw);
        }

        _reserveMw[t] = offer.IsPinned(t) ? 0 : Math.Clamp(limitMw - powerMw, 0, _unit.MaxReserveMw);
    }

    /// <summary>A curve that is not convex is the line between the points on either side.</summary>
    private double BilledPerHour(double powerMw)
    {
        if (_unit.TrueCost is not { Points: var points })
        {
            return CostPerHour(_unit.Cost, powerMw);
        }

        var next = Math.Clamp(points.Count(point => point.PowerMw < powerMw), 1, points.Count - 1);
        return CostPerHour(new PiecewiseCost([points[next - 1], points[next]]), powerMw);
    }

    private static double StartCost(ThermalUnit unit, TimeSpan timeOff) =>
        unit.StartCosts.Where((start, index) => index == 0 || timeOff >= start.After).Select(start => start.Cost).LastOrDefault();

    /// <summary>A convex piecewise curve is the highest of its lines.</summary>
    public static double CostPerHour(CostCurve curve, double powerMw) =>
        curve switch
        {
            QuadraticCost(var a, var b, var c) => a + (b * powerMw) + (c * powerMw * powerMw),
            PiecewiseCost { Points: [var only] } => only.CostPerHour,
            PiecewiseCost(var points) => points
                .Zip(points.Skip(1), (left, right) =>
                    left.CostPerHour + ((right.CostPerHour - left.CostPerHour) * (powerMw - left.PowerMw) / (right.PowerMw - left.PowerMw))
                )
                .Max(),
            _ => double.NaN,
        };
}
