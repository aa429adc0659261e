using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>How many of some identical units are on: starts, stops, minimum times and what switching costs, (2) to (5).</summary>
internal sealed class UnitStatusModel
{
    private readonly LinearModel _model;
    private readonly IReadOnlyList<Period> _periods;
    private readonly UnitLimits _limits;
    private readonly int _count;

    public UnitStatusModel(LinearModel model, IReadOnlyList<Period> periods, UnitLimits limits, int count, bool?[]? held)
    {
        _model = model;
        _periods = periods;
        _limits = limits;
        _count = count;
        IsOn =
        [
            .. periods.Select(
                (_, t) => (limits.Forced[t] ?? held?[t]) is { } on ? (on ? count : 0) : (LinearExpression)model.AddInteger(count)
            ),
        ];
        Starts = new LinearExpression[periods.Count];
        Stops = new LinearExpression[periods.Count];
        for (var t = 0; t < periods.Count; t++)
        {
            AddSwitches(t);
            RequireMinimumTimes(t);
        }

        PriceSwitches();
        if (Offer.MaxSwitchings is { } most)
        {
            // The stop for an outage is not the plan's choice.
            model.Require(Sum(Starts) + Sum(Stops.Where((_, t) => !limits.IsOut[t])) <= most);
        }
    }

    public LinearExpression[] IsOn { get; }

    public LinearExpression[] Starts { get; }

    public LinearExpression[] Stops { get; }

    private UnitOffer Offer => _limits.Offer;

    public LinearExpression WasOn(int t) =>
        t > 0 ? IsOn[t - 1]
        : Offer.Initial.Running ? _count
        : 0;

    /// <summary>Whether a unit that starts in one period must still be on in a later one.</summary>
    public bool HoldsOn(int start, int later) =>
        later < _periods.Count
        && _periods[later].Start - _periods[start].Start < Offer.Unit.MinUpTime
        && !_limits.IsOut.AsSpan(start..(later + 1)).Contains(true);

    /// <summary>
    /// Moves the hot price of its starts onto a whole count of them. Beside a store, the relaxation runs a unit at a steady fraction
    /// and pays for a fraction of one start, and a branch on that count does more than many on its statuses.
    /// </summary>
    public void CountStarts()
    {
        var starts = Sum(Starts);
        var count = _model.AddInteger(_count * _periods.Count);
        _model.Require(starts <= count);
        _model.AddCost(Offer.Unit.StartCostAfter(TimeSpan.Zero) * (count - starts));
    }

    /// <summary>For one unit these are whole wherever the status is, so the solver need not branch on them.</summary>
    private void AddSwitches(int t)
    {
        var before = WasOn(t);
        var now = IsOn[t];
        if (before.AsConstant == 0 || now.AsConstant == _count)
        {
            Starts[t] = now - before;
            Stops[t] = Zero;
        }
        else if (now.AsConstant == 0 || before.AsConstant == _count)
        {
            Starts[t] = Zero;
            Stops[t] = before - now;
        }
        else
        {
            (Starts[t], Stops[t]) =
                _count > 1
                    ? (_model.AddInteger(_count), _model.AddInteger(_count))
                    : (_model.AddVariable(0, _count), _model.AddVariable(0, _count));
            _model.Require((now - before).EqualTo(Starts[t] - Stops[t]));
        }

        if (!_limits.MayStart[t])
        {
            _model.Require(Starts[t] <= 0);
        }
    }

    /// <summary>The turn-on and turn-off inequalities of Rajan and Takriti (2005), with windows measured in time.</summary>
    private void RequireMinimumTimes(int t)
    {
        var starts = Starts[t];
        var stops = Stops[t];
        for (var s = t - 1; s >= 0 && !_limits.IsOut[t] && !_limits.IsOut[s] && Since(s, t) < Offer.Unit.MinUpTime; s--)
        {
            starts = Starts[s].AsConstant == 0 ? starts : starts + Starts[s];
        }

        for (var s = t - 1; s >= 0 && Since(s, t) < Offer.Unit.MinDownTime; s--)
        {
            stops = Stops[s].AsConstant == 0 ? stops : stops + Stops[s];
        }

        _model.Require(starts <= IsOn[t]);
        _model.Require(stops <= _count - IsOn[t]);
    }

    /// <summary>
    /// Every start pays the coldest price, and gets some back where it is matched with a recent stop. This is the matching
    /// formulation of Knueven, Ostrowski and Watson (2020), which also holds for a group.
    /// </summary>
    private void PriceSwitches()
    {
        var unit = Offer.Unit;
        var initial = Offer.Initial;
        var coldest = unit.StartCostAfter(TimeSpan.MaxValue);
        _model.AddCost((coldest * Sum(Starts)) + (unit.StopCost * Sum(Stops.Where((_, t) => t > 0 || initial.Available))));

        var matches = new List<(int Stop, int Start, Variable Count)>();
        for (var t = 0; t < _periods.Count && unit.StartCosts.Count > 1; t++)
        {
            for (var s = t - 1; s >= -1 && Starts[t].AsConstant != 0; s--)
            {
                var timeOff = s >= 0 ? Since(s, t) : initial.TimeInState + Since(0, t);
                if (timeOff >= unit.StartCosts[^1].After)
                {
                    break;
                }

                if (timeOff >= unit.MinDownTime && StopsOf(s).AsConstant != 0)
                {
                    matches.Add((s, t, _model.AddVariable(0, _count)));
                    _model.AddCost((unit.StartCostAfter(timeOff) - coldest) * matches[^1].Count);
                }
            }
        }

        foreach (var start in matches.GroupBy(match => match.Start, match => match.Count))
        {
            _model.Require(Sum(start) <= Starts[start.Key]);
        }

        foreach (var stop in matches.GroupBy(match => match.Stop, match => match.Count))
        {
            _model.Require(Sum(stop) <= StopsOf(stop.Key));
        }

        // The stop before the horizon has the index -1.
        LinearExpression StopsOf(int s) =>
            s >= 0 ? Stops[s]
            : initial.Running ? 0
            : _count;
    }

    private TimeSpan Since(int earlier, int t) => _periods[t].Start - _periods[earlier].Start;
}
