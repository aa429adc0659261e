using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Search;
using GridOps.Planning.Forecasting;

namespace GridOps.Planning.Storing;

/// <summary>
/// Looks beyond a plan, and beside its forecast: what stored energy is worth, and which peak each demand charge should aim for. It is
/// dynamic programming on the site as one bus. Each stretch is solved for every outcome, and their mean is the cost that the stretch
/// before it sees. The method is in docs/storage.md.
/// </summary>
internal sealed class StoreValues
{
    private const int Steps = 25;

    /// <summary>Real time bids by value for this long after a plan is made, or for two intervals between plans if that is longer.</summary>
    private static readonly TimeSpan BidsLast = TimeSpan.FromHours(2);

    /// <summary>Import above a target raises the peak as if it could be spread over this long.</summary>
    private const double SpreadHours = 4;

    /// <summary>
    /// The weather turns into that of another outcome about once in this many hours. Were an outcome known to last, a store could run
    /// empty without a care, since it would see each peak coming.
    /// </summary>
    private const double ChangeHours = 12;

    /// <summary>The outcomes are mixed for that at this interval.</summary>
    private const double BlendHours = 3;

    private readonly Site _site;
    private readonly OneBus _bus;
    private readonly Stretch _horizon;
    private readonly List<Stretch> _days;
    private readonly double _storedMwh;
    private readonly CostToGo _last;
    private readonly List<Target> _targets = [];

    private StoreValues(Site site, CommitmentProblem problem, Outlook outlook, Stretch horizon)
    {
        var stores = problem.Storage.Where(offer => offer.Initial.Available).ToList();
        _site = site;
        _horizon = horizon;
        _bus = new OneBus(site, stores.ConvertAll(offer => offer.Store), horizon.Steps.Max(step => step.BuyPerMwh));
        _storedMwh = stores.Sum(offer => (offer.Initial.Soc * offer.Store.CapacityMwh) - _bus.FloorMwh(offer.Store));

        // A peak is weighed on a whole week. Stored energy is soon forgotten.
        var count = site.Grid?.DemandCharges.Count > 0 ? 7 : 3;
        _days = [.. Enumerable.Range(0, count).Select(index => outlook.Day(index, horizon))];
        _last = new CostToGo(0, [new Slice(_bus.CapacityMwh, _bus.WorthAt(_days[^1].Steps.Min(step => step.BuyPerMwh)))]);
    }

    /// <summary>
    /// The problem with a value for what each store leaves, with curves to bid by where they hold, and with its peak targets.
    /// </summary>
    public static CommitmentProblem AddTo(
        CommitmentProblem problem,
        Posing posing,
        ForecastData data,
        Forecast demand,
        Forecast[] available
    )
    {
        if (problem.Storage.Count == 0 && !(problem.Exchange?.Peaks.Count > 0))
        {
            return problem;
        }

        var outlook = new Outlook(posing.Site, problem, data, posing.Measured.Time);
        var values = new StoreValues(posing.Site, problem, outlook, outlook.Horizon(demand, available));
        values.ChooseTargets(posing.Measured);
        var end = values.AfterHorizon();
        var bidding = posing.IsFromNow && IsPlain(problem) ? values.ByPeriod(end) : [];
        return problem with
        {
            Storage = [.. problem.Storage.Select(offer => values.Valued(offer, end, bidding))],
            Exchange = problem.Exchange is { } grid ? grid with { Peaks = [.. grid.Peaks.Select(values.Aimed)] } : null,
        };
    }

    /// <summary>
    /// Whether nothing binds the stores that the one bus leaves out, and the grid alone can carry the site with its reserve.
    /// </summary>
    private static bool IsPlain(CommitmentProblem problem) =>
        problem.Exchange is { Limits: [], Out: [] } grid
        && (grid.DeviationPricePerMwh == 0 || grid.DeclaredMw.All(mw => mw is null))
        && FeasiblePlans.NeededMw(problem).Max() + problem.FlexibleLoads.Sum(offer => offer.Load.MaxPowerMw) <= 0
        && problem.Storage.All(offer =>
            offer.PinnedMw.Count == 0
            && offer.Initial.Soc >= Math.Max(offer.Store.MinSoc, offer.Store.BackupSoc) - 0.01
            && offer.KeptMwh.All(mwh => mwh <= offer.Store.BackupSoc * offer.Store.CapacityMwh)
        );

    private StorageOffer Valued(StorageOffer offer, CostToGo end, List<CostToGo> bidding)
    {
        var lowMwh = _bus.FloorMwh(offer.Store);
        var highMwh = lowMwh + _bus.UsableMwh(offer.Store);
        return !offer.Initial.Available || highMwh - lowMwh < 1e-9
            ? offer
            : offer with { EndValue = CurveOf(end), Values = bidding.ConvertAll(CurveOf) };

        ValueCurve CurveOf(CostToGo cost) => new(lowMwh, highMwh, Array.ConvertAll(cost.Slices, slice => Math.Round(slice.PerMwh, 3)));
    }

    private PeakOffer Aimed(PeakOffer peak) =>
        _targets.Find(each => each.Charge.Name == peak.Charge && each.Month == peak.Month) is { } target
            ? peak with { TargetMw = target.Mw }
            : peak;

