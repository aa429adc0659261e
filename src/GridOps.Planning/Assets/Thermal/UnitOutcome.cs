using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Planning.Commitment;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>What a schedule means for a machine.</summary>
internal class UnitOutcome(CommitmentProblem problem, AssetPlan own) : AssetOutcome(own)
{
    private readonly UnitOffer _offer = own.Offer.Machine ?? throw new ArgumentException("It has no machine.", nameof(own));
    private readonly UnitSchedule _schedule = own.Schedule.Machine ?? throw new ArgumentException("It has no machine.", nameof(own));

    /// <summary>The name of what it costs while it runs.</summary>
    protected virtual string RunningTerm => "fuel";

    private ThermalUnit Unit => _offer.Unit;

    private UnitLimits Limits => field ??= new UnitLimits(_offer, problem.Periods);

    public override IEnumerable<(string Term, double Amount)> Costs()
    {
        double running = 0, starts = 0, stops = 0;
        TimeSpan? timeOff = _offer.Initial.Running ? null : _offer.Initial.TimeInState;
        foreach (var (t, period) in problem.Periods.Index())
        {
            if (_schedule.On[t])
            {
                running += period.Hours * Unit.BilledCost.PerHourAt(_schedule.PowerMw[t]);
                starts += timeOff is { } off ? Unit.StartCostAfter(off) : 0;
            }
            else if (timeOff is null && _offer.Initial.Available)
            {
                stops += Unit.StopCost;
            }

            timeOff = _schedule.On[t] ? null : (timeOff ?? TimeSpan.Zero) + period.Duration;
        }

        return [(RunningTerm, running), ("starts", starts), ("stops", stops)];
    }

    public override Room RoomIn(int t) =>
        _schedule.On[t] && !_offer.IsPinned(t)
            ? Room.Of(Unit, _schedule.PowerMw[t], Unit.MinPowerMw + Limits.CeilingMw(_schedule, t, problem.Reserve.SharesRamp))
            : default;

    public override string? WhyNotMore(int t)
    {
        if (!_schedule.On[t])
        {
            return _offer.KeptOff.Contains(t) ? "not free to start"
                : Limits.IsOut[t] ? "out of service"
                : !Limits.MayStart[t] ? "cannot start in time"
                : TimeInState(t) < Unit.MinDownTime ? "within the minimum down time"
                : "off, though free to start";
        }

        var aboveMw = _schedule.PowerMw[t] - Unit.MinPowerMw;
        var reachMw = Limits.CeilingMw(_schedule, t, sharesRamp: true);
        var isRampBound = reachMw < Limits.RangeMw[t] - NearMw && (problem.Reserve.SharesRamp || aboveMw >= reachMw - NearMw);
        return _offer.IsPinned(t) ? Pinned
            : isRampBound ? "held by a ramp or start-up limit"
            : Limits.RangeMw[t] < Limits.FullRangeMw ? "derated"
            : aboveMw >= Limits.RangeMw[t] - NearMw ? "at full output"
            : "running, with the rest of their capacity in reserve or out of reach";
    }

    public override string? WhyNotLess(int t) =>
        !_schedule.On[t] ? null
        : _offer.IsPinned(t) ? Pinned
        : _schedule.PowerMw[t] > Unit.MinPowerMw + NearMw ? "above minimum output"
        : Unit.MustRun ? "must run"
        : TimeInState(t) < Unit.MinUpTime ? "within the minimum up time"
        : "at minimum output";

    public override PlantState Expect(PlantState state, int t)
    {
        var timeInState = TimeInState(t) + (state.Time - problem.Periods[t].Start);
        var expected = new UnitState(_schedule.On[t], timeInState, _schedule.PowerMw[t]) { Available = state.Units[Unit.Name].Available };
        return state with { Units = state.Units.With(Unit, expected) };
    }

    /// <summary>At the beginning of a period.</summary>
    private TimeSpan TimeInState(int t)
    {
        var first = t;
        while (first > 0 && _schedule.On[first - 1] == _schedule.On[t])
        {
            first--;
        }

        var before = first == 0 && _offer.Initial.Running == _schedule.On[t] ? _offer.Initial.TimeInState : TimeSpan.Zero;
        return before + (problem.Periods[t].Start - problem.Periods[first].Start);
    }
}
