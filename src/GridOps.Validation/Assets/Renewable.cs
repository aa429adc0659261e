using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Validation.Assets;

internal sealed class RenewableRules(RenewablePlant plant) : AssetRules
{
    public override ScheduleRules? InSchedule(Findings findings, CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        own is (RenewableOffer offer, RenewableSchedule) ? new Scheduled(findings, own, offer) : null;

    public override (double Low, double High)? RangeOf(Quantity setpoint) =>
        setpoint switch
        {
            Quantity.PowerLimitMw => (0, plant.RatedPowerMw),
            Quantity.ReactiveSetpointMvar when plant.ConverterMva is { } mva => (-mva, mva),
            _ => null,
        };

    public override double? CheckSetpoints(SetpointCheck check)
    {
        var availableMw = check.State.AvailableMw[plant.Name];
        var limitMw = plant.Curtailable ? check.Value(plant, Quantity.PowerLimitMw) ?? double.NaN : availableMw;
        check.Findings.Within(limitMw, 0, plant.RatedPowerMw, plant.Name, null, "the limit in MW");
        check.RequireWithinConverter(plant, limitMw, plant.ConverterMva);
        return Math.Min(limitMw, availableMw);
    }

    private sealed class Scheduled(Findings findings, AssetPlan own, RenewableOffer offer) : ScheduleRules(own)
    {
        public override IEnumerable<(string Term, double Amount)> Check()
        {
            foreach (var (t, powerMw) in Own.Schedule.PowerMw.Index())
            {
                findings.Within(powerMw, offer.MinMw(t), offer.AvailableMw[t], offer.Plant.Name, t, "the output in MW");
            }

            return [];
        }

        public override double UnstoppableMw(int t) => offer.MinMw(t);
    }
}
