using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;

namespace GridOps.Operations.Recording;

/// <summary>What one asset did. A figure that its kind does not have is null.</summary>
internal sealed record AssetReport(string Name, double GivenMwh, double TakenMwh)
{
    public double? RunHours { get; init; }

    public int? Starts { get; init; }

    public double? Litres { get; init; }

    public double? CubicMetres { get; init; }

    public double? Co2Tonnes { get; init; }
}

/// <summary>The plant against the best simple controller, on the same measurements.</summary>
/// <param name="Rule">That controller's.</param>
/// <param name="Cost">The plant's, with the change in stored energy valued.</param>
/// <param name="RivalCost">Likewise.</param>
internal sealed record Saving(string Rule, double Cost, double RivalCost)
{
    public double Amount => RivalCost - Cost;

    /// <summary>The part of it that is in demand charges; null for a day, and where there are none.</summary>
    public double? DemandAmount { get; init; }
}

/// <summary>What the plant did in one local day or month, as far as it was recorded.</summary>
internal sealed record OperatingReport(DateOnly Date, Period Span)
{
    public double RecordedHours { get; init; }

    public double DemandMwh { get; init; }

    /// <summary>With what was shed.</summary>
    public double UnservedMwh { get; init; }

    /// <summary>The highest mean of a quarter-hour.</summary>
    public double PeakDemandMw { get; init; }

    /// <summary>Likewise; null on an island.</summary>
    public double? PeakImportMw { get; init; }

    public IReadOnlyList<AssetReport> Assets { get; init; } = [];

    /// <summary>Cash. Demand charges are in a month's bill alone.</summary>
    public IReadOnlyDictionary<BillItem, double> Bill { get; init; } = new Dictionary<BillItem, double>();

    /// <summary>Null where too little was recorded, or the rival has not been replayed.</summary>
    public Saving? Saving { get; init; }

    public double BillTotal => Bill.Values.Sum();

    public static OperatingReport Of(Ledger ledger, Site site, DateOnly date, Period span)
    {
        var bill = Enum.GetValues<BillItem>().ToDictionary(item => item, item => ledger.Amount(TrendNames.Of(item), span) ?? 0);
        var demand = ledger.Quarters(TrendNames.Demand, span).ToList();
        if (site.Grid is { } grid)
        {
            bill[BillItem.Deviation] = demand.Sum(quarter => ledger.DeviationCost(grid, quarter.Time));
        }

        var mostlyRecorded = demand.FindAll(quarter => 2 * quarter.Summary.Seconds >= Period.QuarterHour.TotalSeconds);
        var order = site.Dispatched.Select(asset => asset.Name).Union(ledger.Assets);
        return new OperatingReport(date, span)
        {
            RecordedHours = demand.Sum(quarter => quarter.Summary.Seconds) / 3600,
            DemandMwh = demand.Sum(quarter => quarter.Summary.Amount),
            UnservedMwh = ledger.Amount(TrendNames.Shed, span) + ledger.Amount(TrendNames.Unserved, span) ?? 0,
            PeakDemandMw = (mostlyRecorded.Count > 0 ? mostlyRecorded : demand).Max(quarter => (double?)quarter.Summary.Mean) ?? 0,
            PeakImportMw = site.Grid is null ? null : ledger.Peak(TrendNames.Of(site.Grid.Name, LedgerItem.GivenMwh), span),
            Assets = [.. order.Where(asset => Amount(asset, LedgerItem.GivenMwh) is not null).Select(ReportOf)],
            Bill = bill,
        };

        double? Amount(string asset, LedgerItem item) => ledger.Amount(TrendNames.Of(asset, item), span);

        AssetReport ReportOf(string asset) =>
            new(asset, Amount(asset, LedgerItem.GivenMwh) ?? 0, Amount(asset, LedgerItem.TakenMwh) ?? 0)
            {
                RunHours = Amount(asset, LedgerItem.RunHours),
                Starts = Amount(asset, LedgerItem.Starts) is { } starts ? (int)Math.Round(starts) : null,
                Litres = Amount(asset, LedgerItem.Litres),
                CubicMetres = Amount(asset, LedgerItem.CubicMetres),
                Co2Tonnes = Amount(asset, LedgerItem.Co2Tonnes),
            };
    }
}
