using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Dispatch;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Assets;

/// <summary>A load that can be interrupted at a price, or that needs some energy within each of its windows, (14) and (15).</summary>
internal sealed class FlexibleLoadPlanning(FlexibleLoad load) : PlanningKind
{
    public override IOffer Offer(Posing posing)
    {
        double? dueMwh = posing.Start.EnergyDueMwh.TryGetValue(load.Name, out var mwh) ? mwh : null;
        var offer = Offers.Of(load, posing.Periods, posing.Site.TimeZone, dueMwh);
        return offer with { PinnedMw = posing.PinsOf(load, Quantity.PowerSetpointMw), Overridden = posing.Overridden(load) };
    }

    public override AssetModel Model(CommitmentModel commitment, IOffer offer) => new FlexibleLoadModel(commitment, (FlexibleOffer)offer);

    public override AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        new FlexibleLoadOutcome(load, problem.Periods, own);

    public override LiveAsset Live(Site site, PlantState state) => new LiveFlexibleLoad(load, site, state);

    public override double UsualDemandMw(Period period, TimeZoneInfo zone) =>
        load.Need?.WindowsIn(period, zone).Sum(window => load.Need.EnergyMwh * period.HoursSharedWith(window) / window.Hours) / period.Hours
        ?? load.MaxPowerMw;
}

internal sealed class FlexibleLoadModel : AssetModel
{
    private readonly LinearModel _model;
    private readonly LinearExpression[] _demandMw;

    public FlexibleLoadModel(CommitmentModel commitment, FlexibleOffer offer)
        : base(offer)
    {
        _model = commitment.Model;
        var periods = commitment.Problem.Periods;
        var load = offer.Load;
        if (load.Need is null)
        {
            _demandMw = [.. periods.Select(_ => _model.AddVariable(0, load.MaxPowerMw))];
            _model.AddCost(
                Sum(periods.Select((period, t) => period.Hours * load.InterruptionCostPerMwh * (load.MaxPowerMw - _demandMw[t])))
            );
            return;
        }

        // A period in which one window ends and the next begins serves the first, so that no energy counts twice.
        var needOf = periods.Select(period => offer.Needs.FirstOrDefault(need => period.HoursSharedWith(need.Window) > 0)).ToList();
        _demandMw = [.. periods.Zip(needOf, (period, need) => need is null ? Zero : _model.AddVariable(0, MostMw(period, need)))];
        foreach (var need in offer.Needs)
        {
            var takenMwh = Sum(periods.Select((period, t) => needOf[t] == need ? period.Hours * _demandMw[t] : Zero));
            _model.Require(takenMwh + commitment.AddShortfall(commitment.Penalties.EnergyDue) >= need.LeastMwh);
            _model.Require(takenMwh <= need.MostMwh);
        }

        double MostMw(Period period, EnergyNeed need) => load.MaxPowerMw * period.HoursSharedWith(need.Window) / period.Hours;
    }

    public override LinearExpression InjectionMw(int t) => -1 * _demandMw[t];

    public override void RequireLiveGrid(int t, LinearExpression formersOn) => _model.Require(_demandMw[t] <= Asset.RatedMw * formersOn);

    public override IAssetSchedule Read(MilpSolution solution, UnitSchedule? machine) =>
        new FlexibleSchedule(Asset.Name, [.. _demandMw.Select(mw => Math.Max(0, solution[mw]))]);
}

internal sealed class FlexibleLoadOutcome(FlexibleLoad load, IReadOnlyList<Period> periods, AssetPlan own) : AssetOutcome(own)
{
    private readonly IReadOnlyList<EnergyNeed> _needs = ((FlexibleOffer)own.Offer).Needs;

    public override IEnumerable<(string Term, double Amount)> Costs() =>
        [
            (
                "interruption",
                periods.Zip(Own.Schedule.PowerMw, (period, mw) => period.Hours * load.InterruptionCostPerMwh * (load.MaxPowerMw - mw)).Sum()
            ),
        ];

    public override IEnumerable<Shortfall> Shortfalls()
    {
        var first = 0;
        foreach (var need in _needs)
        {
            var last = Enumerable.Range(0, periods.Count).Last(t => periods[t].HoursSharedWith(need.Window) > 0);
            yield return new Shortfall(ShortfallKind.EnergyDue, last, (need.LeastMwh - TakenMwh(need, first, last)) / periods[last].Hours);
            first = last + 1;
        }
    }

    public override PlantState Expect(PlantState state, int t) =>
        _needs.FirstOrDefault(need => need.Window.Contains(state.Time)) is { } open
            ? state with { EnergyDueMwh = state.EnergyDueMwh.With(load, Math.Max(0, open.MostMwh - TakenMwh(open, 0, t))) }
            : state;

    private double TakenMwh(EnergyNeed need, int first, int last) =>
        Enumerable
            .Range(first, last + 1 - first)
            .Where(t => periods[t].HoursSharedWith(need.Window) > 0)
            .Sum(t => periods[t].Hours * Own.Schedule.PowerMw[t]);
}

internal sealed class LiveFlexibleLoad(FlexibleLoad load, Site site, PlantState state) : LiveAsset(load, site, state)
{
    /// <summary>A shiftable load follows the plan, and gives way only before other demand must.</summary>
    public override Bid BidAround(Plan plan, int t)
    {
        if (PinnedMw is { } pinnedMw)
        {
            return new Bid(load.Name, -Math.Clamp(pinnedMw, 0, load.MaxPowerMw), []);
        }

        if (load.Need is null)
        {
            return Bid.Between(load.Name, -load.MaxPowerMw, 0, [], _ => load.InterruptionCostPerMwh);
        }

        var (offer, schedule) = PartIn(plan);
        var period = plan.Problem.Periods[t];
        var hours = Site.Cadences.RealTime.TotalHours;
        var plannedMw = 0.0;
        if (((FlexibleOffer)offer).Needs.FirstOrDefault(need => need.Window.Contains(State.Time)) is { } open)
        {
            // What full power could no longer make up later is taken now, whatever the plan says.
            var laterMwh = load.MaxPowerMw * Math.Max(0, (open.Window.End - State.Time).TotalHours - hours);
            var urgentMw = (State.EnergyDueMwh.GetValueOrDefault(load.Name) - laterMwh) / hours;
            plannedMw = Math.Max(urgentMw, schedule.PowerMw[t] * period.Hours / period.HoursSharedWith(open.Window));
        }

        var mostMw = Math.Min(load.MaxPowerMw, State.EnergyDueMwh.GetValueOrDefault(load.Name, double.PositiveInfinity) / hours);
        return Bid.Between(load.Name, -Math.Min(plannedMw, mostMw), 0, [], _ => new Penalties(Site.ShortfallPrices).EnergyDue);
    }
}
