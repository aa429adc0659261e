using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;

namespace GridOps.Planning.Commitment;

/// <summary>From assets to their part in a problem, for the live loop and for case files alike.</summary>
public static class Offers
{
    /// <param name="load">The load.</param>
    /// <param name="periods">The horizon.</param>
    /// <param name="zone">In which its windows are given.</param>
    /// <param name="dueMwh">What is left of the window that is open at the start. Null for its share by the time left.</param>
    public static FlexibleOffer Of(FlexibleLoad load, IReadOnlyList<Period> periods, TimeZoneInfo zone, double? dueMwh)
    {
        var (start, end) = (periods[0].Start, periods[^1].End);
        var needs = load
            .Need?.WindowsIn(new Period(start, end - start), zone)
            .Select(window =>
            {
                var mostMwh =
                    window.Start < start ? dueMwh ?? load.Need.EnergyMwh * ((window.End - start) / window.Duration) : load.Need.EnergyMwh;

                // A window that reaches past the horizon gets its share by time, so that no plan leaves all of it to the next.
                var leftHours = window.HoursSharedWith(new Period(start, window.End - start));
                return new EnergyNeed(window, mostMwh * window.HoursSharedWith(new Period(start, end - start)) / leftHours, mostMwh);
            });
        return new FlexibleOffer(load, [.. needs ?? []]);
    }

    /// <summary>With no declared schedule, and no peak so far.</summary>
    public static ExchangeOffer Of(GridConnection grid, IReadOnlyList<Period> periods, TimeZoneInfo zone) =>
        new()
        {
            Name = grid.Name,
            Bus = grid.Bus,
            MaxImportMw = grid.MaxImportMw,
            MaxExportMw = grid.MaxExportMw,
            BuyPricePerMwh = [.. periods.Select(period => grid.BuyPrice.MeanPerMwh(period, zone))],
            SellPricePerMwh = [.. periods.Select(period => grid.Selling.MeanPerMwh(period, zone))],
            DeclaredMw = new double?[periods.Count],
            DeviationPricePerMwh = grid.DeviationPricePerMwh,
            MinImportMw = grid.MinImportMw,
            Peaks =
            [
                .. from charge in grid.DemandCharges
                from month in charge
                    .IntervalsIn(new Period(periods[0].Start, periods[^1].End - periods[0].Start), zone)
                    .GroupBy(interval => DemandCharge.MonthOf(interval.Start, zone))
                select new PeakOffer(charge.Name, month.Key, charge.PricePerMw, 0, [.. month]),
            ],
        };

    /// <summary>With demand spread over the buses in proportion to some weights.</summary>
    public static Transmission Of(Network network, IEnumerable<(int Bus, double DemandMw)> weights)
    {
        var byBus = weights.GroupBy(weight => weight.Bus, weight => weight.DemandMw).ToDictionary(bus => bus.Key, bus => bus.Sum());
        var totalMw = byBus.Values.Sum();
        return new Transmission(
            network with
            {
                Branches = [.. network.Branches.Where(branch => branch.InService)],
            },
            byBus.ToDictionary(bus => bus.Key, bus => bus.Value / totalMw)
        );
    }
}
