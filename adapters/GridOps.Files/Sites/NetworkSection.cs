using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Files.Matpower;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>A network: a MATPOWER case, or lines in ohms.</summary>
internal static class NetworkSection
{
    private static readonly Bounds Voltage = Bounds.Between(0.5, 1.5);

    /// <summary>With no buses where it cannot be read. Lines alone have no demand, and are fed at their lowest bus.</summary>
    public static PowerFlowCase Read(Section section)
    {
        section.Refuse(
            section.Has("file") && (section.Has("lines") || section.Has("base_kv")),
            "file",
            "cannot be combined with lines and base_kv"
        );
        var (network, conditions, generators) = section.Has("file")
            ? section.NamedFile("file", MatpowerFile.Read) ?? new PowerFlowCase(new Network { Buses = [], Branches = [] }, [], [])
            : FromLines(section);
        var (minPu, maxPu) = (section.OptionalNumber("min_voltage_pu", Voltage), section.OptionalNumber("max_voltage_pu", Voltage));
        var references = network
            .Buses.Zip(conditions)
            .Where(bus => bus.Second.Kind == BusKind.Reference)
            .Select(bus => bus.First.Id)
            .ToHashSet();
        var referencePu = section.OptionalNumber("reference_voltage_pu", Voltage);
        generators =
        [
            .. generators.Select(each => references.Contains(each.Bus) ? each with { VoltagePu = referencePu ?? each.VoltagePu } : each),
        ];
        network = network with
        {
            Buses =
            [
                .. network.Buses.Select(bus =>
                    bus with
                    {
                        MinVoltagePu = minPu ?? bus.MinVoltagePu,
                        MaxVoltagePu = maxPu ?? bus.MaxVoltagePu,
                    }
                ),
            ],
            ReferenceVoltagePu = generators.FirstOrDefault(each => each.InService && references.Contains(each.Bus))?.VoltagePu
                ?? referencePu
                ?? 1,
        };
        section.Refuse(network.Buses.Any(bus => bus.MinVoltagePu > bus.MaxVoltagePu), "max_voltage_pu", "must not be below min_voltage_pu");
        return new PowerFlowCase(network, conditions, generators);
    }

    /// <summary>A site describes its own sources, so it takes the network alone, and each bus's demand as a load.</summary>
    public static (Network Network, List<Load> Loads) ReadForSite(Section section)
    {
        if (!section.IsPresent)
        {
            return (Network.SingleBus, []);
        }

        var (network, conditions, _) = Read(section);
        var used = network
            .Buses.Zip(conditions, (bus, condition) => (Bus: bus, condition.Kind, condition.Demand))
            .Where(bus => bus.Kind != BusKind.Isolated)
            .ToList();
        var ids = used.Select(each => each.Bus.Id).ToHashSet();
        var (minPu, maxPu) = (
            used.Min(each => (double?)each.Bus.MinVoltagePu) ?? 0.5,
            used.Max(each => (double?)each.Bus.MaxVoltagePu) ?? 1.5
        );
        network = network with
        {
            // Published cases pin their slack bus by its limits. Here any source may lead, so that bus gets those of the rest.
            Buses =
            [
                .. used.Select(each =>
                    each.Bus.MinVoltagePu == each.Bus.MaxVoltagePu ? each.Bus with { MinVoltagePu = minPu, MaxVoltagePu = maxPu } : each.Bus
                ),
            ],
            Branches = [.. network.Branches.Where(line => ids.Contains(line.FromBus) && ids.Contains(line.ToBus))],
            VoltageMarginPu = section.OptionalNumber("voltage_margin_pu", Bounds.Between(0, 0.1)) ?? network.VoltageMarginPu,
            VoltageMismatchPu = section.OptionalNumber("voltage_mismatch_pu", Bounds.Between(0.001, 1)) ?? network.VoltageMismatchPu,
        };
        section.Refuse(
            network.Buses.Any(bus => bus.MaxVoltagePu - bus.MinVoltagePu is >= 0 and var band && band < 2 * network.VoltageMarginPu),
            "max_voltage_pu",
            "must be above min_voltage_pu by at least twice voltage_margin_pu"
        );
        section.Refuse(
            network.ReferenceVoltagePu < minPu || network.ReferenceVoltagePu > maxPu,
            "reference_voltage_pu",
            "must be within the voltage limits"
        );
        var loads = used.Where(each => each.Demand != default)
            .Select(each => new Load
            {
                Name = Invariant($"load-{each.Bus.Id}"),
                Bus = each.Bus.Id,
                PeakMw = each.Demand.Mw,
                PeakMvar = each.Demand.Mvar,
            });
        return (network, [.. loads]);
    }

    /// <summary>With all switches closed.</summary>
    public static void RequireConnected(Section section, Network network, IReadOnlyList<Switch> switches)
    {
        var closed = network.Branches.Select(line =>
            line with
            {
                InService = line.InService || switches.Any(each => line.Joins(each.Bus, each.ToBus)),
            }
        );
        if ((network with { Branches = [.. closed] }).Islands() is [var first, var apart, ..])
        {
            var cause = Invariant($"no line in service leads from bus {first[0]} to {string.Join(", ", apart.Order().Take(10))}");
            section.Refuse(true, section.Has("file") ? "file" : "lines", cause);
        }
    }

    private static PowerFlowCase FromLines(Section section)
    {
        var baseOhm = Math.Pow(section.Number("base_kv", Bounds.Between(0.1, 1200)), 2);
        Branch[] lines = [.. section.List("lines").Select(line => BranchOf(line, baseOhm))];
        section.Refuse(section.IsPresent && lines.Length == 0, "lines", "needs at least one line, or else give a MATPOWER case as file");
        Bus[] buses =
        [
            .. lines.SelectMany(line => new[] { line.FromBus, line.ToBus }).Distinct().Order().Select(id => new Bus(id, 0.95, 1.05)),
        ];
        return new PowerFlowCase(
            new Network { Buses = buses, Branches = lines },
            [.. buses.Select((_, index) => new BusCondition(index == 0 ? BusKind.Reference : BusKind.Load, default))],
            [.. buses.Take(1).Select(bus => new Generator(bus.Id, default, 1))]
        );
    }

    private static Branch BranchOf(Section line, double baseOhm)
    {
        var (from, to) = (line.Whole("from", 0, int.MaxValue), line.Whole("to", 0, int.MaxValue));
        var (resistanceOhm, reactanceOhm) = (line.Number("r_ohm", Bounds.NotNegative), line.Number("x_ohm", Bounds.Any));
        line.Refuse(
            double.Hypot(resistanceOhm, reactanceOhm) < 1e-8 * baseOhm,
            null,
            "a line needs an impedance. Give both of its ends one bus number"
        );
        line.Refuse(from == to && line.Has("from") && line.Has("to"), "to", "must be another bus than from");
        return new Branch(from, to, resistanceOhm / baseOhm, reactanceOhm / baseOhm, line.Flag("in_service") ?? true)
        {
            RatingMva = line.OptionalNumber("rating_mva", Bounds.Positive),
        };
    }
}
