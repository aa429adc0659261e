using System.Globalization;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Operations.Recording;

namespace GridOps.Simulation.Reporting;

/// <summary>A column of the reports, for a screen, a terminal or a spreadsheet. A figure that a report does not have is null.</summary>
internal sealed record ReportColumn(string Heading, Func<OperatingReport, double?> Figure, string Format)
{
    public string TextOf(OperatingReport report)
    {
        var text = Figure(report)?.ToString(Format, CultureInfo.InvariantCulture) ?? "";
        return text.AsSpan().ContainsAnyExcept("-0.") ? text : text.TrimStart('-');
    }
}

/// <summary>The columns that some reports have anything in, in the site's units.</summary>
internal sealed class ReportTables(Site site, IReadOnlyList<OperatingReport> reports)
{
    private readonly Display _display = site.Display;

    public List<ReportColumn> Operation =>
        Used(
            new("Recorded, h", each => each.RecordedHours, "N1"),
            new($"Demand, {_display.EnergyUnit}", each => _display.Scaled(each.DemandMwh), Energy),
            new($"Unserved, {_display.EnergyUnit}", each => _display.Scaled(each.UnservedMwh), Energy),
            new($"Peak demand, {_display.PowerUnit}", each => _display.Scaled(each.PeakDemandMw), Energy),
            new($"Peak import, {_display.PowerUnit}", each => _display.Scaled(1) * each.PeakImportMw, Energy),
            new("Run hours", each => Sum(each, asset => asset.RunHours), "N1"),
            new("Starts", each => Sum(each, asset => asset.Starts), "N0"),
            new("Fuel, l", each => Sum(each, asset => asset.Litres), "N0"),
            new("Fuel, m³", each => Sum(each, asset => asset.CubicMetres), "N0"),
            new("CO₂, t", each => Sum(each, asset => asset.Co2Tonnes), "N2")
        );

    public List<ReportColumn> Money =>
        Used([
            .. Enum.GetValues<BillItem>()
                .Where(item => reports.Any(each => each.Bill.GetValueOrDefault(item) != 0))
                .Select(item => new ReportColumn(
                    item == BillItem.Demand ? "Demand charges" : $"{item}",
                    each => each.Bill.GetValueOrDefault(item),
                    Cash
                )),
            new("Bill", each => each.BillTotal, Cash),
            new("Cost", each => each.Saving?.Cost, Cash),
            new("Simple controller", each => each.Saving?.RivalCost, Cash),
            new("Saving", each => each.Saving?.Amount, Cash),
            new("of which on demand charges", each => each.Saving?.DemandAmount, Cash),
        ]);

    /// <summary>What each gave and, where it has, took.</summary>
    public List<ReportColumn> Energies =>
        [
            .. from name in Names
            from column in new ReportColumn[]
            {
                new($"{name} gave, {_display.EnergyUnit}", each => _display.Scaled(1) * Of(each, name)?.GivenMwh, Energy),
                new($"{name} took, {_display.EnergyUnit}", each => _display.Scaled(1) * Of(each, name)?.TakenMwh, Energy),
            }
            where reports.Any(each => column.Figure(each) > _display.Scaled(1e-4 * site.ScaleMw))
            select column,
        ];

    /// <summary>The hours, starts and fuel of each machine.</summary>
    public List<ReportColumn> Machines =>
        Used([
            .. from name in Names
            from column in new ReportColumn[]
            {
                new($"{name} ran, h", each => Of(each, name)?.RunHours, "N1"),
                new($"{name} starts", each => Of(each, name)?.Starts, "N0"),
                new($"{name} fuel, l", each => Of(each, name)?.Litres, "N0"),
                new($"{name} fuel, m³", each => Of(each, name)?.CubicMetres, "N0"),
            }
            select column,
        ]);

    private string Energy => _display.IsKilo ? "N1" : "N2";

    private string Cash => _display.IsKilo ? "N2" : "N0";

    private IEnumerable<string> Names => reports.SelectMany(each => each.Assets).Select(asset => asset.Name).Distinct();

    /// <summary>All the columns, with their headings first.</summary>
    public IEnumerable<object?[]> Rows()
    {
        List<ReportColumn> columns = [.. Operation, .. Money, .. Energies, .. Machines];
        var rows = reports.Select(
            object?[] (each) => [Invariant($"{each.Date:O}"), .. columns.Select(column => Rounded(column.Figure(each)))]
        );
        return rows.Prepend(["Date", .. columns.Select(column => column.Heading)]);

        static object? Rounded(double? figure) => figure is { } value ? Math.Round(value, 4) : null;
    }

    /// <summary>The one sentence for an owner.</summary>
    public string Verdict(OperatingReport report)
    {
        var bill = $"The bill is {_display.Money(report.BillTotal)} for {_display.Energy(report.DemandMwh, "N1")} of demand";
        var unserved = report.UnservedMwh > 5e-5 ? $", of which {_display.Energy(report.UnservedMwh)} was not served" : "";
        return report.Saving is not { } saving
            ? $"{bill}{unserved}."
            : $"{bill}{unserved}. The plant cost {_display.Money(Math.Abs(saving.Amount))} {(saving.Amount < 0 ? "more" : "less")} "
                + $"than it would have under the best simple controller, {saving.Rule}.";
    }

    private static AssetReport? Of(OperatingReport report, string name) => report.Assets.FirstOrDefault(asset => asset.Name == name);

    private static double? Sum(OperatingReport report, Func<AssetReport, double?> figure) =>
        report.Assets.Any(asset => figure(asset) is not null) ? report.Assets.Sum(figure) : null;

    private List<ReportColumn> Used(params ReportColumn[] columns) =>
        [.. columns.Where(column => reports.Any(each => column.Figure(each) is not null))];
}
