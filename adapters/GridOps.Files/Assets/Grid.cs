using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;
using GridOps.Planning.Commitment;

namespace GridOps.Files.Assets;

internal sealed class GridReader() : AssetReader(6, typeof(GridConnection))
{
    private const string Buy = "buy_price_per_mwh";

    /// <summary>What a MWh costs in demand charges, if it sets a new peak in each.</summary>
    public static double PeakPricePerMwh(GridConnection grid) => grid.DemandCharges.Sum(each => each.PricePerMw / each.Interval.TotalHours);

    public override IEnumerable<Asset> Read(AssetSections assets)
    {
        var section = assets.Root.Child("grid");
        var file = SourceSections.FileOf(section, "prices_file");
        var tariffs = new TariffSections(assets);
        var grid = new GridConnection
        {
            Name = "grid",
            MaxImportMw = section.Number("max_import_mw", Bounds.NotNegative),
            MaxExportMw = section.OptionalNumber("max_export_mw", Bounds.NotNegative) ?? 0,
            BuyPrice = tariffs.TariffOf(section, Buy) with { Market = tariffs.MarketOf(section.Child("buy_market"), sign: 1) },
            SellPrice = tariffs.TariffOf(section, "sell_price_per_mwh") with
            {
                Market = tariffs.MarketOf(section.Child("sell_market"), sign: -1),
            },
            MinImportMw = section.OptionalNumber("min_import_mw", Bounds.NotNegative) ?? 0,
            DemandCharges = tariffs.DemandChargesOf(section),
            DeviationPricePerMwh = section.OptionalNumber("deviation_price_per_mwh", Bounds.NotNegative) ?? 0,
            PricesFile = file,
            PricesUrl = assets.IsCase ? null : SourceSections.UrlOf(section, "prices_url"),
            PricesKnownAt = assets.IsCase ? null : section.TimeOfDay("prices_known_at"),
        };
        section.Refuse(section.IsPresent && !section.Has(Buy), Buy, "is required, also with a prices_file, which may run out");
        section.Refuse(grid.MinImportMw > grid.MaxImportMw, "min_import_mw", "must not be above max_import_mw");
        section.Refuse(grid.MinImportMw > 0 && grid.MaxExportMw > 0, "min_import_mw", "cannot be combined with max_export_mw");
        if (SourceSections.Read(section, "prices_file", file, document => PricesIn(document, grid, assets), isLive: true) is { } dated)
        {
            // A case's list of prices counts before its file.
            grid = grid.With(grid.DatedPrices.Over(dated));
        }

        return section.IsPresent ? [assets.Place(grid, section, "bus")] : [];
    }

    public override IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets) =>
        section.FileHasErrors ? [] : [Offers.Of((GridConnection)asset, assets.Periods, assets.Zone)];

    public override void Question(Asset asset, Section section, Plausibility site) => TariffDoubts.Warn((GridConnection)asset, section);

    /// <summary>The share of the demand charges puts unserved energy at ten times their price.</summary>
    public override IEnumerable<double> PricesOf(Asset asset)
    {
        var grid = (GridConnection)asset;
        var energy =
            from tariff in new[] { grid.BuyPrice, grid.SellPrice }
            from price in tariff.OwnPricesPerMwh.Concat(tariff.Dated?.Points.Select(point => point.Value) ?? [])
            select Math.Abs(price);
        return energy.Append(PeakPricePerMwh(grid) / 20);
    }

    private static DatedPrices PricesIn(Document document, GridConnection grid, AssetSections assets)
    {
        var prices = PricesFile.Read(document, grid.PricesFile, grid.BuyPrice, assets.Zone, assets.Currency);
        foreach (var side in new[] { prices.Buy, prices.Sell }.Where(side => side.Points.Count > 0))
        {
            if (assets.Horizon is { } horizon && side.ShortOf(horizon) is { } lack)
            {
                document.Warn($"it {lack}, so the case's own price counts for some or all of its periods");
            }
        }

        return prices;
    }
}
