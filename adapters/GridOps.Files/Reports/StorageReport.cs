using System.Xml.Linq;
using GridOps.Domain.Studies;
using GridOps.Operations.Ports;
using static GridOps.Files.Reports.Page;

namespace GridOps.Files.Reports;

internal sealed class StorageReport(StorageStudy study, StorageResult result)
{
    private readonly StoragePlan _plan = result.Front[result.Chosen];
    private readonly StorageScenario _before = result.Scenarios[1];
    private readonly StorageScenario _after = result.Scenarios[2];
    private readonly FrontView _front = new(
        ["Losses, MWh a year", "Voltage deviation", "Cost, a year"],
        [1, 1, 1],
        [.. result.Front.Select(plan => (plan.Objectives, plan.Score))],
        result.Chosen
    );

    private Table Sites =>
        new(
            ["Bus", "Capacity, MWh", "Power, MW"],
            study
                .Candidates.Zip(_plan.Modules)
                .Where(site => site.Second > 0)
                .Select(
                    object?[] (site) => [site.First.Bus, site.Second * study.Module.CapacityMwh, site.Second * study.Module.MaxDischargeMw]
                )
        );

    private Table Economics =>
        new(
            ["Scenario", "G1 losses", "G2 voltage", "G3 assets", "G4 earnings", "Net", "Against generation alone", "Keeps the limits"],
            result.Scenarios.Select(
                object?[] (each) =>
                    [
                        each.Name,
                        each.LossCost,
                        each.DeviationCost,
                        each.AssetCost,
                        each.Earnings,
                        each.Net,
                        each.Net - _before.Net,
                        each.Violations.Count == 0 ? "Yes" : "No",
                    ]
            )
        );

    private Table Network =>
        new(
            ["Scenario", "Losses, MWh a year", "Voltage deviation", "Lowest p.u.", "Highest p.u.", "Peak supply, MVA", "Limits broken"],
            result.Scenarios.Select(
                object?[] (each) =>
                    [
                        each.Name,
                        each.LossMwh,
                        each.Deviation,
                        Steps(each).Min(Lowest),
                        Steps(each).Max(Highest),
                        Steps(each).Max(step => double.Hypot(step.Supply.Mw, step.Supply.Mvar)),
                        each.Violations.Count == 0 ? "None" : string.Join("; ", each.Violations),
                    ]
            )
        );

    private Table Curves =>
        new(
            ["Scenario", "Day", "Hour", "Supply, MW", "Supply, Mvar", "Loss, MW", "Lowest p.u.", "Highest p.u.", "Storage, MW", "SoC"],
            from scenario in result.Scenarios
            from day in study.Days.Zip(scenario.Days)
            from each in day.Second.Index()
            let step = each.Item
            select new object?[]
            {
                scenario.Name,
                day.First.Name,
                each.Index * day.First.StepHours,
                step.Supply.Mw,
                step.Supply.Mvar,
                step.LossMw,
                Lowest(step),
                Highest(step),
                step.StorageMw,
                scenario == _after && _plan.Modules.Sum() > 0 ? step.Soc : null,
            }
        );

    public Report Write()
    {
        var page = new Page(study.Name, "Where to put storage. Money is in the study's own currency.");
        Summarise(page);
        page.Heading("The trade-off")
            .Say(
                Invariant(
                    $"Of {result.Evaluations:N0} plans tried, these {result.Front.Count} keep every limit, and none of them beats another on all three objectives. "
                ) + "Voltage deviation is the sum over the buses of ((V − 1) / 0.05)², averaged over the year."
            )
            .Figures(_front.Plot(2, 0), _front.Plot(2, 1), _front.Plot(1, 0))
            .Heading("Why this plan won")
            .Say(
                Invariant(
                    $"Each objective's weight is the product of the planner's judgement (AHP, with a consistency ratio of {result.ConsistencyRatio:0.00}) and "
                )
                    + "of how much it tells the plans apart (entropy). The score is the weighted support for a plan less the opposition to it, from −1 to 1."
            )
            .Show(_front.Weights(("AHP", result.AhpWeights), ("Entropy", result.EntropyWeights), ("Weight", result.Weights)))
            .Show(_front.Rivals("Storage, MWh", member => result.Front[member].Modules.Sum() * study.Module.CapacityMwh), markedRow: 0)
            .Heading("Money, for one year")
            .Say(
                Invariant(
                    $"Investments are spread over {study.Prices.LifeYears} years at {100 * study.Prices.DiscountRate:0.#}%. G4 is the price spread on the energy "
                )
                    + "discharged, less the storage's own losses. Net is G4 less G1, G2 and G3. It leaves out the energy that is bought, which generation lowers."
            )
            .Show(Economics, markedRow: 2)
            .Heading("The network")
            .Show(Network, markedRow: 2);
        foreach (var (index, day) in study.Days.Index())
        {
            page.Heading(Invariant($"Typical day: {day.Name} ({day.DaysPerYear:0} days a year)")).Figures(Charts(index));
        }

        var front = _front.Whole(study.Candidates.Select(site => Invariant($"Bus {site.Bus}, MWh")), member =>
            result.Front[member].Modules.Select(object (count) => count * study.Module.CapacityMwh)
        );
        (string Name, Table Table)[] tables =
        [
            ("front", front),
            ("sites", Sites),
            ("economics", Economics),
            ("scenarios", Network),
            ("curves", Curves),
        ];
        return new Report(page.ToString(), tables.ToDictionary(each => $"{each.Name}.csv", each => each.Table.ToCsv()));
    }

