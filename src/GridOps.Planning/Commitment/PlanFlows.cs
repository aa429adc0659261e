using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.PowerFlow;
using GridOps.Planning.VoltVar;

namespace GridOps.Planning.Commitment;

/// <summary>The AC power flow of each period of a schedule, with each load at its share of the demand.</summary>
internal static class PlanFlows
{
    private static readonly Dictionary<string, double> NoLimits = [];

    /// <summary>With taps and capacitors scheduled over the horizon, and the reactive outputs at their best in each period.</summary>
    /// <returns>The flows, and a limit on the injections for each period in which reactive means are not enough.</returns>
    public static (AcSolution?[] Flows, List<InjectionLimit> Limits) Optimise(
        Site site,
        CommitmentProblem problem,
        Schedule schedule,
        PlantState start
    )
    {
        var settings = new OperatingPoint("", start.ReactiveMvar.ToDictionary(q => q.Key, q => new Power(0, q.Value)), start.Positions);
        var points = problem
            .Periods.Select(
                (_, t) => PointOf(site, problem, schedule, t, settings) is { } point ? new SiteVoltVar(site, point, NoLimits) : null
            )
            .ToList();
        TapSchedule.Optimise(site, problem.Periods, points, start);
        points.ForEach(point => point?.Trim());
        var limits = points.Select((point, t) => point is { IsStrained: true } ? point.LimitOnInjections(t) : null);
        return ([.. points.Select(point => point?.Solution())], [.. limits.OfType<InjectionLimit>()]);
    }

    /// <summary>After a small change of dispatch, with the controls as they were.</summary>
    public static AcSolution?[] Update(Site site, CommitmentProblem problem, Schedule schedule, AcSolution?[] flows) =>
        [
            .. flows.Select(
                (flow, t) =>
                    flow is not null && PointOf(site, problem, schedule, t, flow.Point) is { } point ? Feeder.Solve(site, point) : null
            ),
        ];

    private static OperatingPoint? PointOf(Site site, CommitmentProblem problem, Schedule schedule, int t, OperatingPoint settings)
    {
        var injections = new Dictionary<string, Power>();
        foreach (var part in schedule.PartsOf(problem).Where(part => part.IsOnline(t)))
        {
            var mvar = ReactiveRange.Of(part.Asset, part.InjectionMw(t)).Clamp(settings.Injections.GetValueOrDefault(part.Asset.Name).Mvar);
            injections[part.Asset.Name] = new Power(part.InjectionMw(t), mvar);
        }

        var unservedMw = schedule.Shortfalls.Where(each => each.Period == t && each.Kind == ShortfallKind.Supply).Sum(each => each.PowerMw);
        var servedMw = Math.Max(0, problem.DemandMw[t] - unservedMw);
        var shareOfPeak = site.ShareOfPeak(servedMw);
        foreach (var load in site.Loads)
        {
            var own = problem.LoadShares.TryGetValue(load.Name, out var shares) ? load.Taking(shares[t] * servedMw) : null;
            injections[load.Name] = own is null
                ? new Power(-shareOfPeak * load.PeakMw, -shareOfPeak * load.PeakMvar)
                : new Power(-own.PeakMw, -own.PeakMvar);
        }

        var leader = site.LeadOrder.FirstOrDefault(source => injections.ContainsKey(source.Name));
        return leader is null ? null : new OperatingPoint(leader.Name, injections, settings.Positions);
    }
}
