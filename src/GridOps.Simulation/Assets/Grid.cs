using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Simulation.Backtesting;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Simulation.Assets;

internal sealed class SimulatedGrid(GridConnection grid) : SimulatedAsset(grid)
{
    public override Source Physics(Surroundings surroundings) => new GridSource(grid, surroundings.Site.TimeZone);

    public override void AddTo(BoundModel bound)
    {
        var zone = bound.Site.TimeZone;
        var selling = grid.Selling;
        var boughtMw = new List<LinearExpression>();
        bound.Inject(t =>
        {
            var period = bound.Periods[t];
            var buyPerMwh = BoundModel.MinutesOf(period).Min(minute => grid.BuyPrice.PerMwhAt(minute, zone));
            var sellPerMwh = BoundModel.MinutesOf(period).Max(minute => selling.PerMwhAt(minute, zone));
            var (inMw, outMw) = bound.AddEitherWay(grid.MaxImportMw, grid.MaxExportMw);
            bound.Model.AddCost(period.Hours * ((buyPerMwh * inMw) - (sellPerMwh * outMw)));
            boughtMw.Add(inMw);
            return inMw - outMw;
        });
        foreach (var charge in grid.DemandCharges)
        {
            AddCharge(bound, charge, boughtMw);
        }
    }

    /// <summary>A mean over several intervals is no higher than the highest of them, so short ones are taken together.</summary>
    private static void AddCharge(BoundModel bound, DemandCharge charge, List<LinearExpression> boughtMw)
    {
        var zone = bound.Site.TimeZone;
        var length = TimeSpan.FromMinutes(charge.Interval.TotalMinutes switch { 5 => 15, 10 => 30, var minutes => minutes });
        var peaksMw = new Dictionary<DateOnly, Variable>();
        foreach (var block in (charge with { Interval = length, When = Timetable.Always }).IntervalsIn(bound.Span, zone))
        {
            var month = DemandCharge.MonthOf(block.Start, zone);
            if (!peaksMw.TryGetValue(month, out var peakMw))
            {
                peakMw = bound.Model.AddVariable();
                peaksMw[month] = peakMw;
            }

            if (BoundModel.MinutesOf(block).All(minute => charge.IsMeasuredIn(charge.IntervalAround(minute, zone), zone)))
            {
                var within = bound.PeriodsIn(block).Where(t => bound.Periods[t].Start >= block.Start && bound.Periods[t].End <= block.End);
                bound.Model.Require(Sum(within.Select(t => bound.Periods[t].Hours * boughtMw[t])) <= block.Hours * peakMw);
            }
        }

        foreach (var month in peaksMw.Keys.Where(each => charge.When.CoversMonth(each.Month)))
        {
            var billedMw = bound.Model.AddVariable();
            bound.Model.AddCost(charge.PricePerMw * billedMw);
            foreach (var back in Enumerable.Range(0, charge.RatchetMonths + 1).Where(back => peaksMw.ContainsKey(month.AddMonths(-back))))
            {
                bound.Model.Require(billedMw >= (back == 0 ? 1 : charge.RatchetShare) * peaksMw[month.AddMonths(-back)]);
            }
        }
    }
}

/// <summary>It bills as a supplier does, from meters of its own.</summary>
internal sealed class GridSource(GridConnection grid, TimeZoneInfo zone) : Source(grid)
{
    private readonly Tariff _selling = grid.Selling;
    private readonly List<DemandMeter> _charged = [.. grid.DemandCharges.Select(charge => new DemandMeter(charge, zone))];
    private readonly DemandMeter _shown = new(
        new DemandCharge("", 0, grid.DemandCharges is [var first, ..] ? first.Interval : Period.QuarterHour),
        zone
    );
    private double _quarterMwh;

    /// <summary>By its start, the import that was declared for a quarter-hour.</summary>
    public Dictionary<DateTimeOffset, double> DeclaredMw { get; } = [];

    /// <summary>The same as it was metered, on a site with a price on deviations.</summary>
    public Dictionary<DateTimeOffset, double> MeteredMw { get; } = [];

    public override AssetTotals Totals => base.Totals with { PeakMw = _shown.HighestMw };

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        (MinMw, MaxMw) = grid.OnlineRange;
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        if (step == TimeSpan.Zero)
        {
            return account;
        }

        var period = new Period(now - step, step);
        var pricePerMwh = (PowerMw > 0 ? grid.BuyPrice : _selling).PerMwhAt(now - (step / 2), zone);
        _shown.Meter(period, PowerMw);
        account = Charge(account, BillItem.Energy, step.TotalHours * pricePerMwh * PowerMw);
        account = Charge(account, BillItem.Demand, _charged.Sum(meter => meter.Meter(period, PowerMw)));
        return grid.DeviationPricePerMwh > 0
            ? Charge(account, BillItem.Deviation, grid.DeviationPricePerMwh * DeviationMwh(period))
            : account;
    }

    /// <summary>That of the quarter-hour which ends in a step; 0 where none does, or nothing was declared for it.</summary>
    private double DeviationMwh(Period step)
    {
        var quarter = Period.QuarterHourAround(step.Start);
        _quarterMwh += PowerMw * step.HoursSharedWith(quarter);
        if (step.End < quarter.End)
        {
            return 0;
        }

        var meanMw = _quarterMwh / quarter.Hours;
        MeteredMw[quarter.Start] = meanMw;
        _quarterMwh = PowerMw * (step.End - quarter.End).TotalHours;
        return quarter.Hours * Math.Abs(meanMw - DeclaredMw.GetValueOrDefault(quarter.Start, meanMw));
    }
}
