using GridOps.Domain.Assets;
using GridOps.Domain.Plans;

namespace GridOps.Api.Assets;

internal sealed class HydroMessages(HydroPlant plant) : ApiAsset(plant, V1.AssetKind.Hydro)
{
    public override void AddTo(V1.Plan plan, AssetPlan own)
    {
        var schedule = (HydroSchedule)own.Schedule;
        plan.Hydro.Add(new V1.HydroPlan
        {
            Name = schedule.Name,
            On = { schedule.On },
            PowerMw = { schedule.PowerMw },
            InflowMw = { ((HydroOffer)own.Offer).InflowMw },
            SpillMw = { schedule.SpillMw },
            LevelMwh = { schedule.LevelMwh },
            WaterValuePerMwh = { schedule.WaterValuePerMwh },
        });
    }
}

internal sealed class HydroPumpMessages(HydroPump pump) : ApiAsset(pump, V1.AssetKind.HydroPump)
{
    public override void AddTo(V1.Plan plan, AssetPlan own) =>
        plan.HydroPumps.Add(new V1.HydroPumpPlan { Name = pump.Name, Plant = pump.Plant, PowerMw = { own.Schedule.PowerMw } });
}
