using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Operations.Belief;

/// <summary>What an asset's ratings say of its readings.</summary>
internal static class Ratings
{
    /// <summary>A meter that shows less than this share of the rating may be showing only its own error, or auxiliaries.</summary>
    private const double Idle = 0.03;

    /// <summary>The size of an asset's active power, either way; 0 for one that has none.</summary>
    public static double RatedMw(this Asset asset) =>
        asset switch
        {
            ThermalUnit unit => unit.MaxPowerMw,
            RenewablePlant plant => plant.RatedPowerMw,
            StorageUnit store => Math.Max(store.MaxChargeMw, store.MaxDischargeMw),
            GridConnection grid => Math.Max(grid.MaxImportMw, grid.MaxExportMw),
            FlexibleLoad load => load.MaxPowerMw,
            Load load => load.PeakMw,
            _ => 0,
        };

    /// <summary>A connection may be many times the size of its site.</summary>
    public static double IdleMw(this Asset asset, Site site) =>
        Idle * (asset is GridConnection ? Math.Min(asset.RatedMw(), site.ScaleMw) : asset.RatedMw());

    /// <summary>
    /// All that a signal could show, overloads included; null where the ratings do not say. A peak load is only someone's guess, and an
    /// import limit only a contract, so both get more room than a nameplate does.
    /// </summary>
    public static (double Min, double Max)? PossibleRange(this Asset asset, Quantity quantity, Site site)
    {
        var ratedMw = asset.RatedMw();
        var mostMw = asset is Load or GridConnection ? Math.Max(5 * ratedMw, (asset is Load ? 1 : 3) * site.ScaleMw) : 2 * ratedMw;
        return (asset, quantity) switch
        {
            (ThermalUnit or RenewablePlant or FlexibleLoad, Quantity.PowerMw or Quantity.AvailableMw) => (-0.25 * ratedMw, mostMw),
            (_, Quantity.PowerMw) => (-mostMw, mostMw),
            (_, Quantity.ReactiveMvar) => Either(Math.Max(mostMw, 5 * RatedMvar(asset))),
            (_, Quantity.Soc) => (-0.1, 1.1),
            (FlexibleLoad { Need: { } need }, Quantity.EnergyDueMwh) => Either(Math.Max(3 * need.EnergyMwh, 24 * ratedMw)),
            (SteppedDevice device, Quantity.Position) => (device.MinPosition - 0.5, device.MaxPosition + 0.5),
            (FrequencyMeter meter, Quantity.FrequencyHz) => (0, 1.5 * meter.NominalHz),
            (_, Quantity.VoltagePu) => (0, 2),
            _ => null,
        };

        static (double, double) Either(double most) => (-most, most);
    }

    private static double RatedMvar(Asset asset) =>
        asset is Load load ? Math.Abs(load.PeakMvar)
        : asset.RangeOf(Quantity.ReactiveSetpointMvar) is var (min, max) ? Math.Max(-min, max)
        : 0;
}
