using GridOps.Domain.Networks;

namespace GridOps.Planning.PowerFlow;

/// <summary>Which buses of a case are fed, and what each of them holds. Buses go by their index in the network.</summary>
internal sealed class Supply
{
    public Supply(PowerFlowCase source)
    {
        var (network, conditions, generators) = source;
        var indexOf = network.Buses.Index().ToDictionary(bus => bus.Item.Id, bus => bus.Index);
        var generating = generators.Where(generator => generator.InService).Select(generator => generator.Bus).ToHashSet();
        Kinds =
        [
            .. network.Buses.Zip(conditions, (bus, condition) =>
                condition.Kind == BusKind.Isolated || generating.Contains(bus.Id) ? condition.Kind : BusKind.Load
            ),
        ];
        var connected = Kinds.Contains(BusKind.Isolated)
            ? network with
            {
                Branches = [.. network.Branches.Where(branch => !IsIsolated(branch.FromBus) && !IsIsolated(branch.ToBus))],
            }
            : network;
        foreach (
            var island in connected
                .Islands()
                .Where(island => !IsIsolated(island[0]))
                .Select(island => island.Select(bus => indexOf[bus]).Order().ToList())
        )
        {
            if (island.Exists(bus => Kinds[bus] == BusKind.Reference))
            {
                continue;
            }

            if (island.FindIndex(bus => Kinds[bus] == BusKind.Regulated) is var first and >= 0)
            {
                Kinds[island[first]] = BusKind.Reference;
                Promoted.Add(network.Buses[island[first]].Id);
                continue;
            }

            island.ForEach(bus => Kinds[bus] = BusKind.Isolated);
            var isInUse = island.Exists(bus => conditions[bus].Demand != default || generating.Contains(network.Buses[bus].Id));
            Unfed.AddRange(isInUse ? [island.ConvertAll(bus => network.Buses[bus].Id)] : []);
        }

        Energised = [.. Enumerable.Range(0, Kinds.Length).Where(bus => Kinds[bus] != BusKind.Isolated)];

        bool IsIsolated(int bus) => conditions[indexOf[bus]].Kind == BusKind.Isolated;
    }

    /// <summary>As they are solved: a bus with no running generator holds nothing, and a dead one is isolated.</summary>
    public BusKind[] Kinds { get; }

    public int[] Energised { get; }

    /// <summary>The ids of the buses made the reference of an island that had none with a running generator.</summary>
    public List<int> Promoted { get; } = [];

    /// <summary>The ids of the buses of each island that has load and nothing to hold its voltage.</summary>
    public List<List<int>> Unfed { get; } = [];
}
