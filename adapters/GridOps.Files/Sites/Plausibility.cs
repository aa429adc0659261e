using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>Questions figures that are each valid, and a thousand times out against the rest of the site.</summary>
internal static class Plausibility
{
    /// <summary>The grid's limits are often given as more than could ever flow, so they only excuse others.</summary>
    public static void Check(Site site, IEnumerable<(Asset Asset, Section Section)> assets)
    {
        var takenMw = site.PeakLoadMw + site.FlexibleLoads.Sum(load => load.MaxPowerMw) + (site.Grid?.MaxExportMw ?? 0);
        var givenMw =
            site.Units.Sum(unit => unit.MaxPowerMw)
            + site.Renewables.Sum(plant => plant.RatedPowerMw)
            + site.Storage.Sum(store => store.MaxDischargeMw)
            + (site.Grid?.MaxImportMw ?? 0);
        foreach (var (asset, section) in assets)
        {
            var (key, doubt) = asset switch
            {
                ThermalUnit unit => ("max_mw", OfSource(unit.MaxPowerMw)),
                RenewablePlant plant => ("rated_mw", OfSource(plant.RatedPowerMw)),
                StorageUnit store when OfSource(store.MaxDischargeMw) is null => ("capacity_mwh", OfCapacity(store)),
                StorageUnit store => ("max_discharge_mw", OfSource(store.MaxDischargeMw)),
                Load load => ("peak_mw", Kilowatts.Doubt(load.PeakMw, givenMw, "all the supply")),
                FlexibleLoad load => ("max_mw", Kilowatts.Doubt(load.MaxPowerMw, givenMw, "all the supply")),
                GridConnection grid => ("prices_file", OfPrices(grid.BuyPrice)),
                _ => ("", null),
            };
            section.Refuse(doubt is not null, key, doubt ?? "");
        }

        string? OfSource(double powerMw) => Kilowatts.Doubt(powerMw, takenMw, "all the load and export");
    }

    private static string? OfCapacity(StorageUnit store) =>
        store.CapacityMwh / Math.Max(store.MaxChargeMw, store.MaxDischargeMw) is > 480 and < double.PositiveInfinity and var hours
            ? Invariant($"would last {hours:0} hours at full power, and at most 480 are believed. Is it in kWh?")
            : null;

    private static string? OfPrices(Tariff tariff) =>
        tariff.Dated?.Points.Select(point => Math.Abs(point.Value)).DefaultIfEmpty().Max() is > 0 and var dearest
        && tariff.Steps.Min(step => Math.Abs(step.PricePerMwh)) is var usual
        && dearest < usual / 200
            ? Invariant($"its highest price is {dearest}, against {usual} here. If it is per kWh, name its column buy_price_per_kwh")
            : null;
}
