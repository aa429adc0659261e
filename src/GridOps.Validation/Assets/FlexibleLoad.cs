using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Validation.Assets;

/// <summary>A flexible load keeps to its power and its windows, and misses only the energy that the schedule declares.</summary>
internal sealed class FlexibleLoadRules(FlexibleLoad load) : AssetRules
{
    public override ScheduleRules? InSchedule(Findings findings, CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        own is (FlexibleOffer offer, FlexibleSchedule) ? new Scheduled(findings, problem.Periods, own, offer) : null;

    public override (double Low, double High)? RangeOf(Quantity setpoint) =>
        setpoint == Quantity.PowerSetpointMw ? (0, load.MaxPowerMw) : null;

    public override double? CheckSetpoints(SetpointCheck check) =>
        -check.Within(load, Quantity.PowerSetpointMw, 0, load.MaxPowerMw, "the setpoint in MW");

    private sealed class Scheduled(Findings findings, IReadOnlyList<Period> periods, AssetPlan own, FlexibleOffer offer)
        : ScheduleRules(own)
    {
        private readonly Dictionary<EnergyNeed, double> _takenMwh = offer.Needs.ToDictionary(need => need, _ => 0.0);

        public override IEnumerable<(string Term, double Amount)> Check()
        {
            var interruption = 0.0;
            foreach (var (t, demandMw) in Own.Schedule.PowerMw.Index())
            {
                findings.Within(demandMw, 0, MostMw(t), offer.Load.Name, t, "the demand in MW");
                interruption += periods[t].Hours * offer.Load.InterruptionCostPerMwh * (offer.Load.MaxPowerMw - demandMw);
                if (NeedIn(t) is { } need)
                {
                    _takenMwh[need] += periods[t].Hours * demandMw;
                }
            }

            foreach (var (need, energyMwh) in _takenMwh)
            {
                findings.Within(energyMwh, 0, need.MostMwh, offer.Load.Name, null, "the energy of a window in MWh");
                Missed.Add((ShortfallKind.EnergyDue, Math.Max(0, need.LeastMwh - energyMwh)));
            }

            return [("interruption", interruption)];
        }

        /// <summary>A shiftable load takes nothing outside its window, or once it has its energy.</summary>
        public override (bool Up, bool Down)? HeldFromPin(int t) =>
            (Own.Schedule.PowerMw[t] >= MostMw(t) - Near || (NeedIn(t) is { } need && _takenMwh[need] >= need.MostMwh - Near), false);

        private EnergyNeed? NeedIn(int t) =>
            offer.Needs.FirstOrDefault(each => each.Window.Start < periods[t].End && periods[t].Start < each.Window.End);

        private double MostMw(int t) =>
            offer.Load.MaxPowerMw * (offer.Load.Need is null ? 1 : (NeedIn(t)?.Window.HoursSharedWith(periods[t]) ?? 0) / periods[t].Hours);
    }
}
