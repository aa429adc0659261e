using GridOps.Domain.Assets;
using GridOps.Domain.Plans;

namespace GridOps.Api.Assets;

internal sealed class FlexibleLoadMessages(FlexibleLoad load) : ApiAsset(load, V1.AssetKind.FlexibleLoad)
{
    public override void AddTo(V1.Plan plan, AssetPlan own) =>
        plan.FlexibleLoads.Add(new V1.FlexibleLoadPlan { Name = load.Name, PowerMw = { own.Schedule.PowerMw } });
}
