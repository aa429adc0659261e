using GridOps.Domain.Networks;

namespace GridOps.Domain.Plans;

/// <summary>The plant at one instant, by asset name: as measured, or as a plan expects it.</summary>
public sealed record PlantState
{
    public required DateTimeOffset Time { get; init; }

    public required IReadOnlyDictionary<string, UnitState> Units { get; init; }

    public required IReadOnlyDictionary<string, StorageState> Storage { get; init; }

    /// <summary>What each PV and wind plant could deliver if it were not curtailed.</summary>
    public required IReadOnlyDictionary<string, double> AvailableMw { get; init; }

    /// <summary>The plants for which that is only their output, or a guess.</summary>
    public IReadOnlyList<string> UnknownAvailability { get; init; } = [];

    /// <summary>Each load's demand, positive.</summary>
    public required IReadOnlyDictionary<string, Power> Demand { get; init; }

    /// <summary>Of the sources whose reactive output is known.</summary>
    public required IReadOnlyDictionary<string, double> ReactiveMvar { get; init; }

    public required IReadOnlyDictionary<string, int> Positions { get; init; }

    /// <summary>What each shiftable load still needs in the window that is open now.</summary>
    public IReadOnlyDictionary<string, double> EnergyDueMwh { get; init; } = new Dictionary<string, double>();

    /// <summary>The steps that each tap changer and capacitor bank has taken on this local day.</summary>
    public IReadOnlyDictionary<string, int> OperationsToday { get; init; } = new Dictionary<string, int>();

    /// <summary>The switches that are open, and the grid if its breaker is. The rest of the state is of the part that this leaves fed.</summary>
    public IReadOnlyList<string> Open { get; init; } = [];

    /// <summary>Nothing feeds the site, so its demand is that from before, and not the zero that is measured.</summary>
    public bool IsBlackout { get; init; }

    /// <summary>Without the flexible loads.</summary>
    public double DemandMw => Demand.Values.Sum(power => power.Mw);
}

public sealed record UnitState(bool Running, TimeSpan TimeInState, double PowerMw)
{
    /// <summary>False after a trip or a failed start.</summary>
    public bool Available { get; init; } = true;

    /// <summary>When a start that is under way will close the breaker.</summary>
    public DateTimeOffset? OnlineAt { get; init; }
}

public sealed record StorageState(double Soc, bool Available = true);
