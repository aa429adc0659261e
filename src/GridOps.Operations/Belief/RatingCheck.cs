using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Assets;

namespace GridOps.Operations.Belief;

/// <summary>
/// Rejects what an asset could not show at all. Its last believed value stands in for a while, unless a later check does better.
/// </summary>
internal sealed class RatingCheck(Site site)
{
    private readonly List<(Asset Asset, Quantity Quantity, (double Min, double Max) Range, Streak Outside)> _signals =
    [
        .. from asset in site.Assets
        from signal in asset.Signals(site.Network)
        let range = OperatedAsset.For(asset).PossibleRange(signal.Quantity, site)
        where range is not null
        select (asset, signal.Quantity, range.Value, new Streak()),
    ];

    public void Weigh(Evidence evidence)
    {
        foreach (var (asset, quantity, (min, max), outside) in _signals)
        {
            var value = evidence.Read(asset, quantity);
            if (outside.For(value < min || value > max || IsDeadOnALiveBus(asset, value, evidence), evidence.Now) is { } duration)
            {
                var estimate = duration < Evidence.Bridging ? evidence.BelievedBefore(asset, quantity) : null;
                evidence.Reject(asset, quantity, estimate, Invariant($"reads {value:0.###}, which {asset.Name} cannot do"), TimeSpan.Zero);
            }
        }
    }

    /// <summary>No plant serves load at half its frequency. Behind a switch, a meter may truly be dead.</summary>
    private bool IsDeadOnALiveBus(Asset asset, double? value, Evidence evidence) =>
        asset is FrequencyMeter meter
        && value < meter.NominalHz / 2
        && site.Switches.Count == 0
        && site.LeadOrder.Any(source => Math.Abs(evidence.Read(source, Quantity.PowerMw) ?? 0) > source.IdleMw(site))
        && site.Loads.Select(load => evidence.Read(load, Quantity.PowerMw) > load.IdleMw(site)).Contains(true);
}