    /// <summary>Each charge in turn, and its later month first, since the end of this month leads into that.</summary>
    private void ChooseTargets(PlantState measured)
    {
        var zone = _site.TimeZone;
        var steps = _days.Prepend(_horizon).SelectMany(stretch => stretch.Steps).ToList();
        _targets.AddRange(
            from charge in _site.Grid?.DemandCharges ?? []
            from month in steps
                .Where(step => charge.IsBilledIn(step.Period, zone))
                .GroupBy(step => DemandCharge.MonthOf(step.Period.Start, zone))
            let paidMw = charge.BilledMw(month.Key, measured.Peaks.GetValueOrDefault(charge.Name, PeakState.None).PeaksMw)
            orderby month.Key descending
            select new Target(charge, month.Key, paidMw, new HashSet<Step>(month, ReferenceEqualityComparer.Instance))
        );
        var mostMw =
            _bus.ChargeMw + _days.Prepend(_horizon).Max(stretch => stretch.Outcomes.Max(each => each.Weather.Max(hour => hour.DemandMw)));
        foreach (var target in _targets)
        {
            target.Mw = Least(mw => CostWith(target, mw), target.PaidMw, Math.Min(mostMw, _site.Grid!.MaxImportMw));
        }
    }

    /// <summary>The charge, and the cost of the energy to the end of its month. The days beyond the week cost what the week's do.</summary>
    private double CostWith(Target target, double peakMw)
    {
        target.Mw = peakMw;
        var zone = _site.TimeZone;
        var monthEnd = zone.Day(target.Month.AddMonths(1)).Start;
        var isLater = target.Month > DemandCharge.MonthOf(_horizon.Steps[0].Period.Start, zone);
        var week = AfterHorizon(isLater ? target : null);
        var perDay = (week.At(_bus.CapacityMwh / 2) - _last.At(_bus.CapacityMwh / 2)) / _days.Count;
        var energy = isLater
            ? perDay * (monthEnd - zone.Day(target.Month).Start).TotalDays
            : Through(_horizon, week).At(_storedMwh) + (perDay * Math.Max(0, (monthEnd - _days[^1].Steps[^1].Period.End).TotalDays));
        return (target.Charge.PricePerMw * peakMw) + energy;
    }

    /// <summary>Where a convex function is least, by golden section, to a few thousandths of the site's load.</summary>
    private double Least(Func<double, double> cost, double low, double high)
    {
        const double Golden = 0.381966;
        var tolerance = 0.005 * _site.ScaleMw;
        if (high <= low || cost(low) <= cost(low + tolerance))
        {
            return low;
        }

        var best = double.Lerp(low, high, Golden);
        var bestCost = cost(best);
        while (high - low > 2 * tolerance)
        {
            var next = double.Lerp(best, high - best > best - low ? high : low, Golden);
            var nextCost = cost(next);
            var worse = nextCost < bestCost ? best : next;
            if (nextCost < bestCost)
            {
                best = next;
                bestCost = nextCost;
            }

            low = worse < best ? worse : low;
            high = worse > best ? worse : high;
        }

        return best;
    }

    /// <param name="throughout">A target to take for all the days, whichever month they are in.</param>
    private CostToGo AfterHorizon(Target? throughout = null) =>
        Enumerable.Reverse(_days).Aggregate(_last, (after, day) => Through(day, after, throughout));

    private CostToGo Through(Stretch stretch, CostToGo after, Target? throughout = null, Action<int, IEnumerable<CostToGo>>? atEnd = null)
    {
        var costs = stretch.Outcomes.Select(_ => after).ToArray();
        var foreseenHours = 0.0;
        for (var t = stretch.Steps.Count - 1; t >= 0; t--)
        {
            var step = stretch.Steps[t];
            foreseenHours += step.Period.Hours;
            if (foreseenHours >= BlendHours)
            {
                var mean = MeanOf(stretch, costs);
                var share = 1 - Math.Exp(-foreseenHours / ChangeHours);
                costs = Array.ConvertAll(costs, own => CostToGo.Mean([(own, 1 - share), (mean, share)], _bus.CapacityMwh, Steps));
                foreseenHours = 0;
            }

            atEnd?.Invoke(t, costs);
            var caps = CapsIn(step, throughout);
            for (var outcome = 0; outcome < costs.Length; outcome++)
            {
                costs[outcome] = costs[outcome].Before(_bus.CostOf(step, stretch.Outcomes[outcome].Weather[t], caps), _bus.CapacityMwh);
            }
        }

        return MeanOf(stretch, costs);
    }

    private List<CostToGo> ByPeriod(CostToGo end)
    {
        var until = _horizon.Steps[0].Period.Start + new[] { BidsLast, 2 * _site.Cadences.Intraday }.Max();
        var means = new List<CostToGo>();
        Through(_horizon, end, atEnd: (t, costs) =>
        {
            if (_horizon.Steps[t].Period.Start < until)
            {
                means.Insert(0, MeanOf(_horizon, costs));
            }
        });
        return means;
    }

    private CostToGo MeanOf(Stretch stretch, IEnumerable<CostToGo> costs) =>
        CostToGo.Mean([.. costs.Zip(stretch.Outcomes, (cost, outcome) => (cost, outcome.Weight))], _bus.CapacityMwh, Steps);

    private (double AboveMw, double ExtraPerMwh)[] CapsIn(Step step, Target? throughout) =>
        [
            .. from target in _targets
            where target.Steps.Contains(step)
            let mw = target.Charge == throughout?.Charge ? throughout.Mw : target.Mw
            orderby mw
            select (mw, target.Charge.PricePerMw / SpreadHours),
        ];

    /// <summary>The peak that one charge aims for in one month, and the steps in which it counts.</summary>
    private sealed record Target(DemandCharge Charge, DateOnly Month, double PaidMw, HashSet<Step> Steps)
    {
        /// <summary>It is no cap until it has been chosen.</summary>
        public double Mw { get; set; } = double.PositiveInfinity;
    }
}
