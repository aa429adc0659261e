using System.Globalization;
using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Files.Csv;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;
using GridOps.Planning.Commitment;

namespace GridOps.Files.Assets;

internal sealed class GridReader() : AssetReader(6, typeof(GridConnection))
{
    public override IEnumerable<Asset> Read(AssetSections assets)
    {
        var section = assets.Root.Child("grid");
        string[] columns = ["buy_price_per_mwh", "sell_price_per_mwh"];
        var dated = section.NamedFile("prices_file", file =>
            SeriesFile.Read(file, assets.Zone, columns.ToDictionary(each => each, _ => Bounds.Any), columns)
        );
        var grid = new GridConnection
        {
            Name = "grid",
            MaxImportMw = section.Number("max_import_mw", Bounds.NotNegative),
            MaxExportMw = section.OptionalNumber("max_export_mw", Bounds.NotNegative) ?? 0,
            BuyPrice = TariffOf(section, columns[0], dated?.GetValueOrDefault(columns[0]), assets.Periods),
            SellPrice = TariffOf(section, columns[1], dated?.GetValueOrDefault(columns[1]), assets.Periods),
            DeviationPricePerMwh = section.OptionalNumber("deviation_price_per_mwh", Bounds.NotNegative) ?? 0,
        };
        section.Refuse(
            section.IsPresent && !section.Has(columns[0]),
            columns[0],
            "is required, also with a prices_file, which may run out"
        );
        return section.IsPresent ? [assets.Place(grid, section, "bus")] : [];
    }

    public override IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets) =>
        section.FileHasErrors ? [] : [Offers.Of((GridConnection)asset, assets.Periods, assets.Zone)];

    public override void Question(Asset asset, Section section, Plausibility site)
    {
        var doubt = DoubtOf(((GridConnection)asset).BuyPrice);
        section.Refuse(doubt is not null, "prices_file", doubt ?? "");
    }

    public override IEnumerable<double> PricesOf(Asset asset) =>
        from tariff in new[] { ((GridConnection)asset).BuyPrice, ((GridConnection)asset).SellPrice }
        from price in tariff.Steps.Select(step => step.PricePerMwh).Concat(tariff.Dated?.Points.Select(point => point.Value) ?? [])
        select Math.Abs(price);

    private static string? DoubtOf(Tariff tariff) =>
        tariff.Dated?.Points.Select(point => Math.Abs(point.Value)).DefaultIfEmpty().Max() is > 0 and var dearest
        && tariff.Steps.Min(step => Math.Abs(step.PricePerMwh)) is var usual
        && dearest < usual / 200
            ? Invariant($"its highest price is {dearest}, against {usual} here. If it is per kWh, name its column buy_price_per_kwh")
            : null;

    /// <summary>One price, or prices by the local time from which each holds.</summary>
    private static Tariff TariffOf(Section grid, string key, TimeSeries? dated, IReadOnlyList<Period> periods)
    {
        if (periods.Count > 0 && grid.HasList(key))
        {
            var listed = periods
                .Zip(grid.RequiredNumbers(key, Bounds.Any, periods.Count), (period, price) => new TimePoint(period.Start, price))
                .ToList();
            return Tariff.Flat(listed.LastOrDefault().Value) with { Dated = new TimeSeries(listed) };
        }

        if (!grid.HasSection(key))
        {
            return Tariff.Flat(grid.OptionalNumber(key, Bounds.Any) ?? 0) with { Dated = dated };
        }

        var (prices, steps) = (grid.Child(key), new List<TariffStep>());
        foreach (var time in prices.Keys)
        {
            var isTime = TimeOnly.TryParseExact(time, "H:mm", CultureInfo.InvariantCulture, DateTimeStyles.None, out var from);
            prices.Refuse(!isTime || steps.Any(step => step.From == from), time, "must be a time of day such as 07:00, given once");
            steps.Add(new TariffStep(from, prices.Number(time, Bounds.Any)));
        }

        grid.Refuse(steps.Count == 0, key, "needs at least one price");
        return new Tariff([.. steps.OrderBy(step => step.From)], dated);
    }
}
