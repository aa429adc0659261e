using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Simulation.Assets;
using GridOps.Simulation.Faults;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Simulation.Backtesting;

/// <summary>
/// One linear programme over a whole run, by quarter-hour and with the true future. It allows all that any strategy did and more, so
/// none can cost less: there is no network, no reserve, no least output and no cost of a start, and a genset gives any output on the
/// convex hull of its curve and of being off. Where a strategy left demand unserved, or a store outside its window, so may this.
/// </summary>
internal sealed class BoundModel
{
    private const int CurvePoints = 24;

    /// <summary>The solver's tolerance, as a share of the sums involved.</summary>
    private const double Tolerance = 1e-7;

    private readonly IReadOnlyList<Recorder> _runs;
    private readonly Func<Asset, double> _worthPerMwh;
    private readonly List<LinearExpression>[] _injectedMw;

    private BoundModel(Site site, Period span, IReadOnlyList<Recorder> runs, FaultPlan faults, Func<Asset, double> worthPerMwh)
    {
        Site = site;
        Span = span;
        Faults = faults;
        Periods = [.. runs[0].Quarters.Select(quarter => quarter.Period)];
        _runs = runs;
        _worthPerMwh = worthPerMwh;
        _injectedMw = [.. Periods.Select(_ => new List<LinearExpression>())];
    }

    public LinearModel Model { get; } = new();

    public Site Site { get; }

    public Period Span { get; }

    public FaultPlan Faults { get; }

    public IReadOnlyList<Period> Periods { get; }

    /// <summary>The most of any strategy.</summary>
    public double UnservedMwh => _runs.Max(run => run.UnservedMwh);

    /// <param name="site">As it was simulated.</param>
    /// <param name="span">Of the run.</param>
    /// <param name="runs">What each strategy met.</param>
    /// <param name="faults">The same for all.</param>
    /// <param name="worthPerMwh">Of each store's energy.</param>
    /// <param name="cancellation">Ends the solve.</param>
    public static double Solve(
        Site site,
        Period span,
        IReadOnlyList<Recorder> runs,
        FaultPlan faults,
        Func<Asset, double> worthPerMwh,
        CancellationToken cancellation
    )
    {
        var bound = new BoundModel(site, span, runs, faults, worthPerMwh);
        foreach (var asset in site.Dispatched)
        {
            SimulatedAsset.For(asset).AddTo(bound);
        }

        foreach (var (t, period) in bound.Periods.Index())
        {
            var leastMw = runs.Min(run => run.Quarters[t].LoadMwh) / period.Hours;
            var mostMw = runs.Max(run => run.Quarters[t].LoadMwh + run.Quarters[t].LossMwh) / period.Hours;
            bound.Model.Require(new Relation(Sum(bound._injectedMw[t]), leastMw - Tolerance, mostMw + Tolerance));
        }

        var solution = Highs.Solve(bound.Model, new MilpOptions { IsRelaxed = true }, cancellation).Solution;
        cancellation.ThrowIfCancellationRequested();
        var least = solution?.Objective ?? bound.Model.LeastConceivableCost;
        return least - (Tolerance * (1 + Math.Abs(least)));
    }

    /// <summary>The middle of each.</summary>
    public static IEnumerable<DateTimeOffset> MinutesOf(Period period) =>
        Enumerable.Range(0, (int)Math.Ceiling(period.Duration.TotalMinutes)).Select(minute => period.Start.AddMinutes(minute + 0.5));

    /// <summary>The indexes of those that overlap a span.</summary>
    public IEnumerable<int> PeriodsIn(Period span)
    {
        var first = Math.Clamp((int)((span.Start - Span.Start) / Period.QuarterHour), 0, Periods.Count);
        return Enumerable.Range(first, Periods.Count - first).TakeWhile(t => Periods[t].Start < span.End);
    }

    public double OfferedMw(Asset plant, int t) => _runs.Max(run => run.Quarters[t].OfferedMwh[plant.Name]) / Periods[t].Hours;

