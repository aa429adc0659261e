using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Dispatch;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Assets;

/// <summary>A PV or wind plant: free output up to what is available, (10).</summary>
internal sealed class RenewablePlanning(RenewablePlant plant) : PlanningKind
{
    public override IOffer Offer(Posing posing)
    {
        var limitsMw = posing.PinsOf(plant, Quantity.PowerLimitMw);
        double[] availableMw = [.. posing.AvailableMw[plant.Name].Select((mw, t) => Math.Min(mw, limitsMw.ElementAtOrDefault(t) ?? mw))];
        return new RenewableOffer(plant, availableMw)
        {
            MustTakeMw = [.. limitsMw.Select((limitMw, t) => limitMw is null ? 0 : availableMw[t])],
        };
    }

    public override AssetModel Model(CommitmentModel commitment, IOffer offer) => new RenewableModel(commitment, (RenewableOffer)offer);

    public override AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) => new RenewableOutcome(own);

    public override LiveAsset Live(Site site, PlantState state) => new LiveRenewable(plant, site, state);
}

internal sealed class RenewableModel(CommitmentModel commitment, RenewableOffer offer) : AssetModel(offer)
{
    private readonly int _rank = commitment.Problem.Renewables.TakeWhile(other => !ReferenceEquals(other, offer)).Count();

    private readonly LinearExpression[] _powerMw =
    [
        .. offer.AvailableMw.Select(
            (mw, t) => offer.MinMw(t) < mw ? commitment.Model.AddVariable(offer.MinMw(t), mw) : (LinearExpression)mw
        ),
    ];

    public override LinearExpression InjectionMw(int t) => _powerMw[t];

    /// <summary>What is curtailed.</summary>
    public override LinearExpression IrreversibleMw(int t) => offer.AvailableMw[t] - _powerMw[t];

    /// <summary>Plants are curtailed from the end of the list.</summary>
    public override LinearExpression TieBreak(int t) => _rank / (10.0 * commitment.Problem.Renewables.Count) * _powerMw[t];

    public override IAssetSchedule Read(MilpSolution solution, UnitSchedule? machine) =>
        new RenewableSchedule(Asset.Name, [.. _powerMw.Select((mw, t) => Math.Clamp(solution[mw], offer.MinMw(t), offer.AvailableMw[t]))]);
}

internal sealed class RenewableOutcome(AssetPlan own) : AssetOutcome(own)
{
    public override string? WhyNotLess(int t) => ((RenewableOffer)Own.Offer).MinMw(t) > 0 ? "cannot be curtailed" : null;
}

internal sealed class LiveRenewable(RenewablePlant plant, Site site, PlantState state) : LiveAsset(plant, site, state)
{
    /// <summary>
    /// An uncurtailed plant's limit lies this share of its rating above its available power. It can follow a rising wind,
    /// and a gust cannot lift the voltage by more than the margin allows for.
    /// </summary>
    private const double RiseAllowance = 0.05;

    public override double LeastMw => plant.Curtailable && PinnedLimitMw is null ? 0 : MostMw(TimeSpan.Zero);

    private double? PinnedLimitMw =>
        plant.Curtailable && State.PinOf(plant, Quantity.PowerLimitMw) is { } pin ? Math.Clamp(pin.Value, 0, plant.RatedPowerMw) : null;

    public override double MostMw(TimeSpan lasting) => Math.Min(State.AvailableMw[plant.Name], PinnedLimitMw ?? double.PositiveInfinity);

    public override Bid BidAround(Plan plan, int t) => Bid.Between(plant.Name, LeastMw, MostMw(TimeSpan.Zero), [], _ => 0);

    public override double ToldMw(double injectionMw, bool isNetworkStrained, double roomMw)
    {
        // One that does not say what it has available shows that only by giving it.
        var riseMw = Math.Max(RiseAllowance * plant.RatedPowerMw, State.UnknownAvailability.Contains(plant.Name) ? roomMw : 0);
        var isHeldBack = isNetworkStrained || injectionMw < State.AvailableMw[plant.Name] - 1e-9;
        return PinnedLimitMw ?? (isHeldBack ? injectionMw : Math.Min(plant.RatedPowerMw, injectionMw + riseMw));
    }
}
