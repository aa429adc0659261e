using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Operations.Recording;

/// <summary>The recorded quarter-hours of a span, with all that a report needs.</summary>
internal sealed class Ledger
{
    private readonly Dictionary<string, Dictionary<DateTimeOffset, Summary>> _series;

    private Ledger(Dictionary<string, Dictionary<DateTimeOffset, Summary>> series) => _series = series;

    /// <summary>Those that have accounts, including any that the site no longer has.</summary>
    public IEnumerable<string> Assets =>
        _series.Where(each => each.Value.Count > 0).Select(each => TrendNames.AssetOfAccount(each.Key)).OfType<string>().Distinct();

    public static async Task<Ledger> ReadAsync(TrendReader reader, Site site, Period span)
    {
        string[] others =
        [
            TrendNames.Demand,
            TrendNames.Shed,
            TrendNames.Unserved,
            TrendNames.BuyPrice,
            TrendNames.SellPrice,
            .. site.Storage.Select(store => new Signal(store.Name, Quantity.Soc).ToString()),
        ];
        var trends = await reader.ReadAsync(
            [.. (await reader.NamesAsync()).Where(TrendNames.IsAccount), .. others],
            span,
            Period.QuarterHour
        );
        return new Ledger(
            trends.ToDictionary(
                trend => trend.Name,
                trend => trend.Points.Where(point => point.Summary.HasValue).ToDictionary(point => point.Time, point => point.Summary)
            )
        );
    }

    /// <summary>Those that have a value, in order.</summary>
    public IEnumerable<TrendPoint> Quarters(string name, Period span) =>
        from quarter in _series.GetValueOrDefault(name) ?? []
        where span.Contains(quarter.Key)
        orderby quarter.Key
        select new TrendPoint(quarter.Key, quarter.Value);

    public Summary? At(string name, DateTimeOffset quarter) =>
        _series.GetValueOrDefault(name)?.TryGetValue(quarter, out var summary) == true ? summary : null;

    /// <summary>Null where nothing was entered.</summary>
    public double? Amount(string name, Period span) =>
        Quarters(name, span).ToList() is [_, ..] quarters ? quarters.Sum(each => each.Summary.Amount) : null;

    /// <summary>The highest mean of a quarter-hour, in which time without a record counts as 0.</summary>
    public double? Peak(string name, Period span) =>
        Quarters(name, span).Max(each => (double?)Math.Min(each.Summary.Mean, 4 * each.Summary.Amount));

    /// <summary>What the grid has charged in one quarter-hour for straying from what was declared.</summary>
    public double DeviationCost(GridConnection grid, DateTimeOffset quarter)
    {
        var importMwh =
            At(TrendNames.Of(grid.Name, LedgerItem.GivenMwh), quarter)?.Amount
            - At(TrendNames.Of(grid.Name, LedgerItem.TakenMwh), quarter)?.Amount;
        return grid.DeviationPricePerMwh * Math.Abs(importMwh - At(TrendNames.Of(grid.Name, LedgerItem.DeclaredMwh), quarter)?.Amount ?? 0);
    }
}
