namespace GridOps.Domain.Networks;

/// <summary>A balanced three-phase network, as its single-line equivalent.</summary>
public sealed record Network
{
    /// <summary>The network of a site that describes none.</summary>
    public static Network SingleBus { get; } = new() { Buses = [new Bus(1, 0.9, 1.1)], Branches = [] };

    public double BaseMva { get; init; } = 1;

    public required IReadOnlyList<Bus> Buses { get; init; }

    public required IReadOnlyList<Branch> Branches { get; init; }

    /// <summary>What the grid, or an island's leading source, holds at its own bus.</summary>
    public double ReferenceVoltagePu { get; init; } = 1;

    /// <summary>How far inside the limits voltages are steered, so that they stay there between two dispatches.</summary>
    public double VoltageMarginPu { get; init; } = 0.01;

    /// <summary>A measured voltage this far from the computed one shows that the model or a meter is wrong.</summary>
    public double VoltageMismatchPu { get; init; } = 0.015;

    /// <summary>The ids of the buses of each part that branches in service hold together, in the order of their first buses.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Islands()
    {
        var neighbours = Branches
            .Where(branch => branch.InService)
            .SelectMany(branch => new[] { (Near: branch.FromBus, Far: branch.ToBus), (Near: branch.ToBus, Far: branch.FromBus) })
            .ToLookup(end => end.Near, end => end.Far);
        var (seen, islands) = (new HashSet<int>(), new List<List<int>>());
        foreach (var bus in Buses.Where(bus => seen.Add(bus.Id)))
        {
            List<int> island = [bus.Id];
            for (var next = 0; next < island.Count; next++)
            {
                island.AddRange(neighbours[island[next]].Where(seen.Add));
            }

            islands.Add(island);
        }

        return islands;
    }
}

public sealed record Bus(int Id, double MinVoltagePu, double MaxVoltagePu)
{
    /// <summary>A voltage violates its limits when it is further outside them than this.</summary>
    public const double ViolationTolerancePu = 0.001;

    /// <summary>What a fixed shunt takes at 1 p.u.</summary>
    public double ShuntMw { get; init; }

    /// <summary>What it gives.</summary>
    public double ShuntMvar { get; init; }

    public bool IsViolatedBy(double vmPu) => vmPu < MinVoltagePu - ViolationTolerancePu || vmPu > MaxVoltagePu + ViolationTolerancePu;
}

/// <summary>A pi section behind an ideal transformer at its from end, as in MATPOWER.</summary>
public sealed record Branch(int FromBus, int ToBus, double ResistancePu, double ReactancePu, bool InService = true)
{
    /// <summary>Half of it is at each end.</summary>
    public double ChargingPu { get; init; }

    /// <summary>The from bus's voltage over that of the line behind the transformer.</summary>
    public double Ratio { get; init; } = 1;

    /// <summary>By how much the line lags the from bus.</summary>
    public double ShiftDeg { get; init; }

    /// <summary>Null for no limit.</summary>
    public double? RatingMva { get; init; }

    /// <summary>After the loss of another branch. Null for the usual rating.</summary>
    public double? EmergencyRatingMva { get; init; }

    public bool Joins(int first, int second) => (FromBus, ToBus) == (first, second) || (FromBus, ToBus) == (second, first);

    public override string ToString() => Invariant($"{FromBus}-{ToBus}");
}