    private static IEnumerable<OperatedStep> Steps(StorageScenario scenario) => scenario.Days.SelectMany(day => day);

    private static double Lowest(OperatedStep step) =>
        step.Flow.Buses.Where(bus => bus.IsEnergised).Min(bus => (double?)bus.VmPu) ?? double.NaN;

    private static double Highest(OperatedStep step) =>
        step.Flow.Buses.Where(bus => bus.IsEnergised).Max(bus => (double?)bus.VmPu) ?? double.NaN;

    private static string Change(double before, double after) =>
        before > 0 ? Invariant($"{100 * ((after / before) - 1):+0.0;−0.0;0.0}%") : "–";

    private static string Against(double gain) => $"{Number(Math.Abs(gain))} a year {(gain < 0 ? "worse" : "better")} off";

    private void Summarise(Page page)
    {
        var (modules, sites) = (_plan.Modules.Sum(), _plan.Modules.Count(count => count > 0));
        var investment = modules * study.Prices.InvestmentIn(study.Module);
        var buses = study.Candidates.Where((_, index) => _plan.Modules[index] > 0).Select(candidate => candidate.Bus);
        page.Lead(
            modules == 0
                ? "Build no storage."
                : $"Build {Number(modules * study.Module.CapacityMwh)} MWh of storage "
                    + $"at {(sites == 1 ? "bus" : "buses")} {string.Join(", ", buses)}, for an investment of {Number(investment)}. "
                    + $"That leaves the owner {Against(_after.Net - _before.Net)} than doing nothing."
        );
        page.Headlines(
            (
                $"{Number(modules * study.Module.CapacityMwh)} MWh",
                Invariant($"and {Number(modules * study.Module.MaxDischargeMw)} MW, at {sites} of {study.Candidates.Count} buses")
            ),
            (Change(_before.LossMwh, _after.LossMwh), "network losses"),
            (Change(_before.Deviation, _after.Deviation), "voltage deviation"),
            (Number(investment), $"to invest, or {Number(_after.AssetCost)} a year with upkeep")
        );
        page.Say(
            (
                _before.Violations.Count > 0
                    ? $"Without storage the network breaks its limits: {string.Join("; ", _before.Violations)}. "
                    : "The network keeps its limits without storage. "
            )
                + (
                    modules == 0
                        ? "The chosen plan is to build none."
                        : "The chosen plan keeps them all."
                )
        );
        foreach (var upgrade in result.Scenarios.Skip(3))
        {
            page.Say(
                $"A larger transformer in its place leaves the owner {Against(upgrade.Net - _before.Net)} than doing nothing, and "
                    + (upgrade.Violations.Count == 0 ? "keeps every limit." : $"still leaves {string.Join("; ", upgrade.Violations)}.")
            );
        }

        if (modules > 0)
        {
            page.Show(Sites);
        }
    }

    private IEnumerable<XElement> Charts(int day)
    {
        return
        [
            Compared("Supply at the head, MW", step => step.Supply.Mw).Draw(),
            Compared("Lowest voltage, p.u.", Lowest).Draw(),
            new Chart("Storage", "Hour")
                .Daily("Discharge, MW", Svg.Red, _after.Days[day].Select(step => step.StorageMw))
                .Daily("State of charge, 0 to 1", Svg.Green, _after.Days[day].Select(step => step.Soc))
                .Draw(),
        ];

        Chart Compared(string caption, Func<OperatedStep, double> figure) =>
            new Chart(caption, "Hour")
                .Daily("No generation", Svg.Grey, result.Scenarios[0].Days[day].Select(figure), isDashed: true)
                .Daily("Generation", Svg.Blue, _before.Days[day].Select(figure))
                .Daily("With storage", Svg.Red, _after.Days[day].Select(figure));
    }
}
