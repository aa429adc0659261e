using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment;

/// <summary>When a thermal unit is on: starts, stops, minimum times and start costs.</summary>
internal sealed class UnitStatusModel
{
    private readonly LinearModel _model;
    private readonly IReadOnlyList<Period> _periods;
    private readonly UnitOffer _offer;

    public UnitStatusModel(LinearModel model, IReadOnlyList<Period> periods, UnitOffer offer)
    {
        (_model, _periods, _offer) = (model, periods, offer);
        IsOn = [.. periods.Select(_ => model.AddBinary())];

        // These are whole wherever the status is, so the solver need not branch on them.
        Starts = [.. periods.Select(_ => model.AddVariable(0, 1))];
        Stops = [.. periods.Select(_ => model.AddVariable(0, 1))];

        for (var t = 0; t < periods.Count; t++)
        {
            model.Require((IsOn[t] - WasOn(t)).EqualTo(Starts[t] - Stops[t]));
            FixWhatIsDecided(t);
            RequireMinimumTimes(t);
            PriceStart(t);
        }
    }

    public Variable[] IsOn { get; }

    public Variable[] Starts { get; }

    public Variable[] Stops { get; }

    public LinearExpression WasOn(int t) => t > 0 ? IsOn[t - 1] : _offer.Initial.Running ? 1.0 : 0.0;

    private TimeSpan TimeInInitialState(int t) => _offer.Initial.TimeInState + (_periods[t].Start - _periods[0].Start);

    private void FixWhatIsDecided(int t)
    {
        var (unit, initial, start) = (_offer.Unit, _offer.Initial, _periods[t].Start);
        var previousStart = t > 0 ? _periods[t - 1].Start : DateTimeOffset.MinValue;
        if (!initial.Available)
        {
            _model.Fix(IsOn[t], 0);
        }
        else if (TimeInInitialState(t) < (initial.Running ? unit.MinUpTime : unit.MinDownTime))
        {
            _model.Fix(IsOn[t], initial.Running ? 1 : 0);
        }
        else if (_offer.PromisedStarts.Any(promised => previousStart < promised && promised <= start))
        {
            _model.Fix(IsOn[t], 1);
        }
        else if (start < _offer.EarliestStart)
        {
            _model.Fix(Starts[t], 0);
        }
    }

    /// <summary>The turn-on and turn-off inequalities of Rajan and Takriti (2005), with windows measured in time.</summary>
    private void RequireMinimumTimes(int t)
    {
        _model.Require(Starts[t] + Sum(Within(_offer.Unit.MinUpTime, t).Select(s => Starts[s])) <= IsOn[t]);
        _model.Require(Stops[t] + Sum(Within(_offer.Unit.MinDownTime, t).Select(s => Stops[s])) <= 1 - IsOn[t]);
    }

    /// <summary>Every start pays the coldest price, and gets back the step down to each hotter one that a recent stop earns.</summary>
    private void PriceStart(int t)
    {
        var costs = _offer.Unit.StartCosts;
        if (costs.Count == 0)
        {
            return;
        }

        _model.AddCost(costs[^1].Cost * Starts[t]);
        foreach (var (hotter, colder) in costs.Zip(costs.Skip(1)))
        {
            var isHotter = _model.AddVariable(0, 1);
            _model.AddCost((hotter.Cost - colder.Cost) * isHotter);
            _model.Require(isHotter <= Starts[t]);
            if (_offer.Initial.Running || TimeInInitialState(t) >= colder.After)
            {
                var stops = Within(colder.After, t).Where(s => _periods[t].Start - _periods[s].Start >= _offer.Unit.MinDownTime);
                _model.Require(isHotter <= Sum(stops.Select(s => Stops[s])));
            }
        }
    }

    /// <summary>The earlier periods that began less than a duration before period <paramref name="t"/>.</summary>
    private IEnumerable<int> Within(TimeSpan duration, int t)
    {
        for (var s = t - 1; s >= 0 && _periods[t].Start - _periods[s].Start < duration; s--)
        {
            yield return s;
        }
    }
}
