using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>Shares a forecast of the site's demand among its loads, by each one's own forecast, history and meter.</summary>
internal sealed class LoadShapes(Site site, ForecastData data, PlantState measured)
{
    private const int MostLikeDays = 5;
    private const int MostDaysBack = 56;

    /// <summary>How long a load stays above or below its usual demand.</summary>
    private static readonly TimeSpan Fade = TimeSpan.FromHours(4);

    private readonly WorkingCalendar _calendar = new(site.Holidays);
    private readonly Dictionary<DateOnly, bool> _isWeekend = [];
    private readonly DateTimeOffset _freshSince = measured.Time - site.Cadences.MaxForecastAge;

    /// <summary>
    /// The demand, and each load's share of it. There are no shares where the loads' peaks are all that is known of them.
    /// </summary>
    /// <param name="demandMw">
    /// The forecast for the whole site. Where none was supplied for that, the loads' own forecasts change it.
    /// </param>
    /// <param name="periods">The horizon.</param>
    public (IReadOnlyList<double> DemandMw, Dictionary<string, IReadOnlyList<double>> Shares) Split(
        IReadOnlyList<double> demandMw,
        IReadOnlyList<Period> periods
    )
    {
        var loads = site.Loads;
        if (!loads.Any(HasSeries) || loads.Any(load => load.PeakMw < 0))
        {
            return (demandMw, []);
        }

        var whole = data.SuppliedSince(_freshSince, SuppliedForecast.LoadSeries);
        var supplied = loads.Select(load => data.SuppliedSince(_freshSince, load.Name)).ToList();
        var usualNowMw = UsualMw(measured.Time, measured.DemandMw);
        var totalsMw = new double[periods.Count];
        var shares = loads.Select(_ => new double[periods.Count]).ToList();
        foreach (var (t, period) in periods.Index())
        {
            var middle = period.Start + (period.Duration / 2);
            var usualMw = UsualMw(middle, demandMw[t]);
            var fade = Math.Exp(-Math.Max(0, (middle - measured.Time) / Fade));
            var expectedMw = ScaledTo(
                demandMw[t],
                [.. loads.Select((load, index) => Math.Max(0, usualMw[index] + (fade * Above(load, usualNowMw[index]))))]
            );
            var ownMw = supplied.ConvertAll(forecast => period.Samples().Average(forecast));
            var loadsMw = ownMw.Zip(expectedMw, (own, expected) => own ?? expected).ToArray();
            if (whole(middle) is not null)
            {
                loadsMw = ScaledTo(demandMw[t], KeepingOwn(demandMw[t], ownMw, expectedMw));
            }

            totalsMw[t] = ownMw.Exists(mw => mw is not null) ? loadsMw.Sum() : demandMw[t];
            foreach (var (index, share) in ScaledTo(1, loadsMw).Index())
            {
                shares[index][t] = share;
            }
        }

        return (totalsMw, loads.Zip(shares, (load, share) => (load.Name, (IReadOnlyList<double>)share)).ToDictionary());
    }

    /// <summary>The loads with no forecast of their own share what the others leave of a total.</summary>
    private static double[] KeepingOwn(double totalMw, List<double?> ownMw, double[] expectedMw)
    {
        var restMw = expectedMw.Where((_, index) => ownMw[index] is null).Sum();
        var factor = restMw > 0 ? Math.Max(0, totalMw - (ownMw.Sum() ?? 0)) / restMw : 0;
        return [.. ownMw.Zip(expectedMw, (own, expected) => own ?? factor * expected)];
    }

    private bool HasSeries(Load load) =>
        load.Name != SuppliedForecast.LoadSeries
        && (data.Supplied.Any(each => each.Series == load.Name)
            || (site.Loads.Count > 1 && (data.HistoryMw.ContainsKey(load.Name) || measured.MeteredLoads.Contains(load.Name))));

    /// <summary>By the loads' peaks where all are 0.</summary>
    private double[] ScaledTo(double total, double[] loadsMw)
    {
        var weights = loadsMw.Sum() > 0 ? loadsMw : [.. site.Loads.Select(load => load.PeakMw)];
        var sum = Math.Max(weights.Sum(), 1e-12);
        return Array.ConvertAll(weights, weight => total * weight / sum);
    }

    private double Above(Load load, double usualMw) =>
        measured.MeteredLoads.Contains(load.Name) ? measured.Demand[load.Name].Mw - usualMw : 0;

    /// <summary>By load. Those with no history share, by their peaks, what the others leave of a total.</summary>
    private double[] UsualMw(DateTimeOffset instant, double totalMw)
    {
        var earlier = EarlierDays(instant);
        var recordedMw = site.Loads.Select(load => Recorded(load, earlier)).ToList();
        return KeepingOwn(totalMw, recordedMw, [.. site.Loads.Select(load => load.PeakMw)]);
    }

    private double? Recorded(Load load, List<DateTimeOffset>[] earlier)
    {
        if (load.Name == SuppliedForecast.LoadSeries || !data.HistoryMw.TryGetValue(load.Name, out var history))
        {
            return null;
        }

        return earlier
            .Select(days =>
                days.Select(then => ForecastData.Recorded(history, then)).Where(mw => mw is not null).Take(MostLikeDays).Average()
            )
            .FirstOrDefault(mw => mw is not null);
    }

    /// <summary>The same local time, latest first: on like days, and then on the others.</summary>
    private List<DateTimeOffset>[] EarlierDays(DateTimeOffset instant)
    {
        var wallClock = site.TimeZone.WallClock(instant);
        var isAlike = Enumerable
            .Range(1, MostDaysBack)
            .Select(days => (Date: wallClock.AddDays(-days), Plain: instant.AddDays(-days)))
            .Where(each => each.Plain < measured.Time)
            .ToLookup(
                each => IsWeekend(each.Date) == IsWeekend(wallClock),
                each => each.Plain + (each.Date - site.TimeZone.WallClock(each.Plain))
            );
        return
        [
            [.. isAlike[true]],
            [.. isAlike[false]],
        ];
    }

    private bool IsWeekend(DateTime wallClock)
    {
        var date = DateOnly.FromDateTime(wallClock);
        if (!_isWeekend.TryGetValue(date, out var isWeekend))
        {
            isWeekend = WorkingCalendar.IsWeekend(_calendar.DayOf(date));
            _isWeekend[date] = isWeekend;
        }

        return isWeekend;
    }
}