    public void Inject(int t, LinearExpression powerMw) => _injectedMw[t].Add(powerMw);

    /// <summary>In each period in turn.</summary>
    public void Inject(Func<int, LinearExpression> powerMw)
    {
        for (var t = 0; t < Periods.Count; t++)
        {
            Inject(t, powerMw(t));
        }
    }

    /// <summary>Two powers that take turns within a period.</summary>
    public (Variable OneMw, Variable OtherMw) AddEitherWay(double mostMw, double otherMostMw)
    {
        var oneMw = Model.AddVariable(0, mostMw);
        var otherMw = Model.AddVariable(0, otherMostMw);
        if (mostMw > 0 && otherMostMw > 0)
        {
            Model.Require((1 / mostMw * oneMw) + (1 / otherMostMw * otherMw) <= 1);
        }

        return (oneMw, otherMw);
    }

    /// <summary>Returns its output by period.</summary>
    public List<LinearExpression> AddMachine(ThermalUnit unit)
    {
        var points = HullOf(unit).Points;
        var outputsMw = new List<LinearExpression>();
        foreach (var (t, period) in Periods.Index())
        {
            var outputMw = Zero;
            Model.AddCost(period.Hours * points[0].CostPerHour);
            foreach (var (from, to) in points.Zip(points.Skip(1)))
            {
                var partMw = Model.AddVariable(0, to.PowerMw - from.PowerMw);
                Model.AddCost(period.Hours * (to.CostPerHour - from.CostPerHour) / (to.PowerMw - from.PowerMw) * partMw);
                outputMw += partMw;
            }

            Inject(t, outputMw);
            outputsMw.Add(outputMw);
        }

        return outputsMw;
    }

    /// <summary>The energy of a store or a reservoir, with its change valued as the strategies' is.</summary>
    public void AddStore(Asset asset, IReadOnlyList<LinearExpression> filledMw)
    {
        var (capacityMwh, minSoc, maxSoc) = asset.Window ?? default;
        var seenMwh = asset.Window is null ? [0] : _runs.SelectMany(run => run.StoredMwhOf(asset)).ToList();
        var leastMwh = Math.Min(minSoc * capacityMwh, seenMwh.Min());
        var mostMwh = Math.Max(maxSoc * capacityMwh, seenMwh.Max());
        LinearExpression energyMwh = seenMwh[0];
        foreach (var (t, period) in Periods.Index())
        {
            var nextMwh = Model.AddVariable(leastMwh, mostMwh);
            Model.Require(nextMwh.EqualTo(energyMwh + (period.Hours * filledMw[t])));
            energyMwh = nextMwh;
        }

        Model.AddCost(_worthPerMwh(asset) * (seenMwh[0] - energyMwh));
    }

    /// <summary>A parabola lies below the chord between two points by a known amount, which is taken off.</summary>
    private static PiecewiseCost HullOf(ThermalUnit unit)
    {
        var curve = unit.BilledCost;
        var bend = (curve as QuadraticCost)?.QuadraticPerMw2h ?? 0;
        var stepMw = unit.MaxPowerMw / (bend > 0 ? CurvePoints : 1);
        var cornersMw = (curve as PiecewiseCost)?.Points.Select(point => point.PowerMw).Where(mw => mw > 0 && mw < unit.MaxPowerMw) ?? [];
        var points = Enumerable
            .Range(1, bend > 0 ? CurvePoints : 1)
            .Select(step => step * stepMw)
            .Union(cornersMw)
            .Order()
            .Select(mw => new CostPoint(mw, curve.PerHourAt(mw) - (bend * stepMw * stepMw / 4)));
        var atRest = Math.Min(0, curve.PerHourAt(0) - (bend * stepMw * stepMw / 4));
        return new PiecewiseCost([new CostPoint(0, atRest), .. points]).LowerHull();
    }
}
