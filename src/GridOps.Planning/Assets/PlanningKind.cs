using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Dispatch;

namespace GridOps.Planning.Assets;

/// <summary>
/// What planning and dispatch know of one kind of asset. The equations that the kinds cite are those of docs/formulation.md.
/// </summary>
internal abstract class PlanningKind
{
    public static PlanningKind For(Asset asset) => Registry<PlanningKind>.For(asset);

    /// <summary>Its part in the live loop's next problem.</summary>
    public abstract IOffer Offer(Posing posing);

    /// <summary>Adds its variables, rows and costs to a model.</summary>
    public abstract AssetModel Model(CommitmentModel commitment, IOffer offer);

    public abstract AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own);

    public abstract LiveAsset Live(Site site, PlantState state);

    /// <summary>What it takes on an ordinary day beyond the horizon, whatever the price. Negative for what it gives.</summary>
    public virtual double UsualDemandMw(Period period, TimeZoneInfo zone) => 0;

    /// <summary>What it can give on such a day, at its mean cost.</summary>
    public virtual CostSegment UsualSupply => default;
}
