using GridOps.Domain.Studies;
using GridOps.Operations.Ports;
using static GridOps.Files.Reports.Page;

namespace GridOps.Files.Reports;

internal sealed class VirtualPlantReport(VirtualPlantStudy study, VirtualPlantResult result)
{
    private const int MaxAreasShown = 40;

    private static readonly string[] Objectives = ["Cost, a day", "Volatility", "Generation used, MWh", "Dispersion"];

    private readonly Selection _chosen = result.Front[result.Chosen];
    private readonly VirtualPlantResult _zones = result.Preliminary ?? result;
    private readonly FrontView _front = new(
        Objectives,
        [1, 1, -1, 1],
        [.. result.Front.Select(member => (member.Objectives, member.Score))],
        result.Chosen
    );

    private IEnumerable<(int Area, Resource Resource)> Taken =>
        from area in result.Areas
        from resource in area.Resources
        where _chosen.Choices.Contains(new Choice(area.Number, resource.Group))
        orderby resource.RatedMw descending
        select (area.Number, resource);

    private string Summary
    {
        get
        {
            var kinds =
                from each in Taken
                group each.Resource by each.Resource.Kind into kind
                orderby kind.Key
                select $"{Number(kind.Sum(resource => resource.RatedMw))} MW of {AreaMap.NameOf(kind.Key)}";
            return Invariant($"Take {Taken.Count()} of the {study.Resources.Count} resources: {string.Join(", ", kinds)}. ")
                + $"They cost {Number(Taken.Sum(each => each.Resource.CostPerDay))} a day, "
                + $"and {Number(_chosen.Objectives[0])} with imbalance.";
        }
    }

    private Table Resources =>
        new(
            ["Resource", "Kind", "Area", "Rated MW", "Cost, a day"],
            Taken.Select(object?[] (each) =>
                [each.Resource.Name, AreaMap.NameOf(each.Resource.Kind), each.Area, each.Resource.RatedMw, each.Resource.CostPerDay]
            )
        );

    private Table Areas =>
        new(
            ["Area", "Zone", "Generation", "EV charging", "Demand response", "Rated MW"],
            result.Areas.Select(
                object?[] (area) =>
                    [
                        area.Number,
                        area.Zone.Name,
                        .. Enum.GetValues<ResourceGroup>()
                            .Select(group =>
                                _chosen.Choices.Contains(new Choice(area.Number, group)) ? "Taken"
                                : area.Resources.Any(resource => resource.Group == group) ? "Not taken"
                                : ""
                            ),
                        area.Resources.Sum(resource => resource.RatedMw),
                    ]
            )
        );

    private Table Complementarity =>
        new(
            ["Between", "And", "Complementarity"],
            result
                .Complementarity.Select(object?[] (pair) => [AreaMap.NameOf(pair.First), AreaMap.NameOf(pair.Second), pair.Value])
                .Append(["The plant", "", result.Complementarity.Sum(pair => pair.Value)])
        );

    private Table Divisions =>
        new(
            ["Division", "Areas", "Taken", .. Objectives, "Off plan, MWh"],
            new[] { ("Detailed", result), ("Preliminary", _zones) }.Select(
                object?[] (each) =>
                    each.Item2 is { Fault: null } division && division.Front[division.Chosen] is var (choices, values, _)
                        ?
                        [
                            each.Item1,
                            division.Areas.Count,
                            choices.DistinctBy(choice => choice.Area).Count(),
                            values[0],
                            values[1],
                            -values[2],
                            values[3],
                            OffPlanMwh(division),
                        ]
                        : [each.Item1, each.Item2.Areas.Count, null, null, null, null, null, null]
            )
        );

    private Table Curves =>
        new(
            ["Hour", "Plan, MW", "Output, MW", .. result.PowerMw.Keys.Select(kind => $"{AreaMap.NameOf(kind)}, MW")],
            study.PlanMw.Select(
                object?[] (mw, hour) => [hour, mw, result.OutputMw[hour], .. result.PowerMw.Values.Select(object (curve) => curve[hour])]
            )
        );

