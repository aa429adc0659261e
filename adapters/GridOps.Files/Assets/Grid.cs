using System.Globalization;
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

    public override IEnumerable<Asset> Read(AssetSections assets)
    {
        var section = assets.Root.Child("grid");
        var file = SourceSections.FileOf(section, "prices_file");
        var grid = new GridConnection
        {
            Name = "grid",
            MaxImportMw = section.Number("max_import_mw", Bounds.NotNegative),
            MaxExportMw = section.OptionalNumber("max_export_mw", Bounds.NotNegative) ?? 0,
            BuyPrice = TariffOf(section, Buy, assets.Periods),
            SellPrice = TariffOf(section, "sell_price_per_mwh", assets.Periods),
            DeviationPricePerMwh = section.OptionalNumber("deviation_price_per_mwh", Bounds.NotNegative) ?? 0,
            PricesFile = file,
            PricesUrl = assets.IsCase ? null : SourceSections.UrlOf(section, "prices_url"),
            PricesKnownAt = assets.IsCase ? null : section.TimeOfDay("prices_known_at"),
        };
        section.Refuse(section.IsPresent && !section.Has(Buy), Buy, "is required, also with a prices_file, which may run out");
        if (SourceSections.Read(section, "prices_file", file, document => PricesIn(document, grid, assets), isLive: true) is { } dated)
        {
            // A case's list of prices counts before its file.
            grid = grid.With(grid.DatedPrices.Over(dated));
        }

        return section.IsPresent ? [assets.Place(grid, section, "bus")] : [];
    }

    public override IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets) =>
        section.FileHasErrors ? [] : [Offers.Of((GridConnection)asset, assets.Periods, assets.Zone)];

    public override IEnumerable<double> PricesOf(Asset asset) =>
        from tariff in new[] { ((GridConnection)asset).BuyPrice, ((GridConnection)asset).SellPrice }
        from price in tariff.Steps.Select(step => step.PricePerMwh).Concat(tariff.Dated?.Points.Select(point => point.Value) ?? [])
        select Math.Abs(price);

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

    /// <summary>One price, or prices by the local time from which each holds.</summary>
    private static Tariff TariffOf(Section grid, string key, IReadOnlyList<Period> periods)
    {
        if (periods.Count > 0 && grid.HasList(key))
        {
            var listed = grid.RequiredNumbers(key, Bounds.Any, periods.Count);
            return Tariff.Flat(listed[^1]) with { Dated = TimeSeries.Held(periods.Zip(listed)) };
        }

        if (!grid.HasSection(key))
        {
            return Tariff.Flat(grid.OptionalNumber(key, Bounds.Any) ?? 0);
        }

        var (prices, steps) = (grid.Child(key), new List<TariffStep>());
        foreach (var time in prices.Keys)
        {
            var isTime = TimeOnly.TryParseExact(time, "H:mm", CultureInfo.InvariantCulture, DateTimeStyles.None, out var from);
            prices.Refuse(!isTime || steps.Any(step => step.From == from), time, "must be a time of day such as 07:00, given once");
            steps.Add(new TariffStep(from, grid.InOurUnit(key, prices.Number(time, Bounds.Any))));
        }

        grid.Refuse(steps.Count == 0, key, "needs at least one price");
        return steps.Count == 0 ? Tariff.Flat(0) : new Tariff([.. steps.OrderBy(step => step.From)]);
    }
}
