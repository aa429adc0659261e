using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>
/// What a thermal unit, or a group of identical ones, produces and holds in reserve. The rows are those of the tight formulation of
/// Knueven, Ostrowski and Watson (2020): output above the minimum, with every limit scaled by the status and its changes,
/// (6) to (9).
/// </summary>
internal sealed class UnitModel : AssetModel
{
    private readonly LinearModel _model;
    private readonly UnitLimits _limits;
    private readonly LinearExpression[] _outputMw;
    private readonly LinearExpression[] _reserveMw;

    /// <param name="model">Where the rows go.</param>
    /// <param name="refinements">The problem.</param>
    /// <param name="members">The units' indexes in it.</param>
    /// <param name="restriction">Null where all is open.</param>
    public UnitModel(LinearModel model, Refinements refinements, int[] members, UnitRestriction? restriction)
        : base(refinements.Limits[members[0]].Offer)
    {
        var periods = refinements.Problem.Periods;
        var sharesRamp = refinements.Problem.Reserve.SharesRamp;
        _model = model;
        _limits = refinements.Limits[members[0]];
        Members = members;
        Status = new UnitStatusModel(model, periods, _limits, members.Length, restriction?.Status);
        _outputMw = new LinearExpression[periods.Count];
        _reserveMw = new LinearExpression[periods.Count];
        for (var t = 0; t < periods.Count; t++)
        {
            _outputMw[t] = Zero;
            _reserveMw[t] = Zero;
            if (Status.IsOn[t].AsConstant != 0)
            {
                var window = Status.IsOn[t].AsConstant == 1 ? restriction?.OutputMw?[t] : null;
                _outputMw[t] = AddOutput(refinements.SegmentsOf(members[0], t), periods[t].Hours, t, window ?? (0, _limits.RangeMw[t]));
                _reserveMw[t] = Capped(AddCeiling(t, sharesRamp) - _outputMw[t], t);
            }

            if (_limits.DownMw[t] < _limits.FullRangeMw || (t == 0 && _limits.StopMw[0] < _limits.FullRangeMw))
            {
                var allowedMw = (_limits.DownMw[t] * Status.WasOn(t)) + ((_limits.StopMw[t] - _limits.DownMw[t]) * Status.Stops[t]);
                model.Require(Before(t) - _outputMw[t] <= allowedMw);
            }
        }
    }

    public int[] Members { get; }

    public ThermalUnit Unit => _limits.Offer.Unit;

    public UnitStatusModel Status { get; }

    public override LinearExpression InjectionMw(int t) => (Unit.MinPowerMw * Status.IsOn[t]) + _outputMw[t];

    public override LinearExpression AddRoomUpMw(int t) => _reserveMw[t];

    public override LinearExpression AddRoomDownMw(int t) => Capped(_outputMw[t], t);

    public override LinearExpression BeyondPinMw(int t, double pinnedMw) => InjectionMw(t) - (pinnedMw * Status.IsOn[t]);

    public override IAssetSchedule Read(MilpSolution solution, UnitSchedule? machine) =>
        machine ?? throw new ArgumentNullException(nameof(machine));

    /// <summary>The members that are on share the output equally, which is cheapest on a convex curve.</summary>
    public IEnumerable<(int Unit, double[] PowerMw, bool[] On)> ReadMembers(MilpSolution solution, CommitmentProblem problem)
    {
        var on = UnitGroups.Split(_limits.Offer, Members.Length, problem.Periods, Whole(Status.Starts), Whole(Status.Stops));
        var eachMw = _outputMw
            .Select(
                (output, t) =>
                    solution[Status.IsOn[t]] is var count and > 0.5
                        ? Unit.MinPowerMw + Math.Clamp(solution[output] / Math.Round(count), 0, _limits.RangeMw[t])
                        : 0
            )
            .ToList();
        return Members.Select((unit, member) => (unit, on[member].Select((isOn, t) => isOn ? eachMw[t] : 0).ToArray(), on[member]));

        int[] Whole(LinearExpression[] counts) => Array.ConvertAll(counts, count => (int)Math.Round(solution[count]));
    }

    private LinearExpression Before(int t) => t > 0 ? _outputMw[t - 1] : Members.Length * _limits.InitialMw;

    private LinearExpression Capped(LinearExpression roomMw, int t) =>
        _limits.Offer.IsPinned(t) ? Zero
        : Unit.MaxReserveMw < _limits.FullRangeMw ? _model.AddMinimum(roomMw, Unit.MaxReserveMw * Status.IsOn[t])
        : roomMw;

