using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Operations.Belief;

namespace GridOps.Operations.Telemetry;

/// <summary>The plant at one instant.</summary>
/// <param name="Site">The part of the site that its switches leave fed.</param>
/// <param name="State">Of that part.</param>
/// <param name="Flow">Its power flow. Null where no source holds the voltage, a source's power is not known, or there is none.</param>
public sealed record Observation(Site Site, PlantState State, AcSolution? Flow)
{
    /// <summary>What it was made from.</summary>
    internal Beliefs Beliefs { get; init; } = Beliefs.None;
}
