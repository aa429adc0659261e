using System.Xml.Linq;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Operations.Ports;
using static GridOps.Files.Reports.Page;

namespace GridOps.Files.Reports;

internal sealed class BacktestReport(Site site, BacktestResult result)
{
    /// <summary>A chart of a long span shows means of several samples.</summary>
    private const int MaxPoints = 400;

    private static readonly string[] Colours = [Svg.Red, Svg.Blue, Svg.Grey];

    /// <summary>The files for programs stay in MWh on every site.</summary>
    private Table Totals(Display display) =>
        new(
            [
                "Strategy",
                "Cost",
                "Starts",
                $"Curtailed, {display.EnergyUnit}",
                $"Losses, {display.EnergyUnit}",
                $"Unserved, {display.EnergyUnit}",
                "Voltage violations",
                "Tap operations",
                $"Stored energy gained, {display.EnergyUnit}",
            ],
            result.Strategies.Select(
                object?[] (each) =>
                    [
                        each.Name,
                        each.Cost,
                        each.Starts,
                        display.Scaled(each.CurtailedMwh),
                        display.Scaled(each.LossMwh),
                        display.Scaled(each.UnservedMwh),
                        each.VoltageViolations,
                        each.TapOperations,
                        display.Scaled(each.StoredEnergyChangeMwh),
                    ]
            )
        );

    private Table Curves =>
        new(
            ["Strategy", "Time", "Cost so far", "Thermal, MW", "Stored, MWh", "Units running"],
            result.Strategies.SelectMany(
                each => each.Samples,
                object?[] (each, sample) =>
                    [
                        each.Name,
                        Invariant($"{TimeZoneInfo.ConvertTime(sample.Time, site.TimeZone):yyyy-MM-ddTHH:mmzzz}"),
                        sample.Cost,
                        sample.ThermalMw,
                        sample.StoredMwh,
                        sample.UnitsRunning,
                    ]
            )
        );

    public Report Write()
    {
        var (ours, rules) = (result.Strategies[0], result.Strategies[1]);
        var display = site.Display;
        var words = new BacktestWords(site, result);
        var page = new Page(
            $"Backtest: {site.Name}",
            Invariant($"{result.Span.Duration.TotalDays:0.#} days from {site.TimeZone.DateOf(result.Span.Start):O}, simulated. ")
                + Invariant($"Money is in {site.Currency ?? "the site's own currency"}.")
        )
            .Lead(words.Verdict)
            .Headlines(
                ($"{Number(Math.Abs(rules.Cost - ours.Cost))} {(result.Saving < 0 ? "dearer" : "saved")}", "against rule-based control"),
                (Number(result.LowerBound), "is the least that any controller could cost"),
                ($"{Number(display.Scaled(ours.UnservedMwh))} {display.EnergyUnit}", "of demand not served"),
                (Invariant($"{ours.VoltageViolations}"), "voltage violations")
            )
            .Heading("The bill")
            .Show(ByStrategy("Item", words.Bill))
            .Say(
                "The bill is cash, and a month's demand charge is in it in full, however little of the month was run. Cost also values "
                    + $"the change in stored energy, at {Number(display.ScaledPrice(result.StoredEnergyValuePerMwh))} a "
                        + $"{display.EnergyUnit} "
                    + $"for all. Demand that was not served is not priced. {words.Bound}"
            )
            .Heading("How the plant ran")
            .Show(Totals(display), markedRow: 0)
            .Show(ByStrategy("Figure", words.Operation(display)))
            .Say(
                "All three ran the same plant on the same load and weather. Rule-based has no forecast, and is the best of the usual rules "
                    + "for such a site. Perfect foresight is GridOps told the true future. A violation is one bus outside "
                        + "its limits at one step."
            )
            .Heading("Over time")
            .Figures(
                Over("Saved so far against rule-based control", (each, t) => rules.Samples[t].Cost - each.Samples[t].Cost, except: rules)
            )
            .Figures(
                site.Units.Count > 0
                    ? [Over($"Output of the thermal units, {display.PowerUnit}", (each, t) => display.Scaled(each.Samples[t].ThermalMw))]
                    : []
            )
            .Figures(
                site.Assets.Any(asset => asset.Window is not null)
                    ? [Over($"Stored energy, {display.EnergyUnit}", (each, t) => display.Scaled(each.Samples[t].StoredMwh))]
                    : []
            );
        return new Report(
            page.ToString(),
            new Dictionary<string, string>
            {
                ["strategies.csv"] = Totals(new Display(IsKilo: false)).ToCsv(),
                ["bill.csv"] = ByStrategy("Item", words.Bill).ToCsv(),
                ["operation.csv"] = ByStrategy("Figure", words.Operation(new Display(IsKilo: false))).ToCsv(),
                ["curves.csv"] = Curves.ToCsv(),
            }
        );
    }

    private Table ByStrategy(string heading, IEnumerable<(string Label, double[] Figures)> lines) =>
        new([heading, .. result.Strategies.Select(each => each.Name)], lines.Select(object?[] (line) => [line.Label, .. line.Figures]));

    private XElement Over(string caption, Func<StrategyResult, int, double> figure, StrategyResult? except = null)
    {
        var (chart, count) = (new Chart(caption, "Days", 720), result.Strategies.Min(each => each.Samples.Count));
        foreach (var (each, colour) in result.Strategies.Zip(Colours).Where(each => each.First != except).Reverse())
        {
            var points = Enumerable
                .Range(0, count)
                .Chunk(1 + (count / MaxPoints))
                .Select(chunk => ((each.Samples[chunk[^1]].Time - result.Span.Start).TotalDays, chunk.Average(t => figure(each, t))));
            chart.Line(each.Name, colour, points, isDashed: colour == Svg.Grey);
        }

        return chart.Draw();
    }
}
