using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Operations.Recording;
using GridOps.Planning.Forecasting;
using GridOps.Simulation.Backtesting;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Simulation.Reporting;

/// <summary>The backtest's rival, run on the demand, weather and prices that were recorded, and set against what the plant cost.</summary>
internal sealed class RivalReplay
{
    /// <summary>A quarter-hour counts, for both, where this share of it was recorded.</summary>
    private const double Recorded = 0.9;

    /// <summary>The records are means of quarter-hours, so finer steps would show the rival nothing more.</summary>
    private static readonly TimeSpan Step = TimeSpan.FromMinutes(5);

    private readonly string _rule;
    private readonly List<(DateTimeOffset Start, double Cost, double RivalCost)> _quarters = [];
    private readonly double _demandCost;
    private readonly double _rivalsDemandCost;

    private RivalReplay(Site site, Ledger ledger, List<DateTimeOffset> counted, CancellationToken cancellation)
    {
        var span = new Period(counted[0], counted[^1] + Period.QuarterHour - counted[0]);
        var backtest = new Backtest(AsFound(site, ledger, span), ProfilesOf(site, ledger, span), span, NullLogger.Instance)
        {
            RivalsLongestStep = Step,
        };
        var rival = backtest.Rules(cancellation);
        var soFar = rival.Samples.ToDictionary(sample => sample.Time, sample => sample.Cost - sample.DemandCost);
        var stores = site.Assets.Where(asset => asset.Window is not null).ToList();
        var meters = (site.Grid?.DemandCharges ?? []).Select(charge => new DemandMeter(charge, site.TimeZone)).ToList();
        foreach (var start in counted)
        {
            var cost = Enum.GetValues<BillItem>().Sum(item => Amount(TrendNames.Of(item), start));
            cost -= stores.Sum(store => backtest.WorthPerMwh(store) * Amount(TrendNames.Of(store.Name, LedgerItem.StoredMwh), start));
            if (site.Grid is { } grid)
            {
                var importMw = Amount(TrendNames.Of(grid.Name, LedgerItem.GivenMwh), start) / Period.QuarterHour.TotalHours;
                cost += ledger.DeviationCost(grid, start);
                _demandCost += meters.Sum(meter => meter.Meter(new Period(start, Period.QuarterHour), importMw));
            }

            _quarters.Add((start, cost, soFar[start + Period.QuarterHour] - soFar.GetValueOrDefault(start)));
        }

        _rule = rival.Rule ?? "";
        _rivalsDemandCost = rival.Samples[^1].DemandCost;

        // A quarter-hour's samples may stand for a little more or less than it, and the rival's steps never do.
        double Amount(string name, DateTimeOffset start) => Period.QuarterHour.TotalHours * ledger.At(name, start)?.Mean ?? 0;
    }

    /// <summary>Null where less than an hour of the span was recorded.</summary>
    /// <param name="site">As it is now.</param>
    /// <param name="ledger">Of the span, and of the weeks before it, from which the rival sets its limits.</param>
    /// <param name="span">Within one month.</param>
    /// <param name="cancellation">Ends it with an exception.</param>
    public static RivalReplay? Of(Site site, Ledger ledger, Period span, CancellationToken cancellation)
    {
        var counted = ledger.Quarters(TrendNames.Demand, span).Where(IsWhole).Select(each => each.Time).ToList();
        return counted.Count < 4 ? null : new RivalReplay(site, ledger, counted, cancellation);
    }

    /// <summary>Null where no quarter-hour of the span counts.</summary>
    public Saving? SavingIn(Period span, bool withDemandCharges)
    {
        var quarters = _quarters.FindAll(each => span.Contains(each.Start));
        var cost = quarters.Sum(each => each.Cost) + (withDemandCharges ? _demandCost : 0);
        var rivalCost = quarters.Sum(each => each.RivalCost) + (withDemandCharges ? _rivalsDemandCost : 0);
        double? onDemand = withDemandCharges && _rivalsDemandCost + _demandCost > 0 ? _rivalsDemandCost - _demandCost : null;
        return quarters.Count == 0 ? null : new Saving(_rule, cost, rivalCost) { DemandAmount = onDemand };
    }

    private static bool IsWhole(TrendPoint quarter) => quarter.Summary.Seconds >= Recorded * Period.QuarterHour.TotalSeconds;

    /// <summary>With the charge that each store had at the start, and the prices that were paid.</summary>
    private static Site AsFound(Site site, Ledger ledger, Period span) =>
        site with
        {
            Cadences = site.Cadences with { RealTime = Step },
            SimulatedNoise = 0,
            Storage = [.. site.Storage.Select(store => store with { EndSoc = Math.Clamp(SocOf(store, ledger, span), 0, 1) })],
            Grid = site.Grid is not { } grid
                ? null
                : grid with
                {
                    BuyPrice = grid.BuyPrice with { Dated = Held(ledger.Quarters(TrendNames.BuyPrice, span)), Market = null },
                    SellPrice = grid.SellPrice with { Dated = Held(ledger.Quarters(TrendNames.SellPrice, span)), Market = null },
                },
        };

    private static double SocOf(StorageUnit store, Ledger ledger, Period span) =>
        ledger.At(new Signal(store.Name, Quantity.Soc).ToString(), span.Start)?.Mean ?? store.EndSoc;

    private static ProfileSet ProfilesOf(Site site, Ledger ledger, Period span)
    {
        var known = new Period(span.Start - ForecastData.Memory, span.Duration + ForecastData.Memory);
        var demand = ledger.Quarters(TrendNames.Demand, known).Where(IsWhole).ToList();
        var actual = new Profiles(Held(demand).Scaled(1 / site.PeakLoadMw), TimeSeries.Empty, TimeSeries.Empty)
        {
            OwnMw = site.Renewables.ToDictionary(plant => plant.Name, AvailableMw),
        };
        return new ProfileSet(actual, actual).Closed();

        // A plant that was cut off, or not yet built, had nothing to offer.
        TimeSeries AvailableMw(RenewablePlant plant) =>
            Held(
                demand.Select(each =>
                    each with
                    {
                        Summary = ledger.At(TrendNames.Of(plant.Name, LedgerItem.AvailableMwh), each.Time) ?? default,
                    }
                )
            );
    }

    private static TimeSeries Held(IEnumerable<TrendPoint> quarters) =>
        TimeSeries.Held(quarters.Select(each => (new Period(each.Time, Period.QuarterHour), each.Summary.Mean)));
}
