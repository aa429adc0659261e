using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Assets.Thermal;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Dispatch;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Assets;

/// <summary>A machine whose output and reserve draw on a reservoir, (27) to (31).</summary>
internal sealed class HydroPlanning(HydroPlant plant) : PlanningKind
{
    /// <summary>
    /// A reservoir may be weeks of inflow below its end level. So a plan is asked for no more than the river alone would bring, or it
    /// would burn fuel to pump up the rest.
    /// </summary>
    public override IOffer Offer(Posing posing)
    {
        var levelMwh = ((ReservoirState)posing.Start.Others[plant.Name]).LevelMwh;
        var offer = HydroOffer.Of(plant, UnitOffers.Pinned(plant, posing), levelMwh, posing.Periods);
        foreach (var (period, inflowMw) in posing.Periods.Zip(offer.InflowMw))
        {
            levelMwh = Math.Clamp(levelMwh + (period.Hours * (inflowMw - plant.MinFlowMw)), 0, plant.ReservoirMwh);
        }

        return offer with { EndMwh = Math.Min(offer.EndMwh, levelMwh) };
    }

    public override AssetModel Model(CommitmentModel commitment, IOffer offer) => new HydroModel(commitment, (HydroOffer)offer);

    public override AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        new HydroOutcome(problem, schedule, own);

    public override LiveAsset Live(Site site, PlantState state) => new LiveHydro(plant, site, state);

    public override double UsualDemandMw(Period period, TimeZoneInfo zone) =>
        plant.WaterValuePerMwh is null ? -Math.Min(plant.Generator.MaxPowerMw, plant.InflowMwAt(period.Start)) : 0;

    public override CostSegment UsualSupply => plant.WaterValuePerMwh is { } value ? new(plant.Generator.MaxPowerMw, value) : default;
}

/// <summary>A demand whose only worth is the water that it lifts, (32).</summary>
internal sealed class HydroPumpPlanning(HydroPump pump) : PlanningKind
{
    public override IOffer Offer(Posing posing) =>
        new HydroPumpOffer(pump) { PinnedMw = posing.PinsOf(pump, Quantity.PowerSetpointMw), Overridden = posing.Overridden(pump) };

    public override AssetModel Model(CommitmentModel commitment, IOffer offer) => new HydroPumpModel(commitment, (HydroPumpOffer)offer);

    public override AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) => new HydroPumpOutcome(own);

    public override LiveAsset Live(Site site, PlantState state) => new LiveHydroPump(pump, site, state);
}

internal sealed class HydroModel(CommitmentModel commitment, HydroOffer offer) : AssetModel(offer)
{
    private readonly HydroPlant _plant = offer.Plant;
    private readonly UnitModel _machine = commitment.MachineOf(offer);

    /// <summary>
    /// The level counts from the start, so that a reservoir of any size leaves the model's numbers of the size of its flows.
    /// </summary>
    private readonly List<(
        Variable RiseMwh,
        Variable SpillMw,
        LinearExpression NetInflowMw,
        LinearExpression MissedFlowMw,
        Constraint Balance
    )> _periods = [];

    public override LinearExpression InjectionMw(int t) => _machine.InjectionMw(t);

