using GridOps.Domain.Sites;
using GridOps.Domain.Studies;

namespace GridOps.Files.Reports;

/// <summary>What the terminal and the report both say of a backtest.</summary>
internal sealed class BacktestWords(Site site, BacktestResult result)
{
    private readonly Display _display = site.Display;
    private readonly StrategyResult _ours = result.Strategies[0];
    private readonly StrategyResult _rival = result.Strategies[1];

    /// <summary>The one sentence for an owner.</summary>
    public string Verdict
    {
        get
        {
            var days = Math.Round(result.Span.Duration.TotalDays);
            var saved = _rival.Cost - _ours.Cost;

            // A share of a cost that is near 0, or is an income, says nothing.
            var share = _rival.Cost > Math.Abs(saved) ? Invariant($" ({100 * Math.Abs(result.Saving):0.0}%)") : "";
            var amount = _display.Money(Math.Abs(saved)) + share;
            var unserved = _ours.UnservedMwh > 5e-5 ? $", and left {_display.Energy(_ours.UnservedMwh)} of demand unserved" : "";
            var isShort = days < 28 && site.Grid?.DemandCharges.Count > 0;
            var caveat = isShort ? " That has a whole month's demand charges in it, so run a whole month before you go by it." : "";
            return Invariant($"Over {(days == 1 ? "this day" : Invariant($"these {days} days"))}, GridOps would have cost {amount} ")
                + $"{(saved < 0 ? "more" : "less")} than the best simple controller, {_rival.Rule}{unserved}.{caveat}";
        }
    }

    public string Bound =>
        $"No controller could have cost less than {_display.Money(result.LowerBound)}, even if it had known the future. "
        + Invariant($"GridOps costs {100 * Math.Abs(result.CostOfUncertainty):0.0}% {(result.CostOfUncertainty < 0 ? "less" : "more")} ")
        + "than it does with perfect foresight.";

    /// <summary>A line for each item that any strategy paid, with a figure for each strategy.</summary>
    public IEnumerable<(string Label, double[] Figures)> Bill =>
        [
            .. Enum.GetValues<BillItem>().Select(item => Line(LabelOf(item), each => each.Bill.GetValueOrDefault(item))).Where(IsUsed),
            Line("Bill", each => each.BillTotal),
            Line("Stored energy used, at its value", each => each.Cost - each.BillTotal),
            Line("Cost", each => each.Cost),
        ];

    /// <summary>Those that the site has.</summary>
    public IEnumerable<(string Label, double[] Figures)> Operation(Display display)
    {
        var (energy, power) = (display.EnergyUnit, display.PowerUnit);
        IEnumerable<(string, double[])> optional =
        [
            Line($"Import, {energy}", each => display.Scaled(each.ImportMwh)),
            Line($"Peak import, {power}", each => display.Scaled(each.PeakImportMw)),
            Line($"Export, {energy}", each => display.Scaled(each.ExportMwh)),
            Line("Fuel, litres", each => each.FuelIn("l")),
            Line("Fuel, m³", each => each.FuelIn("m3")),
            Line("CO₂, tonnes", each => each.Co2Tonnes),
            Line("Hours with no genset running", each => site.Units.Count > 0 ? each.UnitsOffHours : 0),
            .. _ours.Assets.SelectMany((asset, index) => LinesOf(asset, index, display)),
        ];
        return optional.Where(IsUsed);
    }

    private static bool IsUsed((string Label, double[] Figures) line) => Array.Exists(line.Figures, figure => Math.Abs(figure) > 1e-6);

    private static string LabelOf(BillItem item) =>
        item switch
        {
            BillItem.Energy => "Energy, less export",
            BillItem.Demand => "Demand charges",
            BillItem.Fuel => "Fuel and upkeep",
            BillItem.Starts => "Starts and stops",
            BillItem.Wear => "Battery wear",
            _ => item.ToString(),
        };

    private IEnumerable<(string, double[])> LinesOf(AssetTotals asset, int index, Display display) =>
        [
            Line($"{asset.Name}, {display.EnergyUnit}", each => asset.RunHours is null ? 0 : display.Scaled(each.Assets[index].GivenMwh)),
            Line($"{asset.Name}, hours", each => each.Assets[index].RunHours ?? 0),
            Line($"{asset.Name}, cycles", each => each.Assets[index].Cycles ?? 0),
        ];

    private (string Label, double[] Figures) Line(string label, Func<StrategyResult, double> figure) =>
        (label, [.. result.Strategies.Select(figure)]);
}
