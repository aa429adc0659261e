using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Validation.Assets.Thermal;

namespace GridOps.Validation.Assets;

internal sealed class HydroRules(HydroPlant plant) : ThermalRules(plant.Machine)
{
    public override ScheduleRules? InSchedule(Findings findings, CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        own is (HydroOffer offer, HydroSchedule planned) && planned.SpillMw.Count == problem.Periods.Count
            ? new Scheduled(
                findings,
                problem,
                own,
                offer,
                planned,
                schedule.PartsOf(problem).Find(part => (part.Asset as HydroPump)?.Plant == plant.Name)
            )
            : null;

    /// <summary>A machine that cannot come down in time may be told more than there is water for. No other may.</summary>
    public override double? CheckSetpoints(SetpointCheck check)
    {
        if (base.CheckSetpoints(check) is not { } powerMw)
        {
            return null;
        }

        var unit = plant.Machine;
        var outputMw = Math.Min(check.State.Units[plant.Name].PowerMw, unit.MaxPowerMw);
        var leastMw = Math.Max(unit.MinPowerMw, outputMw - (unit.RampDownMwPerMin * check.Interval.Duration.TotalMinutes));
        check.Findings.Within(
            powerMw,
            0,
            Math.Max(leastMw, WaterMw(check, check.Interval.Hours)),
            plant.Name,
            null,
            "the setpoint against its water, in MW,"
        );
        return powerMw;
    }

    public override double ReserveMw(SetpointCheck check, double injectionMw) =>
        Math.Clamp(WaterMw(check, check.Site.Reserve.StorageDuration.TotalHours) - injectionMw, 0, base.ReserveMw(check, injectionMw));

    /// <summary>Lack of water may keep it below a pin.</summary>
    public override bool Respects(SetpointCheck check, Pin pin, double value) =>
        base.Respects(check, pin, value)
        || (
            pin.Signal.Quantity == Quantity.PowerSetpointMw
            && value < pin.Value
            && value >= WaterMw(check, check.Interval.Hours) - Findings.Tolerance
        );

    private double WaterMw(SetpointCheck check, double hours) =>
        (((ReservoirState)check.State.Others[plant.Name]).LevelMwh / hours) + plant.InflowMwAt(check.State.Time);

    private sealed class Scheduled(
        Findings findings,
        CommitmentProblem problem,
        AssetPlan own,
        HydroOffer offer,
        HydroSchedule schedule,
        AssetPlan? pump
    ) : UnitRules(findings, problem, own, offer.Generator, new UnitSchedule(schedule.Name, schedule.On, schedule.PowerMw))
    {
        private readonly Findings _findings = findings;
        private readonly CommitmentProblem _problem = problem;

        public override IEnumerable<(string Term, double Amount)> Check()
        {
            var plant = offer.Plant;
            var levelMwh = offer.StartMwh;
            var usedMwh = 0.0;
            foreach (var (t, period) in _problem.Periods.Index())
            {
                var releasedMw = schedule.PowerMw[t] + schedule.SpillMw[t];
                var liftedMw = pump is { Asset: HydroPump lifter } ? lifter.Efficiency * pump.Schedule.PowerMw.ElementAtOrDefault(t) : 0;
                usedMwh += period.Hours * (releasedMw - liftedMw);
                levelMwh += period.Hours * (offer.InflowMw[t] + liftedMw - releasedMw);
                Missed.Add((ShortfallKind.Water, Math.Max(0, -levelMwh) + (period.Hours * Math.Max(0, plant.MinFlowMw - releasedMw))));
                levelMwh = Math.Max(0, levelMwh);
                _findings.Within(schedule.SpillMw[t], 0, double.MaxValue, plant.Name, t, "the spill in MW");
                _findings.Equal(schedule.LevelMwh[t], levelMwh, plant.Name, t, "the level in MWh");
                _findings.Within(levelMwh, 0, plant.ReservoirMwh, plant.Name, t, "the level in MWh");
            }

            Missed.Add((ShortfallKind.Water, Math.Max(0, offer.EndMwh - levelMwh)));
            var machine = base.Check().Select(cost => cost.Term == "fuel" ? ("running", cost.Amount) : cost);
            return [.. machine, ("water", usedMwh * (plant.WaterValuePerMwh ?? 0))];
        }

        public override (double UpMw, double DownMw)? MarginIn(int t)
        {
            var waterMw = schedule.SpillMw[t] + (schedule.LevelMwh[t] / _problem.Reserve.StorageDuration.TotalHours);
            return base.MarginIn(t) is { } margin ? (Math.Min(margin.UpMw, waterMw), margin.DownMw) : null;
        }

        public override (bool Up, bool Down)? HeldFromPin(int t) =>
            base.HeldFromPin(t) is { } held ? (held.Up, held.Down || schedule.LevelMwh.Skip(t).Min() <= Near) : null;

        /// <summary>Its water may be worth more than any price.</summary>
        public override bool HasRoom(int t, double belowPerMwh) => false;
    }
}

internal sealed class HydroPumpRules(HydroPump pump) : AssetRules
{
    public override ScheduleRules? InSchedule(Findings findings, CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        own.Schedule is HydroPumpSchedule
        && schedule.PartsOf(problem).Find(part => part.Asset.Name == pump.Plant) is (HydroOffer offer, HydroSchedule plant)
            ? new Scheduled(findings, own, t => pump.IsReversible && (plant.On[t] || offer.IsOutIn(t, problem.Periods[t])))
            : null;

    public override (double Low, double High)? RangeOf(Quantity setpoint) =>
        setpoint == Quantity.PowerSetpointMw ? (0, pump.MaxPowerMw) : null;

    public override double? CheckSetpoints(SetpointCheck check)
    {
        var isAtRest = check.State.Units[pump.Plant] is { Running: false, Available: true };
        var isBlocked = pump.IsReversible && (!isAtRest || UnitRules.LimitMw(pump.PlantIn(check.Site).Machine, check.Interval) is null);
        return -check.Within(pump, Quantity.PowerSetpointMw, 0, isBlocked ? 0 : pump.MaxPowerMw, "the setpoint in MW");
    }

    private sealed class Scheduled(Findings findings, AssetPlan own, Predicate<int> isBlockedIn) : ScheduleRules(own)
    {
        public override IEnumerable<(string Term, double Amount)> Check()
        {
            foreach (var (t, demandMw) in Own.Schedule.PowerMw.Index())
            {
                findings.Within(demandMw, 0, isBlockedIn(t) ? 0 : Own.Asset.RatedMw, Own.Asset.Name, t, "the demand in MW");
            }

            return [];
        }

        public override (bool Up, bool Down)? HeldFromPin(int t) => (isBlockedIn(t), false);
    }
}
