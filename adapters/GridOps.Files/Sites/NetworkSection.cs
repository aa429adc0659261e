using GridOps.Domain.Networks;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>A radial network, given by its lines in ohms.</summary>
internal static class NetworkSection
{
    public static Network Read(Section section)
    {
        if (!section.IsPresent)
        {
            return Network.SingleBus;
        }

        var baseOhm = Math.Pow(section.Number("base_kv", Bounds.Between(0.1, 1200)), 2);
        var minPu = section.OptionalNumber("min_voltage_pu", Bounds.Between(0.5, 1.5)) ?? 0.95;
        var maxPu = section.OptionalNumber("max_voltage_pu", Bounds.Between(0.5, 1.5)) ?? 1.05;
        var referencePu = section.OptionalNumber("reference_voltage_pu", Bounds.Between(0.5, 1.5)) ?? 1;
        var marginPu = section.OptionalNumber("voltage_margin_pu", Bounds.Between(0, 0.1)) ?? Network.SingleBus.VoltageMarginPu;
        section.Refuse(minPu + marginPu > maxPu - marginPu, "max_voltage_pu", "must be above min_voltage_pu by at least twice voltage_margin_pu");
        section.Refuse(referencePu < minPu || referencePu > maxPu, "reference_voltage_pu", "must be within the voltage limits");

        var lines = section.List("lines").Select(line => (Section: line, Branch: BranchOf(line, baseOhm))).ToList();
        section.Refuse(lines.Count == 0, "lines", "needs at least one line. For a site on one bus, leave out the network");
        int[] buses = [.. lines.SelectMany(line => new[] { line.Branch.FromBus, line.Branch.ToBus }).Distinct().Order()];
        RequireTree(section, buses, lines);
        return new Network
        {
            Buses = [.. buses.Select(id => new Bus(id, minPu, maxPu))],
            Branches = [.. lines.Select(line => line.Branch)],
            ReferenceVoltagePu = referencePu,
            VoltageMarginPu = marginPu,
        };
    }

    private static Branch BranchOf(Section line, double baseOhm)
    {
        var (resistanceOhm, reactanceOhm) = (line.Number("r_ohm", Bounds.NotNegative), line.Number("x_ohm", Bounds.Any));
        line.Refuse(double.Hypot(resistanceOhm, reactanceOhm) < 1e-8 * baseOhm, null, "a line needs an impedance. Give both of its ends one bus number");
        return new Branch(
            line.Whole("from", 0, int.MaxValue), line.Whole("to", 0, int.MaxValue), resistanceOhm / baseOhm, reactanceOhm / baseOhm,
            line.Flag("in_service") ?? true)
        {
            RatingMva = line.OptionalNumber("rating_mva", Bounds.Positive),
        };
    }

    private static void RequireTree(Section network, int[] buses, List<(Section Section, Branch Branch)> lines)
    {
        var parents = buses.ToDictionary(bus => bus);
        foreach (var (section, branch) in lines.Where(line => line.Branch.InService))
        {
            section.Refuse(Root(branch.FromBus) == Root(branch.ToBus), null, "this line closes a loop, and the network must be radial");
            parents[Root(branch.ToBus)] = Root(branch.FromBus);
        }

        var apart = buses.Where(bus => Root(bus) != Root(buses[0])).Take(10).ToList();
        network.Refuse(apart.Count > 0, "lines", Invariant($"no line in service leads from bus {buses.FirstOrDefault()} to {string.Join(", ", apart)}"));

        int Root(int bus)
        {
            while (parents[bus] != bus)
            {
                bus = parents[bus] = parents[parents[bus]];
            }

            return bus;
        }
    }
}