    public override void Connect()
    {
        var model = commitment.Model;
        var pump = commitment.Assets.OfType<HydroPumpModel>().FirstOrDefault(each => each.Pump.Plant == _plant.Name);
        var dryMw = UnavoidableMissMw(pump?.Pump);
        foreach (var (t, period) in commitment.Problem.Periods.Index())
        {
            var riseMwh = model.AddVariable(-offer.StartMwh, _plant.ReservoirMwh - offer.StartMwh);
            var spillMw = model.AddVariable();
            var pumpedMw = pump?.LiftedMw(t) ?? Zero;
            var drawnMw = InjectionMw(t) + spillMw - pumpedMw;
            var beforeMwh = t > 0 ? _periods[t - 1].RiseMwh : Zero;
            var overdraftMwh = commitment.AddShortfall(commitment.Penalties.Overdraft);
            var balance = model.RequireWithDual(riseMwh.EqualTo(beforeMwh + (period.Hours * (offer.InflowMw[t] - drawnMw)) + overdraftMwh));
            var missedFlowMw = commitment.AddShortfall(period.Hours * commitment.Penalties.EnergyDue);
            model.Require(InjectionMw(t) + spillMw + missedFlowMw >= _plant.MinFlowMw);
            model.Require(missedFlowMw >= dryMw[t]);

            // What no plan can avoid is not charged, or it would dwarf the costs that the gap is a share of.
            model.AddCost(-period.Hours * commitment.Penalties.EnergyDue * dryMw[t]);
            model.AddCost(period.Hours * (_plant.WaterValuePerMwh ?? 0) * drawnMw);
            _periods.Add((riseMwh, spillMw, offer.InflowMw[t] + pumpedMw, missedFlowMw, balance));
            if (pump is { Pump.IsReversible: true })
            {
                var mostMw = offer.IsOutIn(t, period) ? 0 : pump.Pump.MaxPowerMw;
                model.Require(-1 * pump.InjectionMw(t) <= mostMw * (1 - _machine.Status.IsOn[t]));
            }
        }

        model.Require(_periods[^1].RiseMwh + commitment.AddShortfall(commitment.Penalties.StoredEnergy) >= offer.EndMwh - offer.StartMwh);
    }

    /// <summary>Reserve can draw on the reservoir, and on the water that is being spilt.</summary>
    public override LinearExpression AddRoomUpMw(int t)
    {
        var byWaterMw =
            (1 / commitment.Problem.Reserve.StorageDuration.TotalHours * (offer.StartMwh + _periods[t].RiseMwh)) + _periods[t].SpillMw;
        return commitment.Model.AddMinimum(_machine.AddRoomUpMw(t), byWaterMw);
    }

    public override LinearExpression AddRoomDownMw(int t) => _machine.AddRoomDownMw(t);

    public override LinearExpression BeyondPinMw(int t, double pinnedMw) => _machine.BeyondPinMw(t, pinnedMw);

    /// <summary>Water is kept for as long as it can be.</summary>
    public override LinearExpression TieBreak(int t) => -1 * _periods[t].RiseMwh;

    /// <summary>
    /// Where water is worth nothing the model may spill it at any time. The plant spills only for its least flow, or when full.
    /// </summary>
    public override IAssetSchedule Read(MilpSolution solution, UnitSchedule? machine)
    {
        ArgumentNullException.ThrowIfNull(machine);
        List<double> levelsMwh = [];
        List<double> spillsMw = [];
        foreach (var (t, period) in commitment.Problem.Periods.Index())
        {
            var unspiltMwh =
                levelsMwh.LastOrDefault(offer.StartMwh) + (period.Hours * (solution[_periods[t].NetInflowMw] - machine.PowerMw[t]));
            var bypassMw = Math.Min(_plant.MinFlowMw - machine.PowerMw[t] - solution[_periods[t].MissedFlowMw], unspiltMwh / period.Hours);
            var overflowMw = (unspiltMwh - _plant.ReservoirMwh) / period.Hours;
            spillsMw.Add(Math.Max(0, Math.Max(bypassMw, overflowMw)));
            levelsMwh.Add(Math.Clamp(unspiltMwh - (period.Hours * spillsMw[t]), 0, _plant.ReservoirMwh));
        }

        var valuesPerMwh = _periods.ConvertAll(period => (_plant.WaterValuePerMwh ?? 0) - solution.Dual(period.Balance));
        return new HydroSchedule(_plant.Name, machine.On, machine.PowerMw, levelsMwh, spillsMw, valuesPerMwh);
    }

    /// <summary>
    /// By period, the least flow that is missed even if nothing else leaves the reservoir. The bypass runs until it is empty, so a plan
    /// must gain nothing by holding that water back for later.
    /// </summary>
    private List<double> UnavoidableMissMw(HydroPump? pump)
    {
        List<double> missesMw = [];
        var levelMwh = offer.StartMwh;
        foreach (var (period, inflowMw) in commitment.Problem.Periods.Zip(offer.InflowMw))
        {
            levelMwh += period.Hours * (inflowMw + (pump?.Efficiency * pump?.MaxPowerMw ?? 0) - _plant.MinFlowMw);
            missesMw.Add(Math.Max(0, -levelMwh) / period.Hours);
            levelMwh = Math.Clamp(levelMwh, 0, _plant.ReservoirMwh);
        }

        return missesMw;
    }
}

