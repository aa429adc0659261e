using GridOps.Domain.Assets;
using GridOps.Domain.Plans;

namespace GridOps.Api.Assets;

internal sealed class StorageMessages(StorageUnit store) : ApiAsset(store, V1.AssetKind.Storage)
{
    public override void AddTo(V1.Plan plan, AssetPlan own)
    {
        var socs = ((StorageSchedule)own.Schedule).EnergyMwh.Select(energyMwh => energyMwh / store.CapacityMwh);
        plan.Storage.Add(new V1.StoragePlan { Name = store.Name, PowerMw = { own.Schedule.PowerMw }, Soc = { socs } });
    }
}
