using GridOps.Domain.Assets;
using GridOps.Domain.Networks;

namespace GridOps.Interop;

/// <summary>Made-up networks and studies, the same for the same seed.</summary>
internal static class RandomNetworks
{
    /// <summary>About 1 MW on a tree of any size, with unsorted bus numbers, and lines that point either way.</summary>
    public static PowerFlowCase Radial(int size, int seed, bool hasTransformers)
    {
        var random = new Random(seed);
        int[] ids = [.. Enumerable.Range(0, size).Select(index => 3 * index)];
        random.Shuffle(ids);
        var lines = ids.Skip(1)
            .Select(
                (id, index) =>
                {
                    var (parent, isReversed) = (ids[random.Next(index / 2, index + 1)], random.Next(2) == 0);
                    var line = new Branch(isReversed ? id : parent, isReversed ? parent : id, Between(0.002, 0.01), Between(0.002, 0.01));
                    return hasTransformers && random.Next(4) == 0
                        ? line with
                        {
                            Ratio = Between(0.97, 1.03),
                            ShiftDeg = 30 * random.Next(2),
                            ChargingPu = Between(0, 0.02),
                        }
                        : line;
                }
            );
        var buses = ids.Select(id => new Bus(id, 0.9, 1.1)
        {
            ShuntMw = hasTransformers ? Between(0, 0.002) : 0,
            ShuntMvar = hasTransformers ? Between(0, 0.01) : 0,
        });
        var conditions = ids.Select(
            (_, index) =>
                new BusCondition(index == 0 ? BusKind.Reference : BusKind.Load, new Power(Between(0, 2) / size, Between(0, 1) / size))
        );
        return new PowerFlowCase(
            new Network { Buses = [.. buses], Branches = [.. lines] },
            [.. conditions],
            [new Generator(ids[0], default, 1.02)]
        );

        double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
    }

    /// <summary>A tap changer at the source and one in a line, with banks and inverters on load buses, and limits of 0.95 to 1.05.</summary>
    public static VoltVarStudy Study(PowerFlowCase source, int banks, int inverters, int seed)
    {
        var (random, network) = (new Random(seed), source.Network);
        var buses = network.Buses.Zip(source.Conditions).ToLookup(bus => bus.Second.Kind, bus => bus.First.Id);
        var (demandMw, head) = (source.Conditions.Sum(bus => bus.Demand.Mw), buses[BusKind.Reference].First());
        var (loadBuses, line) = (
            buses[BusKind.Load].ToArray(),
            network.Branches.Where(branch => branch.InService).ElementAt(random.Next(3, 8))
        );
        random.Shuffle(loadBuses);
        var sources = loadBuses
            .Take(inverters)
            .Select(bus => (Bus: bus, Mw: (0.2 + random.NextDouble()) * 0.5 * demandMw / inverters))
            .Select(each => new ReactiveSource
            {
                Name = Invariant($"pv-{each.Bus}"),
                Bus = each.Bus,
                PowerMw = each.Mw,
                MinMvar = -each.Mw / 2,
                MaxMvar = each.Mw / 2,
            });
        SteppedDevice[] devices =
        [
            new TapChanger
            {
                Name = "head",
                Bus = head,
                ToBus = head,
                MinPosition = -8,
                MaxPosition = 8,
                StepPu = 0.0125,
            },
            new TapChanger
            {
                Name = "line",
                Bus = line.FromBus,
                ToBus = line.ToBus,
                MinPosition = -16,
                MaxPosition = 16,
                StepPu = 0.00625,
            },
            .. loadBuses
                .TakeLast(banks)
                .Select(bus => new CapacitorBank
                {
                    Name = Invariant($"bank-{bus}"),
                    Bus = bus,
                    MaxPosition = 5,
                    StepMvar = 0.2 * demandMw / banks,
                }),
        ];
        network = network with { Buses = [.. network.Buses.Select(bus => bus with { MinVoltagePu = 0.95, MaxVoltagePu = 1.05 })] };
        return new VoltVarStudy(source with { Network = network }, [.. sources], devices);
    }
}