internal sealed class HydroPumpModel(CommitmentModel commitment, HydroPumpOffer offer) : AssetModel(offer)
{
    private readonly Variable[] _demandMw =
    [
        .. commitment.Problem.Periods.Select(_ => commitment.Model.AddVariable(0, offer.Pump.MaxPowerMw)),
    ];

    public HydroPump Pump => offer.Pump;

    public LinearExpression LiftedMw(int t) => Pump.Efficiency * _demandMw[t];

    public override LinearExpression InjectionMw(int t) => -1 * _demandMw[t];

    public override void RequireLiveGrid(int t, LinearExpression formersOn) =>
        commitment.Model.Require(_demandMw[t] <= Pump.MaxPowerMw * formersOn);

    public override IAssetSchedule Read(MilpSolution solution, UnitSchedule? machine) =>
        new HydroPumpSchedule(Pump.Name, [.. _demandMw.Select(mw => Math.Clamp(solution[mw], 0, Pump.MaxPowerMw))]);
}

internal sealed class HydroOutcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) : UnitOutcome(problem, own)
{
    /// <summary>The solver's tolerance, added up over a horizon.</summary>
    private const double NearMwh = 5e-5;

    private readonly CommitmentProblem _problem = problem;
    private readonly HydroOffer _offer = (HydroOffer)own.Offer;
    private readonly HydroSchedule _schedule = (HydroSchedule)own.Schedule;
    private readonly AssetPlan? _pump = schedule
        .PartsOf(problem)
        .Find(part => part.Asset is HydroPump pump && pump.Plant == own.Asset.Name);

    protected override string RunningTerm => "running";

    public override IEnumerable<(string Term, double Amount)> Costs() =>
        base.Costs().Append(("water", (_offer.Plant.WaterValuePerMwh ?? 0) * _problem.Periods.Select((_, t) => DrawnMwh(t)).Sum()));

    public override Room RoomIn(int t)
    {
        var room = base.RoomIn(t);
        return room with
        {
            UpMw = Math.Min(room.UpMw, (_schedule.LevelMwh[t] / _problem.Reserve.StorageDuration.TotalHours) + _schedule.SpillMw[t]),
        };
    }

    public override IEnumerable<Shortfall> Shortfalls() =>
        _problem.Periods.Select((period, t) => new Shortfall(ShortfallKind.Water, t, MissingIn(t).Sum(each => each.Mwh) / period.Hours));

    public override string? WhyMissing(int t) => MissingIn(t).Select(each => each.Why).FirstOrDefault();

    /// <summary>Water binds now if it does in any later period.</summary>
    public override string? WhyNotMore(int t)
    {
        var isShort = _schedule.LevelMwh.Skip(t).Min() <= NearMwh || _schedule.LevelMwh[^1] <= _offer.EndMwh + NearMwh;
        var hasRoom =
            _schedule.PowerMw[t] < _offer.Generator.Unit.MaxPowerMwIn(_problem.Periods[t]) - NearMw && _offer.Generator.Initial.Available;
        return isShort && hasRoom ? "short of water" : base.WhyNotMore(t);
    }

    public override PlantState Expect(PlantState state, int t) =>
        base.Expect(state, t) with { Others = state.Others.With(Own.Asset, new ReservoirState(_schedule.LevelMwh[t])) };

    private IEnumerable<(double Mwh, string Why)> MissingIn(int t)
    {
        var hours = _problem.Periods[t].Hours;
        var thereMwh = (t > 0 ? _schedule.LevelMwh[t - 1] : _offer.StartMwh) + (hours * _offer.InflowMw[t]);
        (double Mwh, string Why)[] needs =
        [
            (DrawnMwh(t) - thereMwh, "has to run, with too little water for its least output"),
            (hours * (_offer.Plant.MinFlowMw - _schedule.PowerMw[t] - _schedule.SpillMw[t]), "too little for the least flow"),
            (t == _problem.Periods.Count - 1 ? _offer.EndMwh - _schedule.LevelMwh[t] : 0, "below the end level"),
        ];
        return needs.Where(need => need.Mwh > NearMwh);
    }

