using GridOps.Domain.Assets;
using GridOps.Domain.Plans;

namespace GridOps.Api.Assets;

internal sealed class ThermalMessages(ThermalUnit unit) : ApiAsset(unit, V1.AssetKind.ThermalUnit)
{
    public override void AddTo(V1.Plan plan, AssetPlan own) =>
        plan.Units.Add(new V1.UnitPlan { Name = unit.Name, On = { ((UnitSchedule)own.Schedule).On }, PowerMw = { own.Schedule.PowerMw } });
}
