using GridOps.Api.Messages;
using GridOps.Domain.Assets;
using GridOps.Domain.Plans;

namespace GridOps.Api.Assets;

internal sealed class RenewableMessages(RenewablePlant plant) : ApiAsset(plant, plant.Kind.To<V1.AssetKind>())
{
    public override void AddTo(V1.Plan plan, AssetPlan own) =>
        plan.Renewables.Add(
            new V1.RenewablePlan
            {
                Name = own.Asset.Name,
                AvailableMw = { ((RenewableOffer)own.Offer).AvailableMw },
                PowerMw = { own.Schedule.PowerMw },
            }
        );
}
