using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;

namespace GridOps.Validation;

/// <summary>Steps a thermal unit through its schedule.</summary>
internal static class UnitRules
{
    /// <summary>Returns what the unit costs.</summary>
    public static double Check(Findings findings, IReadOnlyList<Period> periods, UnitOffer offer, UnitSchedule schedule)
    {
        var (unit, name) = (offer.Unit, offer.Unit.Name);
        var (wasOn, timeInState, cost) = (offer.Initial.Running, offer.Initial.TimeInState, 0.0);
        var lastMw = wasOn ? Math.Clamp(offer.Initial.PowerMw, unit.MinPowerMw, unit.MaxPowerMw) : unit.MinPowerMw;
        foreach (var (t, period) in periods.Index())
        {
            var (on, powerMw) = (schedule.On[t], schedule.PowerMw[t]);
            findings.Within(powerMw, on ? unit.MinPowerMw : 0, on ? unit.MaxPowerMw : 0, name, t, "the output in MW");
            if (!offer.Initial.Available)
            {
                findings.Require(!on, name, t, "it is on while unavailable");
                continue;
            }

            var isPromised = offer.PromisedStarts.Any(start => start <= period.Start && (t == 0 || start > periods[t - 1].Start));
            findings.Require(on || !isPromised, name, t, "it is off although a start was promised");
            if (on && !wasOn)
            {
                findings.Require(timeInState >= unit.MinDownTime, name, t, "it starts before its minimum down time is over");
                findings.Require(isPromised || period.Start >= offer.EarliestStart, name, t, "it starts sooner than its delay or notice allows");
                cost += StartCost(unit, timeInState);
            }

            findings.Require(on || !wasOn || timeInState >= unit.MinUpTime, name, t, "it stops before its minimum up time is over");

            // A unit that is off counts as at its minimum, where it connects and disconnects.
            var (levelMw, minutes) = (on ? powerMw : unit.MinPowerMw, period.Duration.TotalMinutes);
            findings.Within(levelMw - lastMw, -unit.RampDownMwPerMin * minutes, unit.RampUpMwPerMin * minutes, name, t, "the ramp in MW");

            cost += on ? period.Hours * CostPerHour(unit.Cost, powerMw) : 0;
            (timeInState, wasOn, lastMw) = (period.Duration + (on == wasOn ? timeInState : TimeSpan.Zero), on, levelMw);
        }

        return cost;
    }

    private static double StartCost(ThermalUnit unit, TimeSpan timeOff) =>
        unit.StartCosts.Where((start, index) => index == 0 || timeOff >= start.After).Select(start => start.Cost).LastOrDefault();

    /// <summary>A convex piecewise curve is the highest of its lines.</summary>
    private static double CostPerHour(CostCurve curve, double powerMw) => curve switch
    {
        QuadraticCost(var a, var b, var c) => a + (b * powerMw) + (c * powerMw * powerMw),
        PiecewiseCost { Points: [var only] } => only.CostPerHour,
        PiecewiseCost(var points) => points.Zip(points.Skip(1), (left, right) =>
            left.CostPerHour + ((right.CostPerHour - left.CostPerHour) * (powerMw - left.PowerMw) / (right.PowerMw - left.PowerMw))).Max(),
        _ => double.NaN,
    };
}
