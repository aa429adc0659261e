using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets;

internal sealed class SwitchgearReader() : AssetReader(7, typeof(TapChanger), typeof(CapacitorBank), typeof(Switch))
{
    public override bool IsInCases => false;

    public override IEnumerable<Asset> Read(AssetSections assets)
    {
        var switchgear = new SwitchgearSections(assets, assets.Network, isStudy: false);
        return [.. switchgear.TapChangers(), .. switchgear.Capacitors(), .. switchgear.Switches()];
    }
}

/// <summary>Tap changers, capacitor banks and switches.</summary>
/// <param name="assets">Which places them.</param>
/// <param name="network">With no buses where it could not be read.</param>
/// <param name="isStudy">A study has no days to count operations in, and allows the idealised devices of the papers.</param>
internal sealed class SwitchgearSections(AssetSections assets, Network network, bool isStudy)
{
    private const int MaxPosition = 100;

    private readonly HashSet<(int, int)> _tapped = [];

    public List<CapacitorBank> Capacitors() => assets.Read("capacitors", (name, section) => new CapacitorBank
    {
        Name = name,
        MaxPosition = section.Whole("steps", 1, MaxPosition),
        StepMvar = section.Number("step_mvar", Bounds.Positive),
        MaxOperationsPerDay = OperationsOf(section),
        IsConstantPower = isStudy && section.Choice("model", ["constant_admittance", "constant_q"]) == "constant_q",
    });

    public List<TapChanger> TapChangers() => assets.Read("tap_changers", TapChanger, busKey: "from");

    public List<Switch> Switches() =>
        assets.Read("switches", (name, section) => new Switch { Name = name, ToBus = LineOf(section).To }, busKey: "from");

    private TapChanger TapChanger(string name, Section section)
    {
        var (from, to) =
            isStudy && !section.Has("from") && section.OptionalWhole("bus", 0, int.MaxValue) is { } bus ? (bus, bus) : LineOf(section);
        var tap = new TapChanger
        {
            Name = name,
            ToBus = to,
            MinPosition = section.Whole("min_position", -MaxPosition, 0),
            MaxPosition = section.Whole("max_position", 0, MaxPosition),
            StepPu = section.Number("step_pu", Bounds.Between(0.0001, 0.1)),
            MaxOperationsPerDay = OperationsOf(section),
        };
        section.Refuse(!_tapped.Add((from, to)), from == to ? "bus" : "to", "there is a tap changer there already");
        section.Refuse(
            Math.Max(-tap.MinPosition, tap.MaxPosition) * tap.StepPu > 0.5,
            "step_pu",
            "moves the voltage by more than half at the last position"
        );
        return tap;
    }

    private int? OperationsOf(Section section) => isStudy ? null : section.OptionalWhole("max_operations_per_day", 0, 200);

    private (int From, int To) LineOf(Section section)
    {
        var (from, to) = (section.Whole("from", 0, int.MaxValue), section.Whole("to", 0, int.MaxValue));
        var isMissing =
            section.Has("from") && section.Has("to") && network.Buses.Count > 0 && !network.Branches.Any(line => line.Joins(from, to));
        section.Refuse(isMissing, "to", Invariant($"no line joins buses {from} and {to}"));
        return (from, to);
    }
}
