using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Simulation.Backtesting;

/// <summary>What a rule for the stores goes by.</summary>
/// <param name="Time">Now.</param>
/// <param name="NetMw">The demand, less what PV and wind have available.</param>
/// <param name="Stores">Those that are available.</param>
/// <param name="RunningMw">The ratings of the thermal units that are running.</param>
internal sealed record Moment(DateTimeOffset Time, double NetMw, List<FollowingStore> Stores, double RunningMw)
{
    public double FirmMw => Stores.Sum(store => store.FirmMw);

    public double WindowMwh => Stores.Sum(store => store.WindowMwh);

    /// <summary>Of the stores' windows.</summary>
    public double ShareFull => Stores.Sum(store => store.HeldMwh) / Math.Max(1e-9, WindowMwh);

    /// <summary>What the stores that may charge from the grid can take.</summary>
    public double GridChargeMw => Stores.Where(store => !store.Unit.TakesOnlySurplus).Sum(store => store.ChargeMw);
}

/// <summary>
/// How the rival uses its stores. This one gives all that they can and charges only from a surplus, which is self-consumption on a grid
/// and load following on an island.
/// </summary>
internal class StoreRule(string name)
{
    public string Name => name;

    /// <summary>Whether the gensets that run are to go on running, whatever the stores could give.</summary>
    public virtual bool KeepsUnitsOn => false;

    /// <summary>The rules that are worth trying on a site. Each has a state of its own, so it serves for one run.</summary>
    public static List<StoreRule> For(Site site, Profiles history, Period span)
    {
        if (site.Grid is not { } grid)
        {
            return site.Storage.Count > 0 && site.Units.Count > 0
                ? [new("load following"), new CycleCharging(site)]
                : [new("load following")];
        }

        List<StoreRule> rules = [new("self-consumption")];
        var hours = Enumerable.Range(0, (int)span.Hours).Select(hour => span.Start.AddHours(hour + 0.5));
        if (site.Storage.Count > 0 && hours.Select(hour => grid.BuyPrice.PerMwhAt(hour, site.TimeZone)).Distinct().Skip(1).Any())
        {
            rules.AddRange(new TimeOfUse(site, filled: 0.5), new TimeOfUse(site, filled: 1));
        }

        if (site.Storage.Count > 0 && grid.DemandCharges.Count > 0)
        {
            rules.AddRange(new PeakShaving(site, history, span.Start, kept: 0.5), new PeakShaving(site, history, span.Start, kept: 0.95));
        }

        return rules;
    }

    /// <summary>The most that the stores are to give. Below 0, they charge even if that takes import or fuel.</summary>
    public virtual double MostMw(Moment now) => now.FirmMw;
}

/// <summary>In each day's cheapest hours the stores rest, and fill to a set level. In the others they follow the load.</summary>
internal sealed class TimeOfUse(Site site, double filled) : StoreRule(Invariant($"time of use (filling to {filled:0%})"))
{
    /// <summary>The cheap hours are those within this share of the day's range from its lowest price.</summary>
    private const double Cheap = 0.25;

    private Period _day;
    private double _cheapPerMwh;
    private double _cheapHours;

    public override double MostMw(Moment now)
    {
        var grid = site.Grid!;
        if (!_day.Contains(now.Time))
        {
            Learn(site.TimeZone.Day(site.TimeZone.DateOf(now.Time)), grid);
        }

        if (grid.BuyPrice.PerMwhAt(now.Time, site.TimeZone) > _cheapPerMwh || now.NetMw > grid.MaxImportMw)
        {
            return now.FirmMw;
        }

        var chargeMw = Math.Min(1.25 * filled * now.WindowMwh / _cheapHours, 0.9 * grid.MaxImportMw - now.NetMw);
        return Math.Min(now.FirmMw, now.ShareFull < filled ? -Math.Clamp(chargeMw, 0, now.GridChargeMw) : 0);
    }

    /// <summary>No hour is cheap where the day's dearest would not pay for the losses and the wear.</summary>
    private void Learn(Period day, GridConnection grid)
    {
        var prices = day.Samples().Select(instant => grid.BuyPrice.PerMwhAt(instant, site.TimeZone)).ToList();
        var worthPerMwh = site.Storage.Max(store =>
            (prices.Max() - store.WearCostPerMwh) * store.ChargeEfficiency * store.DischargeEfficiency
        );
        _day = day;
        _cheapPerMwh = Math.Min(double.Lerp(prices.Min(), prices.Max(), Cheap), worthPerMwh - 1e-6);
        _cheapHours = day.Hours * prices.Count(price => price <= _cheapPerMwh) / prices.Count;
    }
}

/// <summary>A genset that has to run while the stores are low runs at full load, until they are nearly full.</summary>
internal sealed class CycleCharging(Site site) : StoreRule("cycle charging")
{
    private const double Low = 0.4;
    private const double Full = 0.8;

    private bool _isCharging;

    public override bool KeepsUnitsOn => _isCharging;

    public override double MostMw(Moment now)
    {
        var isNeeded = now.RunningMw > 0 && now.NetMw > now.FirmMw;
        _isCharging = now.RunningMw > 0 && now.NetMw > 0 && (_isCharging ? now.ShareFull < Full : isNeeded && now.ShareFull < Low);
        var spareMw = now.RunningMw - now.NetMw - site.Reserve.HeadroomUpMw;
        return _isCharging ? Math.Min(now.FirmMw, -spareMw) : now.FirmMw;
    }
}