    /// <summary>Each segment is bounded by the status (Garver 1962), less what a start or the next stop rules out of it.</summary>
    private LinearExpression AddOutput(CostSegments curve, double hours, int t, (double Least, double Most) windowMw)
    {
        _model.AddCost(hours * curve.PerHourAt(windowMw.Least) * Status.IsOn[t]);
        var parts = new List<LinearExpression> { windowMw.Least };
        var cornerMw = 0.0;
        foreach (var (widthMw, pricePerMwh) in curve.Segments)
        {
            var fromMw = Math.Max(cornerMw, windowMw.Least);
            var toMw = Math.Min(cornerMw += widthMw, windowMw.Most);
            if (toMw > fromMw + 1e-9)
            {
                var segmentMw = _model.AddVariable(0, Members.Length * (toMw - fromMw));
                _model.AddCost(hours * pricePerMwh * segmentMw);
                Array.ForEach(Within(t, fromMw, toMw, _limits.StopMw), limit => _model.Require(segmentMw <= limit));
                parts.Add(segmentMw);
            }
        }

        var outputMw = Sum(parts);
        if (_limits.UpMw[t] < _limits.FullRangeMw || _limits.DownMw[t] < _limits.FullRangeMw || windowMw.Least > 0)
        {
            Array.ForEach(AlongRamps(t, _limits.StopMw, looksAhead: true), limit => _model.Require(outputMw <= limit));
        }

        return outputMw;
    }

    /// <summary>The most that output and reserve come to together.</summary>
    private LinearExpression AddCeiling(int t, bool sharesRamp)
    {
        LinearExpression[] byRamp =
            _limits.UpMw[t] < _limits.FullRangeMw
                ? [Before(t) + (_limits.UpMw[t] * Status.IsOn[t]) + ((_limits.StartMw[t] - _limits.UpMw[t]) * Status.Starts[t])]
                : [];
        if (!sharesRamp)
        {
            Array.ForEach(byRamp, limit => _model.Require(_outputMw[t] <= limit));
            return _limits.RangeMw[t] * Status.IsOn[t];
        }

        var ceilingMw = _model.AddMinimum([.. AlongRamps(t, _limits.StopCeilingMw, looksAhead: false), .. byRamp]);
        _model.Require(_outputMw[t] <= ceilingMw);
        return ceilingMw;
    }

    /// <summary>Limits on the part of the output between two levels. A unit that may run for one period alone needs two.</summary>
    private LinearExpression[] Within(int t, double fromMw, double toMw, double[] stopMw)
    {
        var isLast = t + 1 == _outputMw.Length;
        var startCutMw = CutBy(_limits.StartMw[t]);
        var stopCutMw = isLast ? 0 : CutBy(stopMw[t + 1]);
        var wholeMw = (toMw - fromMw) * Status.IsOn[t];
        var starts = Status.Starts[t];
        var stops = isLast ? Zero : Status.Stops[t + 1];
        return startCutMw == 0 || stopCutMw == 0 || Status.HoldsOn(t, t + 1)
            ? [wholeMw - (startCutMw * starts) - (stopCutMw * stops)]
            :
            [
                wholeMw - (startCutMw * starts) - (Math.Max(0, stopCutMw - startCutMw) * stops),
                wholeMw - (stopCutMw * stops) - (Math.Max(0, startCutMw - stopCutMw) * starts),
            ];

        double CutBy(double limitMw) => toMw - Math.Clamp(limitMw, fromMw, toMw);
    }

    /// <summary>
    /// Limits on the whole range that also know how far the unit can have ramped since an earlier start, and how far it must come
    /// down for a later stop. Its minimum up time lets at most one of these happen.
    /// </summary>
    private LinearExpression[] AlongRamps(int t, double[] stopMw, bool looksAhead)
    {
        var rangeMw = _limits.RangeMw[t];
        var limits = Within(t, 0, _limits.RangeMw[t], stopMw);
        if (limits is not [var limitMw])
        {
            return limits;
        }

        var first = t;
        var rampedMw = 0.0;
        while (
            first > 0
            && Status.HoldsOn(first - 1, Math.Min(t + 1, _outputMw.Length - 1))
            && _limits.StartMw[first - 1] + (rampedMw += _limits.UpMw[first]) is var reachMw
            && reachMw < rangeMw
        )
        {
            limitMw -= (rangeMw - reachMw) * Status.Starts[--first];
        }

        rampedMw = 0;
        for (
            var stop = t + 2;
            looksAhead && Status.HoldsOn(first, stop) && stopMw[stop] + (rampedMw += _limits.DownMw[stop - 1]) < rangeMw;
            stop++
        )
        {
            limitMw -= (rangeMw - stopMw[stop] - rampedMw) * Status.Stops[stop];
        }

        return [limitMw];
    }
}
