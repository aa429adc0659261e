using GridOps.Domain.Assets;
using GridOps.Domain.Time;

namespace GridOps.Simulation;

/// <summary>The supplier's meter for one demand charge. A month is charged in full as soon as it has begun.</summary>
internal sealed class DemandMeter(DemandCharge charge, TimeZoneInfo zone)
{
    private readonly Dictionary<DateOnly, double> _peaksMw = [];
    private Period _interval;
    private DateOnly _month;
    private bool _counts;
    private double _importMwh;
    private double _billedMw;

    public double HighestMw => _peaksMw.Values.DefaultIfEmpty().Max();

    /// <summary>Returns what a step adds to the bill.</summary>
    public double Meter(Period step, double powerMw)
    {
        var amount = 0.0;
        for (var from = step.Start; from < step.End; from = _interval.End)
        {
            if (!_interval.Contains(from))
            {
                amount += Begin(charge.IntervalAround(from, zone));
            }

            _importMwh += Math.Max(0, powerMw) * step.HoursSharedWith(_interval);
            if (_counts && _importMwh / _interval.Hours > _peaksMw.GetValueOrDefault(_month))
            {
                _peaksMw[_month] = _importMwh / _interval.Hours;
                amount += BillUpTo(_peaksMw[_month]);
            }
        }

        return amount;
    }

    private double Begin(Period interval)
    {
        var month = DemandCharge.MonthOf(interval.Start, zone);
        _billedMw = month == _month ? _billedMw : 0;
        _month = month;
        _interval = interval;
        _counts = charge.IsMeasuredIn(interval, zone);
        _importMwh = 0;
        var earlierMw = _peaksMw.Where(each => each.Key < month && each.Key >= month.AddMonths(-charge.RatchetMonths));
        return BillUpTo(charge.RatchetShare * earlierMw.Select(each => each.Value).DefaultIfEmpty().Max());
    }

    private double BillUpTo(double peakMw)
    {
        var riseMw = Math.Max(0, peakMw - _billedMw);
        _billedMw += riseMw;
        return charge.When.CoversMonth(_month.Month) ? charge.PricePerMw * riseMw : 0;
    }
}
