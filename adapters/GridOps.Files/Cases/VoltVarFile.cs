using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Files.Assets;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Cases;

/// <summary>A Volt/VAR study. The keys are listed in docs/networks.md.</summary>
public static class VoltVarFile
{
    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static VoltVarStudy Read(Document document) => YamlFile.Read(document, root =>
        {
            CommonSections.RequireVersion(root, document.Path);
            _ = root.OptionalText("name");
            var (source, assets) = StudyNetwork.Read(root);
            var switchgear = new SwitchgearSections(assets, source.Network, isStudy: true);
            var study = new VoltVarStudy(
                source,
                assets.Read("generators", SourceOf),
                [.. switchgear.TapChangers(), .. switchgear.Capacitors()]
            )
            {
                Objective = Enum.Parse<VoltVarObjective>(
                    root.Choice("objective", ["loss", "stability", "fuzzy"]) ?? "loss",
                    ignoreCase: true
                ),
            };
            var held = source
                .Network.Buses.Zip(source.Conditions)
                .Where(bus => bus.Second.Kind is BusKind.Reference or BusKind.Regulated)
                .Select(bus => bus.First.Id)
                .Intersect(source.Generators.Where(each => each.InService).Select(each => each.Bus))
                .ToHashSet();
            foreach (
                var (tap, section) in assets.Sections.Where(each =>
                    each.Asset is TapChanger tap && tap.ToBus == tap.Bus && each.Section.Has("bus")
                )
            )
            {
                section.Refuse(
                    !held.Contains(tap.Bus) && held.Count > 0,
                    "bus",
                    "must be a bus whose voltage a source holds. For a tap changer in a line, give from and to"
                );
            }

            root.Refuse(
                study.Sources.Count + study.Devices.Count == 0,
                null,
                "it has nothing to set: give generators, tap_changers or capacitors"
            );
            return study;
        });

    private static ReactiveSource SourceOf(string name, Section section)
    {
        var (powerMw, mva) = (
            section.OptionalNumber("power_mw", Bounds.Any) ?? 0,
            section.OptionalNumber("converter_mva", Bounds.Positive)
        );
        var (minMvar, maxMvar) = (section.OptionalNumber("min_mvar", Bounds.Any), section.OptionalNumber("max_mvar", Bounds.Any));
        var roomMvar = mva is null ? (double?)null : Math.Sqrt((mva.Value * mva.Value) - (powerMw * powerMw));
        var source = new ReactiveSource
        {
            Name = name,
            PowerMw = powerMw,
            MinMvar = Math.Max(minMvar ?? -roomMvar ?? 0, -roomMvar ?? double.NegativeInfinity),
            MaxMvar = Math.Min(maxMvar ?? roomMvar ?? 0, roomMvar ?? double.PositiveInfinity),
        };
        section.Refuse(mva < Math.Abs(powerMw), "converter_mva", "must not be below power_mw");
        section.Refuse(source.MinMvar > source.MaxMvar, "min_mvar", "must not be above max_mvar, or beyond what converter_mva leaves");
        return source;
    }
}
