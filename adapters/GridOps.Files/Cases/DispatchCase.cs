using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Files.Assets.Thermal;
using GridOps.Files.Csv;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Cases;

/// <summary>Units to dispatch: a CSV, or YAML or JSON with zones, ramps and losses too. The keys are listed in docs/dispatch.md.</summary>
public static class DispatchCase
{
    private const int MaxUnits = 2000;

    /// <summary>The first three are required.</summary>
    private static readonly Dictionary<string, Bounds> Figures = new()
    {
        ["p_min_mw"] = Bounds.Between(0, 1e5),
        ["p_max_mw"] = Bounds.Between(0, 1e5),
        ["cost_linear"] = Bounds.Any,
        ["cost_fixed"] = Bounds.Any,
        ["cost_quadratic"] = Bounds.NotNegative,
        ["valve_amplitude"] = Bounds.NotNegative,
        ["valve_frequency"] = Bounds.NotNegative,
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
            _ => FromTable(CsvTable.Read(document, holdsNames: true, "p_max_mw", "p_min_mw", "p_max_kw", "p_min_kw")),
        };

    private static DispatchProblem FromTable(CsvTable table)
    {
        var columns = table.Find(Figures.Keys);
        string[] known = ["name", .. Figures.Keys];

        // Columns of words are notes. One of numbers might be a cost or a limit, which must not be dropped unseen.
        foreach (var (index, other) in table.Columns.Index().Where(each => each.Item is not ("" or "name")))
        {
            var isNote =
                !Spelling.IsSlipFor(other, "name") && table.Rows.All(row => row.Cells[index] is [] || char.IsLetter(row.Cells[index][0]));
            table.Refuse(
                !isNote && columns.Values.All(column => column.Index != index),
                table.HeaderLine,
                other,
                other.Contains("ramp") || other.Contains("zone")
                    ? "ramps and zones need a YAML file"
                    : $"is not a known column. {Spelling.Advice(other, known)}"
            );
        }

        Figures
            .Keys.Take(3)
            .ToList()
            .ForEach(key => table.Refuse(!columns.ContainsKey(key), table.HeaderLine, key, "the column is missing"));
        table.Refuse(
            columns.Values.Any(column => column.Factor != 1),
            table.HeaderLine,
            null,
            "its limits are in kW, so its costs may be per kW too. Give p_min_mw and p_max_mw, and costs per MW"
        );
        table.Refuse(table.Rows.Count > MaxUnits, table.HeaderLine, null, Invariant($"it has more than {MaxUnits} units"));
        var (numbers, nameColumn, names) = (new CsvNumbers(table, columns.Values), table.IndexOf("name"), new HashSet<string>());
        var units = table
            .Rows.Take(MaxUnits)
            .Select(
                (row, index) =>
                {
                    var name = nameColumn < 0 ? Invariant($"G{index + 1}") : row.Cells[nameColumn];
                    table.Refuse(name == "" || !names.Add(name), row.Line, "name", name == "" ? "is empty" : "another unit has this name");
                    foreach (var key in Figures.Keys.Take(3).Where(columns.ContainsKey))
                    {
                        table.Refuse(row.Cells[columns[key].Index] == "", row.Line, key, "is empty");
                    }

                    var figures = columns.ToDictionary(
                        column => column.Key,
                        column =>
                            numbers.At(row, column.Value, Figures[column.Key]) ?? (row.Cells[column.Value.Index] == "" ? 0 : double.NaN)
                    );
                    var unit = UnitOf(
                        name,
                        key => figures.GetValueOrDefault(key),
                        (isWrong, key, cause) => table.Refuse(isWrong, row.Line, key, cause)
                    );
                    return new DispatchOffer(unit, new PowerRange(unit.MinPowerMw, unit.MaxPowerMw));
                }
            )
            .ToList();
        BadInputException.ThrowIfAny(table.Errors);
        return new DispatchProblem(units, double.NaN);
    }

    private static ThermalUnit UnitOf(string name, Func<string, double> figure, Action<bool, string, string> refuse)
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
        section.Require([.. Figures.Keys.Take(3)]);
        var unit = UnitOf(section.Text("name"), key => section.OptionalNumber(key, Figures[key]) ?? 0, section.Refuse);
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
