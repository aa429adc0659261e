namespace GridOps.Simulation;

/// <summary>What the plant itself saw happen. It owes nothing to what any plan claimed.</summary>
public sealed record Account
{
    /// <summary>The whole bill: energy, demand charges, fuel, starts, storage wear and the rest.</summary>
    public double Cost { get; init; }

    public double ServedMwh { get; init; }

    public double UnservedMwh { get; init; }

    public double CurtailedMwh { get; init; }

    public double LossMwh { get; init; }

    /// <summary>One for each energised bus that is outside its limits at each step.</summary>
    public int VoltageViolations { get; init; }

    public int Starts { get; init; }

    /// <summary>Steps of tap changers and capacitor banks.</summary>
    public int TapOperations { get; init; }
}
