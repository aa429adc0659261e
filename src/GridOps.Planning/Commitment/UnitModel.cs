using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment;

/// <summary>What a thermal unit produces: limits, ramps and running cost.</summary>
internal sealed class UnitModel
{
    private readonly LinearExpression[] _aboveMinimumMw;

    public UnitModel(LinearModel model, IReadOnlyList<Period> periods, UnitOffer offer)
    {
        Offer = offer;
        Status = new UnitStatusModel(model, periods, offer);
        var curve = CostSegments.Of(offer.Unit);
        _aboveMinimumMw = [.. periods.Select((period, t) => AddOutput(model, curve, period, Status.IsOn[t]))];
        if (offer.Initial.Available)
        {
            for (var t = 0; t < periods.Count; t++)
            {
                RequireRamps(model, periods[t], t);
            }
        }
    }

    public UnitOffer Offer { get; }

    public UnitStatusModel Status { get; }

    private double RangeMw => Offer.Unit.MaxPowerMw - Offer.Unit.MinPowerMw;

    public LinearExpression PowerMw(int t) => (Offer.Unit.MinPowerMw * Status.IsOn[t]) + _aboveMinimumMw[t];

    public LinearExpression RoomUpMw(int t) => (RangeMw * Status.IsOn[t]) - _aboveMinimumMw[t];

    public LinearExpression RoomDownMw(int t) => _aboveMinimumMw[t];

    public UnitSchedule Read(MilpSolution solution)
    {
        bool[] on = [.. Status.IsOn.Select(isOn => solution[isOn] > 0.5)];
        var powerMw = on.Select((isOn, t) => isOn ? Offer.Unit.MinPowerMw + Math.Clamp(solution[_aboveMinimumMw[t]], 0, RangeMw) : 0);
        return new UnitSchedule(Offer.Unit.Name, on, [.. powerMw]);
    }

    /// <summary>Each segment is bounded by the status (Garver 1962), which is the tightest form for one period.</summary>
    private static LinearExpression AddOutput(LinearModel model, CostSegments curve, Period period, Variable isOn)
    {
        model.AddCost(period.Hours * curve.CostAtMinimumPerHour * isOn);
        var outputMw = LinearExpression.Zero;
        foreach (var segment in curve.Segments)
        {
            var segmentMw = model.AddVariable(0, segment.WidthMw);
            model.Require(segmentMw <= segment.WidthMw * isOn);
            model.AddCost(period.Hours * segment.PricePerMwh * segmentMw);
            outputMw += segmentMw;
        }

        return outputMw;
    }

    /// <summary>Ramps apply above the minimum, so a unit starts at it and returns to it before it stops.</summary>
    private void RequireRamps(LinearModel model, Period period, int t)
    {
        // A measured output outside the limits ramps from the nearest limit, which is how the plan recovers from it.
        var initialMw = Offer.Initial.Running ? Math.Clamp(Offer.Initial.PowerMw - Offer.Unit.MinPowerMw, 0, RangeMw) : 0;
        var riseMw = _aboveMinimumMw[t] - (t > 0 ? _aboveMinimumMw[t - 1] : initialMw);
        var upMw = Offer.Unit.RampUpMwPerMin * period.Duration.TotalMinutes;
        var downMw = Offer.Unit.RampDownMwPerMin * period.Duration.TotalMinutes;
        if (upMw < RangeMw)
        {
            model.Require(riseMw <= upMw * Status.IsOn[t]);
        }

        if (downMw < RangeMw)
        {
            model.Require(riseMw >= -downMw * Status.WasOn(t));
        }
    }
}
