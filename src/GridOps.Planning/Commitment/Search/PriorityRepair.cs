using GridOps.Domain.Plans;
using GridOps.Planning.Assets.Thermal;

namespace GridOps.Planning.Commitment.Search;

/// <summary>
/// Makes statuses keep each unit's own rules, and switches units on in the order of their cost at full load until demand and
/// reserve are covered. It looks at no schedule's cost.
/// </summary>
internal sealed class PriorityRepair
{
    private readonly UnitLimits[] _limits;
    private readonly int[] _cheapestFirst;
    private readonly double[] _neededMw;
    private readonly double[] _capacityMw;

    /// <summary>By period and one beyond, the hours from the start.</summary>
    private readonly double[] _hours;

    /// <summary>By unit, the first period in which its ramp lets it be off.</summary>
    private readonly int[] _earliestStop;

    public PriorityRepair(CommitmentProblem problem, IReadOnlyList<UnitLimits> limits, double[] neededMw)
    {
        _limits = [.. limits];
        _neededMw = neededMw;
        _capacityMw = new double[neededMw.Length];
        _cheapestFirst =
        [
            .. problem
                .Machines.Index()
                .OrderBy(each => each.Item.Unit.Cost.PerHourAt(each.Item.Unit.MaxPowerMw) / each.Item.Unit.MaxPowerMw)
                .Select(each => each.Index),
        ];
        _hours = [0, .. problem.Periods.Select(period => (period.End - problem.Periods[0].Start).TotalHours)];
        _earliestStop = Array.ConvertAll(_limits, unit =>
            Enumerable.Range(0, neededMw.Length).TakeWhile(t => unit.InitialMw - unit.DownMw.Take(t).Sum() > unit.StopMw[t] + 1e-9).Count()
        );
    }

    public void Apply(bool[][] on)
    {
        for (var t = 0; t < _neededMw.Length; t++)
        {
            _capacityMw[t] = 0;
            for (var unit = 0; unit < on.Length; unit++)
            {
                var wanted = _limits[unit].Forced[t] ?? (on[unit][t] || t < _earliestStop[unit]);
                on[unit][t] = WasOn(on, unit, t)
                    ? !_limits[unit].IsOut[t] && (wanted || !MayChange(on, unit, t))
                    : wanted && TryStart(on, unit, t, _limits[unit].Forced[t] == true);
                _capacityMw[t] += on[unit][t] ? MaxMw(unit, t) : 0;
            }

            for (var rank = 0; rank < on.Length && _capacityMw[t] < _neededMw[t] - 1e-9; rank++)
            {
                var unit = _cheapestFirst[rank];
                if (!on[unit][t] && !_limits[unit].IsOut[t] && (WasOn(on, unit, t) || TryStart(on, unit, t, isNeeded: true)))
                {
                    (on[unit][t], _capacityMw[t]) = (true, _capacityMw[t] + MaxMw(unit, t));
                }
            }
        }
    }

    /// <summary>Wishes units off, dearest first, wherever the rest cover the need. Their own rules are then to be applied again.</summary>
    public void Shed(bool[][] on, int from, int to)
    {
        for (var rank = on.Length - 1; rank >= 0; rank--)
        {
            for (var (unit, t) = (_cheapestFirst[rank], from); t <= to; t++)
            {
                if (on[unit][t] && _capacityMw[t] - MaxMw(unit, t) >= _neededMw[t] - 1e-9)
                {
                    (on[unit][t], _capacityMw[t]) = (false, _capacityMw[t] - MaxMw(unit, t));
                }
            }
        }
    }

    private double MaxMw(int unit, int t) => _limits[unit].Offer.Unit.MinPowerMw + _limits[unit].RangeMw[t];

    private bool WasOn(bool[][] on, int unit, int t) => t > 0 ? on[unit][t - 1] : _limits[unit].Offer.Initial.Running;

    /// <summary>The first period of the run that lasts until this one.</summary>
    private int RunStart(bool[][] on, int unit, int t) => on[unit].AsSpan(0, t).LastIndexOf(!WasOn(on, unit, t)) + 1;

    private bool MayChange(bool[][] on, int unit, int t)
    {
        var (offer, wasOn, first) = (_limits[unit].Offer, WasOn(on, unit, t), RunStart(on, unit, t));
        var hours = _hours[t] - _hours[first] + (first == 0 && offer.Initial.Running == wasOn ? offer.Initial.TimeInState.TotalHours : 0);
        return hours >= (wasOn ? offer.Unit.MinUpTime : offer.Unit.MinDownTime).TotalHours - 1e-9
            && (
                offer.MaxSwitchings is not { } most
                || Enumerable.Range(0, t).Count(earlier => on[unit][earlier] != WasOn(on, unit, earlier)) < most
            );
    }

    /// <summary>A unit that is needed before it may start again is not stopped after all.</summary>
    private bool TryStart(bool[][] on, int unit, int t, bool isNeeded)
    {
        if (_limits[unit].MayStart[t] && MayChange(on, unit, t))
        {
            return true;
        }

        var first = RunStart(on, unit, t);
        if (!isNeeded || !WasOn(on, unit, first) || _limits[unit].IsOut.AsSpan(first..(t + 1)).Contains(true))
        {
            return false;
        }

        for (var filled = first; filled < t; filled++)
        {
            (on[unit][filled], _capacityMw[filled]) = (true, _capacityMw[filled] + MaxMw(unit, filled));
        }

        return true;
    }
}
