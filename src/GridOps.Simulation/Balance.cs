using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.PowerFlow;
using GridOps.Planning.VoltVar;

namespace GridOps.Simulation;

/// <summary>
/// Where frequency control settles within one step. The leader takes up the imbalance as far as it can, then the other sources
/// do, and what is still missing is shed from all loads alike.
/// </summary>
internal sealed class Balance(Site site, IReadOnlyList<Source> sources, IReadOnlyDictionary<Signal, double> commands)
{
    private const double LossToleranceMw = 1e-7;
    private const int MaxRounds = 30;

    /// <summary>Sets every source's output. With no source to form the grid, or no power flow, there is a blackout and no flow.</summary>
    /// <param name="loadPu">Demand, per unit of each load's peak.</param>
    /// <param name="positions">Of taps and capacitors.</param>
    /// <returns>The power flow, and the load that is served, per unit.</returns>
    public (AcSolution? Flow, double ServedPu) Settle(double loadPu, IReadOnlyDictionary<string, int> positions)
    {
        var formers = site.LeadOrder.Select(asset => sources.First(source => source.Asset == asset)).Where(source => source.IsOnline);
        var (flow, servedPu, lossMw) = ((AcSolution?)null, 0.0, 0.0);
        List<Source> order = [.. formers.OrderBy(source => source.IsLeaving)];
        for (var round = 0; round < MaxRounds && order.Count > 0; round++)
        {
            var missingMw = Share([.. order.Union(sources.Where(source => source.IsOnline))], (loadPu * site.PeakLoadMw) + lossMw);
            servedPu = Math.Max(0, loadPu - site.ShareOfPeak(missingMw));
            flow = Feeder.Solve(site, new OperatingPoint(order[0].Asset.Name, Injections(servedPu), positions));
            if (flow is null || Math.Abs(flow.LossMw - lossMw) < LossToleranceMw)
            {
                break;
            }

            lossMw = flow.LossMw;
        }

        foreach (var source in sources)
        {
            (source.PowerMw, source.ReactiveMvar) = flow?.Point.Injections.GetValueOrDefault(source.Asset.Name) ?? default;
        }

        return (flow, flow is null ? 0 : servedPu);
    }

    /// <summary>Returns what no one can supply.</summary>
    private static double Share(List<Source> online, double demandMw)
    {
        var missingMw = demandMw - online.Sum(source => source.TargetMw);
        foreach (var source in online.OrderBy(source => !source.Asset.HoldsReserve))
        {
            source.PowerMw = Math.Clamp(source.TargetMw + missingMw, source.MinMw, source.MaxMw);
            missingMw -= source.PowerMw - source.TargetMw;
        }

        // With nothing else to give way, units run below their minimum.
        foreach (var source in online.Where(source => missingMw < 0 && source.Asset.Machine is not null))
        {
            var cutMw = Math.Min(source.PowerMw, -missingMw);
            (source.PowerMw, missingMw) = (source.PowerMw - cutMw, missingMw + cutMw);
        }

        return missingMw > 1e-9 ? missingMw : 0;
    }

    private Dictionary<string, Power> Injections(double servedPu)
    {
        var injections = site.Loads.ToDictionary(load => load.Name, load => new Power(-servedPu * load.PeakMw, -servedPu * load.PeakMvar));
        foreach (var source in sources.Where(source => source.IsOnline))
        {
            var wantedMvar = commands.GetValueOrDefault(new Signal(source.Asset.Name, Quantity.ReactiveSetpointMvar));
            injections[source.Asset.Name] = new Power(source.PowerMw, ReactiveRange.Of(source.Asset, source.PowerMw).Clamp(wantedMvar));
        }

        return injections;
    }
}
