using GridOps.Domain.Assets;
using GridOps.Domain.Signals;

namespace GridOps.Operations.Belief;

/// <summary>The active power of the fed part of the site, as far as it is believed so far.</summary>
internal sealed class PowerLedger(Evidence evidence)
{
    /// <summary>
    /// Meters may disagree by this share of the demand, this share of the peak load, and this share of the losses, together.
    /// </summary>
    private const double OfDemand = 0.03;
    private const double OfPeak = 0.015;
    private const double OfLosses = 0.5;

    /// <summary>Those that are connected, with the flexible loads, which the loop also dispatches.</summary>
    public List<Asset> Sources => [.. evidence.Fed.Dispatched.Where(IsConnected)];

    public List<Load> Loads => [.. evidence.Fed.Loads.Where(IsConnected)];

    /// <summary>The source that takes up the imbalance; null where none is online. A unit that is told to stop hands that over.</summary>
    public Asset? Leader =>
        evidence
            .Fed.LeadOrder.Where(source => source is StorageUnit ? evidence.Believed(source, Quantity.Available) != 0 : IsConnected(source))
            .OrderBy(source => evidence.Told(source, Quantity.RunCommand) == 0)
            .FirstOrDefault();

    public bool AreAllLoadsMetered => Loads.TrueForAll(load => evidence.Accepted(load, Quantity.PowerMw) is not null);

    public double MeteredMw => Loads.Sum(load => evidence.Accepted(load, Quantity.PowerMw) ?? 0);

    public double ToleranceMw
    {
        get
        {
            var sourcesMw = Sources.Sum(source => Math.Abs(evidence.BelievedBefore(source, Quantity.PowerMw) ?? 0));
            return (OfDemand * sourcesMw) + (OfPeak * evidence.Site.ScaleMw) + (OfLosses * evidence.LossMw);
        }
    }

    /// <summary>What the sources, but for one, inject together; null where any of them is not known.</summary>
    public double? SuppliedMw(Asset? without = null)
    {
        double? totalMw = 0;
        foreach (var source in Sources.Where(source => source != without))
        {
            totalMw += source.Sign * evidence.Believed(source, Quantity.PowerMw);
        }

        return totalMw;
    }

    /// <summary>What an asset's meter would read to balance all the others; null where they cannot tell.</summary>
    public double? ImpliedMw(Asset asset)
    {
        if (asset is not Load)
        {
            var hasWitness =
                Loads.Exists(load => evidence.Accepted(load, Quantity.PowerMw) is not null)
                || Sources.Exists(other => other != asset && other.HoldsReserve);
            return hasWitness ? asset.Sign * (DemandMw() - SuppliedMw(asset)) : null;
        }

        var othersMw = Loads.Where(load => load != asset).Select(load => evidence.Accepted(load, Quantity.PowerMw)).ToList();
        return othersMw.Contains(null) ? null : SuppliedMw() - evidence.LossMw - othersMw.Sum();
    }

    /// <summary>What a source that does not lead should give, by its setpoint and the weather; null where that is not known.</summary>
    public double? OrderedMw(Asset source)
    {
        if (source is not RenewablePlant)
        {
            return source == Leader ? null : evidence.Told(source, Quantity.PowerSetpointMw);
        }

        var limitMw = evidence.Told(source, Quantity.PowerLimitMw) ?? double.PositiveInfinity;
        return evidence.Accepted(source, Quantity.AvailableMw) is { } availableMw ? Math.Min(availableMw, limitMw) : null;
    }

    /// <summary>Whether the site is fed, and yet the sources that can be dispatched, but for one, give no more than they must.</summary>
    public bool IsInSurplus(Asset? without = null)
    {
        var others = Sources.FindAll(source => source != without && source.HoldsReserve);
        var givenMw = others.Sum(source => evidence.Believed(source, Quantity.PowerMw) ?? 0);
        var leastMw = others.Sum(source => source.Machine?.MinPowerMw ?? 0);
        return SuppliedMw(without) > 0.02 * evidence.Fed.PeakLoadMw && givenMw <= leastMw + (OfPeak * evidence.Site.ScaleMw);
    }

    private bool IsConnected(Asset asset)
    {
        var flag = asset.Machine is not null ? Quantity.Running : Quantity.Closed;
        return (evidence.Believed(asset, flag) ?? evidence.BelievedBefore(asset, flag) ?? (asset.Machine is not null ? 0 : 1)) != 0;
    }

    /// <summary>
    /// With its losses. Where some loads have no meter, it is the demand of the last look, moved as the metered loads have moved.
    /// </summary>
    private double? DemandMw()
    {
        if (AreAllLoadsMetered)
        {
            return MeteredMw + evidence.LossMw;
        }

        double? beforeMw = 0;
        foreach (var source in evidence.Fed.Assets.Where(asset => asset is not Load && asset.RatedMw > 0))
        {
            var wasOff = source.Machine is not null && evidence.BelievedBefore(source, Quantity.Running) == 0;
            beforeMw += wasOff ? 0 : source.Sign * evidence.BelievedBefore(source, Quantity.PowerMw);
        }

        // A load that has been shed or restored says nothing of the others, and counts only for itself.
        var steadyMw = 0.0;
        var steadyBeforeMw = 0.0;
        var switchedMw = 0.0;
        foreach (var load in evidence.Fed.Loads)
        {
            var hasSwitched = evidence.BelievedBefore(load, Quantity.Closed) is { } closed && closed != 0 != IsConnected(load);
            if ((evidence.Accepted(load, Quantity.PowerMw), evidence.BelievedBefore(load, Quantity.PowerMw)) is ({ } mw, { } earlierMw))
            {
                beforeMw -= hasSwitched ? earlierMw : 0;
                switchedMw += hasSwitched ? mw : 0;
                steadyMw += hasSwitched ? 0 : mw;
                steadyBeforeMw += hasSwitched ? 0 : earlierMw;
            }
        }

        var growth = steadyBeforeMw > OfPeak * evidence.Site.ScaleMw ? steadyMw / steadyBeforeMw : 1;
        return (beforeMw * growth) + switchedMw;
    }
}
