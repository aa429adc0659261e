using GridOps.Domain.Assets;

namespace GridOps.Planning.Dispatch;

/// <summary>The real-time bids of units with valve points or prohibited zones.</summary>
internal static class RippledBids
{
    /// <summary>
    /// Gives such units their true curves within their ramps. A zone may be wider than one interval's ramp, so the best outputs are
    /// first found as if they had no ramps. A unit whose best output is beyond a zone that it cannot clear heads there at full rate.
    /// </summary>
    public static List<Bid> Apply(List<Bid> bids, IEnumerable<(ThermalUnit Unit, double CeilingMw)> online, double demandMw)
    {
        var curves = online
            .Where(each => each.Unit.Valves is not null || each.Unit.ProhibitedZones.Count > 0)
            .Select(each => (each.Unit, Curve: UnitCurves.Of(each.Unit).Within(0, each.CeilingMw)))
            .ToDictionary(each => each.Unit.Name);
        var aimsMw = curves.Values.Any(each => each.Unit.ProhibitedZones.Count > 0)
            ? MeritOrder.Clear(
                bids.ConvertAll(bid => curves.TryGetValue(bid.Source, out var own) ? bid.Following(own.Curve) : bid),
                demandMw
            )
            : [];
        return bids.ConvertAll(bid =>
        {
            if (!curves.TryGetValue(bid.Source, out var own))
            {
                return bid;
            }

            var reachable = own.Curve.Within(bid.MinMw, bid.MaxMw);
            var aimMw = aimsMw.GetValueOrDefault(bid.Source, bid.MinMw);
            var nearestMw = Math.Clamp(aimMw, bid.MinMw, bid.MaxMw);
            var isCrossing = own.Unit.ProhibitedZones.Any(zone =>
                zone.LowMw < Math.Max(aimMw, nearestMw) && Math.Min(aimMw, nearestMw) < zone.HighMw
            );
            return isCrossing || reachable.Pieces.Count == 0 ? bid.PinnedAt(nearestMw) : bid.Following(reachable);
        });
    }

    /// <summary>Holds them near their outputs, so that a small change in the losses cannot flip the dispatch to another optimum and back.</summary>
    public static List<Bid> Near(List<Bid> bids, Dictionary<string, double> outputsMw, double reachMw) =>
        bids.ConvertAll(bid =>
            bid.Curve is { } curve ? bid.Following(curve.Within(outputsMw[bid.Source] - reachMw, outputsMw[bid.Source] + reachMw)) : bid
        );
}
