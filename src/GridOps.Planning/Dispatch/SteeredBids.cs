using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.Commitment;

namespace GridOps.Planning.Dispatch;

/// <summary>Changes the bids of sources whose output is, for the moment, not a matter of cost.</summary>
internal sealed class SteeredBids
{
    /// <summary>A replacement is given this share of its rating, to show that it carries load.</summary>
    private const double ProvingLoad = 0.1;

    private readonly Dictionary<string, Func<Bid, Bid>> _changes = [];

    public SteeredBids(Site site, PlantState state, UnitSwitching switching, IReadOnlyList<Pin> waiting)
    {
        var penalties = new Penalties(site.ShortfallPrices);
        var lastResort = penalties.LastResort;
        foreach (var unit in switching.Held.Count == 0 ? [] : switching.Online.Except(switching.Held))
        {
            if (state.Units[unit.Name].IsUnproven)
            {
                _changes[unit.Name] = bid => bid.AtLeast(ProvingLoad * unit.MaxPowerMw);
            }
        }

        foreach (var handover in switching.Handovers)
        {
            _changes[handover.Unit.Name] = bid => bid.AllAt(lastResort);
        }

        foreach (
            var proofs in switching
                .Handovers.SelectMany(handover => handover.ProofsMw)
                .Where(proof => proof.Value > 0)
                .GroupBy(proof => proof.Key)
        )
        {
            _changes[proofs.Key.Name] = bid => bid.UpTo(proofs.Max(proof => proof.Value), -lastResort);
        }

        foreach (var store in site.Storage.Where(store => state.Storage[store.Name].IsInDoubt))
        {
            _changes[store.Name] = bid => bid.AtLeast(0).AllAt(lastResort);
        }

        // A source whose override waits comes as near to it as the demand allows.
        foreach (var pin in waiting)
        {
            var injectionMw = (site.Assets.FirstOrDefault(asset => asset.Name == pin.Signal.Asset)?.Sign ?? 1) * pin.Value;
            _changes[pin.Signal.Asset] = bid => bid.AtLeast(injectionMw).AllAt(penalties.BeyondWaitingOverride);
        }
    }

    public bool Steers(Asset source) => _changes.ContainsKey(source.Name);

    public Bid Of(Bid bid) => _changes.TryGetValue(bid.Source, out var change) ? change(bid) : bid;
}
