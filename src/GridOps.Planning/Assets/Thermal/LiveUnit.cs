using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Dispatch;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>A machine in real time. It bids its marginal cost, within one interval's ramp.</summary>
internal class LiveUnit(Asset asset, ThermalUnit unit, Site site, PlantState state) : LiveAsset(asset, site, state)
{
    public override double LeastMw => PinnedMw ?? unit.MinPowerMw;

    /// <summary>The most that it can keep up for a time.</summary>
    public virtual double CeilingMw(TimeSpan lasting) => unit.CeilingMwIn(new Period(State.Time, Site.Cadences.RealTime));

    public override double MostMw(TimeSpan lasting) => Math.Min(CeilingMw(lasting), PinnedMw ?? double.PositiveInfinity);

    public override Bid BidAround(Plan plan, int t) => BidAt([], (_, marginalPerMwh) => marginalPerMwh);

    public override double ReserveMw(double injectionMw) =>
        PinnedMw is null ? Room.Of(unit, injectionMw, CeilingMw(Site.Reserve.StorageDuration)).UpMw : 0;

    public override double WithinKnownLimits(double setpointMw) => Math.Min(setpointMw, unit.CeilingMwIn(Period.At(State.Time)));

    /// <param name="moreCornersMw">Where the price changes, beside the corners of the cost curve.</param>
    /// <param name="priceAt">From an output, and the marginal cost there.</param>
    protected Bid BidAt(IEnumerable<double> moreCornersMw, Func<double, double, double> priceAt)
    {
        var minutes = Site.Cadences.RealTime.TotalMinutes;
        var powerMw = Math.Clamp(State.Units[unit.Name].PowerMw, unit.MinPowerMw, unit.MaxPowerMw);
        var leastMw = Math.Max(unit.MinPowerMw, powerMw - (unit.RampDownMwPerMin * minutes));
        var mostMw = Math.Max(leastMw, Math.Min(CeilingMw(Site.Cadences.RealTime), powerMw + (unit.RampUpMwPerMin * minutes)));
        var segments = CostSegments.Of(unit).Segments;
        List<double> cornersMw = [];
        foreach (var segment in segments)
        {
            cornersMw.Add(cornersMw.LastOrDefault(unit.MinPowerMw) + segment.WidthMw);
        }

        return HeldToPin(Bid.Between(unit.Name, leastMw, mostMw, cornersMw.Concat(moreCornersMw), mw => priceAt(mw, MarginalPerMwh(mw))));

        double MarginalPerMwh(double mw) =>
            segments.Count == 0 ? 0 : segments[Math.Min(cornersMw.Count(corner => corner < mw), segments.Count - 1)].PricePerMwh;
    }
}
