using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Planning.Dispatch;

/// <summary>The unit unloads before its stop. Stores cease to charge from it, and show that they can carry its load.</summary>
/// <param name="Site">Under the state's pins.</param>
/// <param name="State">The plant now.</param>
/// <param name="Unit">The one that is to stop.</param>
/// <param name="ProofsMw">What each store is to be seen to give.</param>
internal sealed record Handover(Site Site, PlantState State, ThermalUnit Unit, IReadOnlyDictionary<StorageUnit, double> ProofsMw)
{
    /// <summary>
    /// A store is asked for this share of its rating beyond the need, so that a refusal stands out from its meter's noise.
    /// </summary>
    public const double Excess = 2.5 * Near;

    /// <summary>A source within this share of its rating from where it should be has got there.</summary>
    private const double Near = 0.05;

    public bool IsDone => (IsUnloaded || !CanUnload) && ProofsMw.All(proof => HasShown(proof.Key, proof.Value));

    private bool IsUnloaded => State.Units[Unit.Name].PowerMw <= Unit.MinPowerMw + (Near * Unit.MaxPowerMw) + Site.Reserve.HeadroomDownMw;

    private bool CanUnload => State.PinOf(Unit, Quantity.PowerSetpointMw) is null && Unit.ProhibitedZones.Count == 0;

    private bool HasShown(StorageUnit store, double proofMw) =>
        State.Storage[store.Name] is { IsBehind: false } now && (proofMw <= 0 || !(now.PowerMw < proofMw - (Near * store.MaxDischargeMw)));
}