    public Report Write()
    {
        var (areas, taken) = (_chosen.Choices.DistinctBy(choice => choice.Area).Count(), _chosen.Choices.Count);
        var page = new Page(study.Name, "Which resources make a virtual power plant. Money is in the study's own currency.")
            .Lead(Summary)
            .Headlines(
                (Invariant($"{areas} of {result.Areas.Count} areas"), Invariant($"with {taken} groups of resources")),
                (Number(_chosen.Objectives[0]), "cost a day, with imbalance"),
                ($"{Number(-_chosen.Objectives[2])} MWh", "of generation used"),
                ($"{Number(OffPlanMwh(result))} MWh", $"off a plan of {Number(study.PlanMw.Sum())} MWh")
            )
            .Figures(AreaMap.Draw("The areas, with those taken shaded", study, result), Output().Draw())
            .Heading("The resources chosen")
            .Show(Resources with { Rows = Resources.Rows.Take(MaxAreasShown) })
            .Say(
                Taken.Count() > MaxAreasShown
                    ? Invariant($"These are the {MaxAreasShown} largest. The table resources.csv has them all.")
                    : ""
            )
            .Heading("The trade-off")
            .Say(
                Invariant(
                    $"Of {(result.IsExact ? "all " : "")}{result.Evaluations:N0} selections tried, these {result.Front.Count} keep every constraint, and none of them "
                )
                    + "beats another on all four objectives. Volatility is the spread of the hourly gap to the plan over its usual size. "
                    + "Dispersion adds up how far each area is from the furthest other, in position and in load density."
            )
            .Figures(_front.Plot(0, 1), _front.Plot(0, 2), _front.Plot(0, 3))
            .Heading("Why this selection won")
            .Say(
                "An objective weighs more the more the selections differ in it. The score is the weighted share of the way from each objective's worst value to its best."
            )
            .Show(_front.Weights(("Weight", result.Weights)))
            .Show(_front.Rivals("Resources", member => result.Front[member].Choices.Count), markedRow: 0)
            .Heading("How the resources fit together")
            .Say(
                "Complementarity is 0 for two curves that rise and fall alike, and nears 1 for curves that move apart. The plant's is the sum over the pairs."
            )
            .Show(Complementarity, markedRow: result.Complementarity.Count)
            .Figures(
                result
                    .PowerMw.Aggregate(new Chart("What is taken, MW", "Hour", 700), (chart, kind) =>
                        chart.Daily(AreaMap.NameOf(kind.Key), AreaMap.ColourOf(kind.Key), kind.Value)
                    )
                    .Draw()
            )
            .Heading("Detailed against preliminary division")
            .Say(
                $"The preliminary division takes each zone as one area. Each division has its own front and its own choice. {_zones.Fault}"
            )
            .Show(Divisions, markedRow: 0)
            .Figures(
                AreaMap.Draw("The preliminary division", study, _zones),
                Output().Daily("Preliminary", Svg.Blue, _zones.OutputMw).Draw()
            )
            .Heading("The areas")
            .Show(Areas with { Rows = Areas.Rows.Take(MaxAreasShown) })
            .Say(
                result.Areas.Count > MaxAreasShown
                    ? Invariant($"These are the first {MaxAreasShown}. The table areas.csv has them all.")
                    : ""
            );
        var front = _front.Whole(Enum.GetValues<ResourceGroup>().Select(group => $"{group} areas"), member =>
            Enum.GetValues<ResourceGroup>()
                .Select(group =>
                    string.Join(' ', result.Front[member].Choices.Where(choice => choice.Group == group).Select(choice => choice.Area))
                )
        );
        (string Name, Table Table)[] tables =
        [
            ("front", front),
            ("areas", Areas),
            ("resources", Resources),
            ("complementarity", Complementarity),
            ("divisions", Divisions),
            ("curves", Curves),
        ];
        return new Report(page.ToString(), tables.ToDictionary(each => $"{each.Name}.csv", each => each.Table.ToCsv()));
    }

    private double OffPlanMwh(VirtualPlantResult division) =>
        study.PlanMw.Zip(division.OutputMw, (plan, output) => Math.Abs(plan - output)).Sum();

    private Chart Output() =>
        new Chart("Output against the plan, MW", "Hour", 400)
            .Daily("Plan", Svg.Ink, study.PlanMw, isDashed: true)
            .Daily("Output", Svg.Red, result.OutputMw);
}
