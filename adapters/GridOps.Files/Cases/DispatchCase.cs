using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Files.Assets.Thermal;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Cases;

/// <summary>Units to dispatch: a CSV, or YAML or JSON with zones, ramps and losses too. The keys are listed in docs/dispatch.md.</summary>
public static class DispatchCase
{
    internal const int MaxUnits = 2000;

    /// <summary>So many of the figures come first, and are required.</summary>
    internal const int RequiredFigures = 3;

    internal static readonly Dictionary<string, Bounds> Figures = new()
    {
        ["p_min_mw"] = Bounds.Between(0, 1e5),
        ["p_max_mw"] = Bounds.Between(0, 1e5),
        ["cost_linear"] = Bounds.Any,
        ["cost_fixed"] = Bounds.Any,
        ["cost_quadratic"] = Bounds.NotNegative,
        ["valve_amplitude"] = Bounds.NotNegative,
        ["valve_frequency"] = Bounds.NotNegative,
    };

    /// <summary>The names of the costs with their units, which units in kW must use.</summary>
    internal static readonly Dictionary<string, string> WithUnits = new()
    {
        ["cost_linear"] = "cost_linear_per_mwh",
        ["cost_quadratic"] = "cost_quadratic_per_mw2h",
        ["valve_frequency"] = "valve_frequency_per_mw",
    };

    /// <summary>The demand is NaN where the file gives none.</summary>
    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static DispatchProblem Read(Document document) =>
        Path.GetExtension(document.Path).ToUpperInvariant() switch
        {
            ".YAML" or ".YML" => YamlFile.Read(document, root => FromSections(root, document.Path, isOwn: true)),
            ".JSON" => YamlFile.Read(document, JsonTree.Parse(document.Path, YamlFile.TextOf(document)), root =>
                FromSections(root, document.Path, root.Has("version"))
            ),
            _ => UnitTable.Read(document),
        };

    internal static string UnitUnclear(string figure) =>
        $"its limits are in kW, so its costs may be per kW too. Name it {Kilowatts.Twin(WithUnits[figure])?.Name} or {WithUnits[figure]}";

    internal static ThermalUnit UnitOf(string name, Func<string, double> figure, Action<bool, string, string> refuse)
    {
        var (minMw, maxMw) = (figure("p_min_mw"), figure("p_max_mw"));
        refuse(minMw > maxMw, "p_min_mw", "must not be above p_max_mw");
        return new ThermalUnit
        {
            Name = name,
            MinPowerMw = minMw,
            MaxPowerMw = maxMw,
            Cost = new QuadraticCost(figure("cost_fixed"), figure("cost_linear"), figure("cost_quadratic")),
            Valves = RippleKeys.ValvesOf(figure("valve_amplitude"), figure("valve_frequency"), maxMw - minMw, refuse),
        };
    }

    /// <summary>JSON with no version is someone else's, and may hold notes and results.</summary>
    private static DispatchProblem FromSections(Section root, string path, bool isOwn)
    {
        if (isOwn)
        {
            CommonSections.RequireVersion(root, path);
        }
        else
        {
            root.AllowOtherKeys(["demand_mw", "units", "loss"]);
        }

        _ = root.OptionalText("name");
        var names = new HashSet<string>();
        var listed = root.List("units");
        if (listed.Count > MaxUnits)
        {
            throw new BadInputException(path, null, Invariant($"it has more than {MaxUnits} units"));
        }

        var units = listed.Select(section => OfferOf(section, names)).ToList();
        root.Refuse(units.Count == 0, "units", "must list at least one unit");
        var loss = root.Child("loss");
        if (!isOwn)
        {
            loss.AllowOtherKeys(["b_per_mw", "b0", "b00_mw"]);
        }

        return new DispatchProblem(
            units,
            root.OptionalNumber("demand_mw", Bounds.NotNegative) ?? double.NaN,
            loss.IsPresent ? LossesOf(loss, units) : null
        );
    }

    private static DispatchOffer OfferOf(Section section, HashSet<string> names)
    {
        section.Require([.. Figures.Keys.Take(RequiredFigures).Select(key => NameIn(section, key))]);
        var unit = UnitOf(section.Text("name"), key => section.OptionalNumber(NameIn(section, key), Figures[key]) ?? 0, section.Refuse);
        section.Refuse(unit.Name != "" && !names.Add(unit.Name), "name", "another unit has this name");
        var previousMw = section.OptionalNumber("previous_output_mw", Bounds.NotNegative);
        var (upMw, downMw) = (
            section.OptionalNumber("ramp_up_mw", Bounds.NotNegative),
            section.OptionalNumber("ramp_down_mw", Bounds.NotNegative)
        );
        section.Refuse(
            section.IsPresent && previousMw is null && (upMw ?? downMw) is not null,
            "previous_output_mw",
            "is required with a ramp"
        );
        return new DispatchOffer(
            unit with
            {
                ProhibitedZones = RippleKeys.ZonesOf(section, unit.MinPowerMw, unit.MaxPowerMw),
            },
            new PowerRange((previousMw - downMw) ?? unit.MinPowerMw, (previousMw + upMw) ?? unit.MaxPowerMw)
        );
    }

    /// <summary>The key of a figure, with its unit where the section gives that.</summary>
    private static string NameIn(Section section, string figure)
    {
        if (!WithUnits.TryGetValue(figure, out var named))
        {
            return figure;
        }

        section.Refuse(section.Has(figure) && section.KiloFormOf("p_max_mw") is not null, figure, UnitUnclear(figure));
        section.Refuse(section.Has(figure) && section.Has(named), figure, $"is given as {named} too");
        return section.Has(named) ? named : figure;
    }

    private static LossFormula LossesOf(Section loss, List<DispatchOffer> units)
    {
        loss.Require("b_per_mw");
        var (b, b0) = (loss.Rows("b_per_mw", Bounds.Any, units.Count), loss.Numbers("b0", Bounds.Any, null) ?? new double[units.Count]);
        loss.Refuse(loss.Has("b_per_mw") && b.Count != units.Count, "b_per_mw", Invariant($"has {b.Count} rows, for {units.Count} units"));
        loss.Refuse(b0.Length != units.Count, "b0", Invariant($"has {b0.Length} values, for {units.Count} units"));
        for (var i = 0; i < units.Count && b.Count == units.Count && b0.Length == units.Count; i++)
        {
            var steepest =
                b0[i]
                + units
                    .Select((offer, j) => (b[i][j] + b[j][i]) * (b[i][j] + b[j][i] > 0 ? offer.Unit.MaxPowerMw : offer.Unit.MinPowerMw))
                    .Sum();
            loss.Refuse(
                steepest >= 1,
                "b_per_mw",
                $"can lose all of a further MW from {units[i].Unit.Name}. If it is per unit, divide it by the base in MVA"
            );
        }

        return new LossFormula(b, b0, loss.OptionalNumber("b00_mw", Bounds.Any) ?? 0);
    }
}
