using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.PowerFlow;
using GridOps.Planning.VoltVar;

namespace GridOps.Planning.Commitment;

/// <summary>The AC power flow of each period of a schedule, with demand spread over the loads by their peaks.</summary>
internal static class PlanFlows
{
    private static readonly Dictionary<string, double> NoLimits = [];

    /// <summary>Each period's voltage controls are searched from those of the period before, as real time will find them.</summary>
    public static AcSolution?[] Optimise(Site site, CommitmentProblem problem, Schedule schedule, PlantState start)
    {
        var flows = new AcSolution?[problem.Periods.Count];
        var settings = new OperatingPoint("", start.ReactiveMvar.ToDictionary(q => q.Key, q => new Power(0, q.Value)), start.Positions);
        for (var t = 0; t < flows.Length; t++)
        {
            flows[t] = PointOf(site, problem, schedule, t, settings) is { } point ? VoltVarSearch.Optimise(site, point, NoLimits) : null;
            settings = flows[t]?.Point ?? settings;
        }

        return flows;
    }

    /// <summary>After a small change of dispatch the controls stay as they were, unless that breaks a voltage limit.</summary>
    public static AcSolution?[] Update(Site site, CommitmentProblem problem, Schedule schedule, AcSolution?[] flows) =>
    [
        .. flows.Select((flow, t) =>
            flow is null || PointOf(site, problem, schedule, t, flow.Point) is not { } point ? null
            : Feeder.Solve(site, point) is { ViolatedBuses.Count: 0 } held ? held
            : VoltVarSearch.Optimise(site, point, NoLimits)),
    ];

    private static OperatingPoint? PointOf(Site site, CommitmentProblem problem, Schedule schedule, int t, OperatingPoint settings)
    {
        var injections = new Dictionary<string, Power>();
        foreach (var (offer, unit) in problem.Units.Zip(schedule.Units).Where(each => each.Second.On[t]))
        {
            Inject(offer.Unit, unit.PowerMw[t]);
        }

        foreach (var (offer, plant) in problem.Renewables.Zip(schedule.Renewables))
        {
            Inject(offer.Plant, plant.PowerMw[t]);
        }

        foreach (var (offer, store) in problem.Storage.Zip(schedule.Storage).Where(each => each.First.Initial.Available))
        {
            Inject(offer.Store, store.PowerMw[t]);
        }

        foreach (var (offer, load) in problem.FlexibleLoads.Zip(schedule.FlexibleLoads))
        {
            Inject(offer.Load, -load.PowerMw[t]);
        }

        if (site.Grid is not null)
        {
            Inject(site.Grid, schedule.ExchangeMw[t]);
        }

        var unservedMw = schedule.Shortfalls.Where(each => each.Period == t && each.Kind == ShortfallKind.Supply).Sum(each => each.PowerMw);
        var share = Math.Max(0, problem.DemandMw[t] - unservedMw) / site.PeakLoadMw;
        foreach (var load in site.Loads)
        {
            injections[load.Name] = new Power(-share * load.PeakMw, -share * load.PeakMvar);
        }

        var leader = site.LeadOrder.FirstOrDefault(source => injections.ContainsKey(source.Name));
        return leader is null ? null : new OperatingPoint(leader.Name, injections, settings.Positions);

        void Inject(Domain.Assets.Asset source, double powerMw) => injections[source.Name] =
            new Power(powerMw, ReactiveRange.Of(source, powerMw).Clamp(settings.Injections.GetValueOrDefault(source.Name).Mvar));
    }
}
