using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Dispatch;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>A thermal unit is a machine and nothing more. Other kinds that have a machine build on the classes of this folder.</summary>
internal sealed class ThermalPlanning(ThermalUnit unit) : PlanningKind
{
    public override IOffer Offer(Posing posing) => UnitOffers.Pinned(unit, posing);

    public override AssetModel Model(CommitmentModel commitment, IOffer offer) => commitment.MachineOf(offer);

    public override AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) => new UnitOutcome(problem, own);

    public override LiveAsset Live(Site site, PlantState state) => new LiveUnit(unit, unit, site, state);

    public override CostSegment UsualSupply => new(unit.MaxPowerMw, unit.Cost.PerHourAt(unit.MaxPowerMw) / unit.MaxPowerMw);
}
