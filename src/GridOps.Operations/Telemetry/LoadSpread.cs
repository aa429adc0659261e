using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Sites;
using GridOps.Planning.PowerFlow;

namespace GridOps.Operations.Telemetry;

/// <summary>Each load's demand, where few have a meter. Those without one take a common share of their peaks.</summary>
/// <param name="site">Energised throughout.</param>
/// <param name="meters">What each load's meters read, by its name.</param>
internal sealed class LoadSpread(Site site, Func<Load, (double? Mw, double? Mvar)> meters)
{
    private const int MaxRounds = 12;

    private readonly List<(Load Load, double? Mw, double? Mvar)> _loads =
    [
        .. site.Loads.Select(load => (load, meters(load).Mw, meters(load).Mvar)),
    ];

    public bool HasMeter => MeteredPeakMw > 0;

    private double MeteredPeakMw => _loads.Where(each => each.Mw is not null).Sum(each => each.Load.PeakMw);

    private double MeteredMw => _loads.Sum(each => each.Mw ?? 0);

    /// <summary>For want of the feeder head's measurement.</summary>
    public Dictionary<string, Power> WithTheMeteredLoads() => Demand(HasMeter ? MeteredMw / MeteredPeakMw : 0, 0);

    /// <summary>The share at which the power flow leaves the leader with the power that is measured there.</summary>
    /// <param name="sources">The measured injections of all but the loads. With no leader there is no flow, and losses count as demand.</param>
    /// <param name="knowsReactive">Whether their reactive powers are all measured, so that those are spread too.</param>
    public (Dictionary<string, Power> Demand, AcSolution? Flow) FromFeederHead(OperatingPoint sources, bool knowsReactive)
    {
        var unmetered = _loads.Where(each => each.Mw is null).Select(each => each.Load).ToList();
        var peakMw = unmetered.Sum(load => load.PeakMw);
        var peakMvar = knowsReactive ? unmetered.Sum(load => load.PeakMvar) : 0;
        var share = peakMw > 0 ? Math.Max(0, sources.Injections.Values.Sum(power => power.Mw) - MeteredMw) / peakMw : 0;
        var extraShare = 0.0;
        for (var round = 1; ; round++)
        {
            var demand = Demand(share, extraShare);
            var loads = demand.Select(load => KeyValuePair.Create(load.Key, new Power(-load.Value.Mw, -load.Value.Mvar)));
            var point = sources with { Injections = sources.Injections.Concat(loads).ToDictionary() };
            if (sources.Leader == "" || Feeder.Solve(site, point) is not { } flow)
            {
                return (demand, null);
            }

            var measured = sources.Injections[sources.Leader];
            var solved = flow.Point.Injections[sources.Leader];
            var step = peakMw > 0 ? Math.Max(-share, (measured.Mw - solved.Mw) / peakMw) : 0;

            // The reactive share may differ from the active one, but not by more than a wrong meter is likelier than the load.
            var extraStep =
                peakMvar > 0
                    ? Math.Clamp(extraShare + ((measured.Mvar - solved.Mvar) / peakMvar) - step, -share / 2, share / 2) - extraShare
                    : 0;
            if (round == MaxRounds || Math.Abs(step) + Math.Abs(extraStep) < 1e-7)
            {
                return (demand, flow);
            }

            share = share + step;
            extraShare = extraShare + extraStep;
        }
    }

    private Dictionary<string, Power> Demand(double share, double extraReactiveShare) =>
        _loads.ToDictionary(
            each => each.Load.Name,
            each =>
            {
                var (load, mw, mvar) = each;
                var reactiveShare =
                    mw is null ? share + extraReactiveShare
                    : load.PeakMw > 0 ? mw.Value / load.PeakMw
                    : share;
                return new Power(mw ?? (share * load.PeakMw), mvar ?? (reactiveShare * load.PeakMvar));
            }
        );
}