    private double DrawnMwh(int t)
    {
        var pumpedMw = _pump is { Asset: HydroPump pump } ? pump.Efficiency * _pump.Schedule.PowerMw[t] : 0;
        return _problem.Periods[t].Hours * (_schedule.PowerMw[t] + _schedule.SpillMw[t] - pumpedMw);
    }
}

/// <summary>What a pump does shows in its plant's outcome.</summary>
internal sealed class HydroPumpOutcome(AssetPlan own) : AssetOutcome(own);

internal sealed class LiveHydro(HydroPlant plant, Site site, PlantState state) : LiveUnit(plant, plant.Machine, site, state)
{
    public override bool IsWorthStarting =>
        WaterMw(Site.Reserve.StorageDuration) >= Math.Max(plant.OnlineRange.LowMw, 0.05 * plant.RatedMw);

    public override double CeilingMw(TimeSpan lasting) => Math.Min(base.CeilingMw(lasting), WaterMw(lasting));

    /// <summary>
    /// The least flow, and what would overflow, leave the reservoir anyway. So they cost no water, whatever the plan values it at.
    /// </summary>
    public override Bid BidAround(Plan plan, int t)
    {
        var planned = (HydroSchedule)PartIn(plan).Schedule;
        var lasting = Site.Reserve.StorageDuration;
        var freeMw = Math.Max(plant.MinFlowMw, WaterMw(lasting) - (plant.ReservoirMwh / lasting.TotalHours));
        return BidAt([planned.PowerMw[t], freeMw], (mw, runningPerMwh) =>
        {
            var ownPerMwh = runningPerMwh + (mw < freeMw ? 0 : planned.WaterValuePerMwh[t]);
            return AroundPlan(plan.Schedule.MarginalPricePerMwh[t], mw < planned.PowerMw[t], ownPerMwh);
        });
    }

    private double WaterMw(TimeSpan lasting) =>
        plant.InflowMwAt(State.Time) + (((ReservoirState)State.Others[plant.Name]).LevelMwh / lasting.TotalHours);
}

internal sealed class LiveHydroPump(HydroPump pump, Site site, PlantState state) : LiveAsset(pump, site, state)
{
    /// <summary>A reversible machine pumps only while it is at rest, in service, and GridOps's to move.</summary>
    private bool IsBlocked =>
        pump.IsReversible
        && (
            State.Units[pump.Plant] is not { Running: false, OnlineAt: null, Available: true }
            || pump.PlantIn(Site).Machine.IsOutIn(new Period(State.Time, Site.Cadences.RealTime))
            || State.PinOf(pump.PlantIn(Site), Quantity.RunCommand) is { Cause: PinCause.Local }
        );

    private double RoomMwh =>
        State.Others.GetValueOrDefault(pump.Plant) is ReservoirState now ? pump.PlantIn(Site).ReservoirMwh - now.LevelMwh : 0;

    public override double MostMw(TimeSpan lasting) => IsBlocked ? 0 : base.MostMw(lasting);

    /// <summary>A reversible machine stops pumping as soon as it is wanted to generate.</summary>
    public override Bid BidAround(Plan plan, int t)
    {
        var isFree = !IsBlocked && !(pump.IsReversible && new UnitWishes(Site, State, plan).IsWanted(pump.PlantIn(Site).Machine));
        var mostMw = isFree ? Math.Clamp(RoomMwh / pump.Efficiency / Site.Cadences.RealTime.TotalHours, 0, pump.MaxPowerMw) : 0;
        var plannedMw = PartIn(plan).InjectionMw(t);
        var plannedPerMwh = plan.Schedule.MarginalPricePerMwh[t];
        var worthPerMwh =
            pump.Efficiency * plan.Schedule.Others.OfType<HydroSchedule>().First(each => each.Name == pump.Plant).WaterValuePerMwh[t];
        return HeldToPin(
            Bid.Between(pump.Name, -mostMw, 0, [plannedMw], mw =>
                AtLeastAlmostFree(plannedPerMwh, AroundPlan(plannedPerMwh, mw < plannedMw, worthPerMwh))
            )
        );
    }

    /// <summary>It rests unless the level is known.</summary>
    public override double WithinKnownLimits(double setpointMw) => IsBlocked || RoomMwh <= 0 ? 0 : setpointMw;
}
