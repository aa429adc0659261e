using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Simulation.Backtesting;

/// <summary>
/// The stores hold the import under a limit for each demand charge, and keep a share of their energy for that, which they refill under
/// the limits. The rest follows the load. A limit is the lowest that would have held on recent days, or the month's peak if that is higher.
/// </summary>
internal sealed class PeakShaving(Site site, Profiles history, DateTimeOffset start, double kept)
    : StoreRule(Invariant($"peak shaving (keeping {kept:0%})"))
{
    private const int QuartersBack = 28 * 96;

    /// <summary>The dearest comes first, so that the others' limits are found with its own in force.</summary>
    private readonly List<Limit> _limits =
    [
        .. site.Grid!.DemandCharges.OrderByDescending(each => each.PricePerMw).Select(each => new Limit(each)),
    ];
    private DateTimeOffset _before = start;

    public override double MostMw(Moment now)
    {
        foreach (var limit in _limits.Where(each => !each.Interval.Contains(now.Time)))
        {
            Begin(limit, limit.Charge.IntervalAround(now.Time, site.TimeZone));
        }

        var billed = _limits.FindAll(each => each.Charge.IsBilledIn(each.Interval, site.TimeZone));
        var limitMw = billed.Select(each => each.Mw).Append(0.9 * site.Grid!.MaxImportMw).Min();
        var spareMw = (now.ShareFull - kept) * now.WindowMwh / site.Cadences.RealTime.TotalHours;
        var mostMw = Math.Min(now.FirmMw, Math.Max(now.NetMw - limitMw, Math.Max(spareMw, -now.GridChargeMw)));
        foreach (var limit in billed)
        {
            limit.ImportMwh += Math.Max(0, now.NetMw - mostMw) * (now.Time - _before).TotalHours;
        }

        _before = now.Time;
        return mostMw;
    }

    private void Begin(Limit limit, Period interval)
    {
        var month = DemandCharge.MonthOf(interval.Start, site.TimeZone);
        limit.Mw = month == limit.Month ? Math.Max(limit.Mw, limit.ImportMwh / interval.Hours) : LowestMw(limit, interval.Start);
        limit.Month = month;
        limit.Interval = interval;
        limit.ImportMwh = 0;
    }

    /// <summary>By halving. With nothing on record it is 0, and the first peaks raise it.</summary>
    private double LowestMw(Limit limit, DateTimeOffset until)
    {
        var series = history.InMw(site);
        var dearer = _limits
            .TakeWhile(each => each != limit)
            .Where(each => each.Charge.When.CoversMonth(site.TimeZone.WallClock(until).Month));
        var quarters = (
            from back in Enumerable.Range(1, QuartersBack).Reverse()
            let instant = until - ((back - 0.5) * Period.QuarterHour)
            let demandMw = series[SuppliedForecast.LoadSeries].InterpolatedAt(instant)
            where demandMw is not null
            let netMw = demandMw.Value - site.Renewables.Sum(plant => series[plant.Name].InterpolatedAt(instant) ?? 0)
            let clock = site.TimeZone.WallClock(instant)
            let otherMw = dearer.Where(each => each.Charge.When.CoversDayAndTime(clock)).Min(each => (double?)each.Mw)
            select new Quarter(netMw, limit.Charge.When.CoversDayAndTime(clock), otherMw ?? double.PositiveInfinity)
        ).ToList();
        var lowMw = 0.0;
        var highMw = quarters.Select(each => each.NetMw).Append(0).Max();
        while (highMw - lowMw > 1e-3 * site.ScaleMw)
        {
            var middleMw = (lowMw + highMw) / 2;
            (lowMw, highMw) = Holds(quarters, middleMw) ? (lowMw, middleMw) : (middleMw, highMw);
        }

        return highMw;
    }

    private bool Holds(List<Quarter> quarters, double limitMw)
    {
        var windowMwh = site.Storage.Sum(store =>
            (store.MaxSoc - Math.Max(store.MinSoc, store.BackupSoc)) * store.CapacityMwh * store.DischargeEfficiency
        );
        var efficiency = site.Storage.Average(store => store.ChargeEfficiency * store.DischargeEfficiency);
        var chargeMw = site.Storage.Sum(store => store.MaxChargeMw);
        var dischargeMw = site.Storage.Sum(store => store.MaxDischargeMw);
        var energyMwh = kept * windowMwh;
        foreach (var (netMw, counts, otherLimitMw) in quarters)
        {
            var givenMw = Math.Max(netMw - (counts ? Math.Min(limitMw, otherLimitMw) : otherLimitMw), -chargeMw);
            energyMwh = Math.Min(kept * windowMwh, energyMwh - (Period.QuarterHour.TotalHours * givenMw * (givenMw > 0 ? 1 : efficiency)));
            if (energyMwh < 0 || givenMw > dischargeMw)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A past quarter-hour: its net load, whether the charge counts in it, and the least limit of the dearer charges.</summary>
    private readonly record struct Quarter(double NetMw, bool Counts, double OtherLimitMw);

    /// <summary>One charge's limit in a month, and what its running interval has had.</summary>
    private sealed class Limit(DemandCharge charge)
    {
        public DemandCharge Charge => charge;

        public double Mw { get; set; }

        public DateOnly Month { get; set; }

        public Period Interval { get; set; }

        public double ImportMwh { get; set; }
    }
}
