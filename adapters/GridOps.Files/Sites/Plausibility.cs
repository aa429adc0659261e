using GridOps.Domain.Assets;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>
/// The size of a site, to question figures by. The grid's limits are often given as more than could flow, so they only excuse others.
/// </summary>
internal sealed class Plausibility(IReadOnlyList<Asset> assets)
{
    private readonly double _takenMw = assets.Sum(asset =>
        asset is GridConnection grid ? grid.MaxExportMw
        : asset.Sign < 0 ? asset.RatedMw
        : 0
    );
    private readonly double _givenMw = assets.Where(asset => asset.Sign > 0).Sum(asset => asset.OnlineRange.HighMw);

    public bool HasRenewables { get; } = assets.Any(asset => asset is RenewablePlant);

    /// <summary>Whether anything could hold the voltage once the grid is lost.</summary>
    public bool CanBeIsland { get; } = assets.Any(asset => asset is not GridConnection && asset.FormsGrid);

    /// <summary>The grid's dearest own price for energy; null on an island.</summary>
    public double? GridPricePerMwh { get; } = assets.OfType<GridConnection>().FirstOrDefault()?.BuyPrice.OwnPricesPerMwh.Max();

    /// <summary>Questions the key that gives an asset's greatest power, and returns whether that is believed.</summary>
    public bool QuestionPower(Asset asset, Section section, string key)
    {
        var mw = asset.OnlineRange.HighMw;
        var doubt =
            asset.Sign > 0 ? Kilowatts.Doubt(mw, _takenMw, "all the load and export") : Kilowatts.Doubt(mw, _givenMw, "all the supply");
        section.Refuse(doubt is not null, key, doubt ?? "");
        return doubt is null;
    }
}
