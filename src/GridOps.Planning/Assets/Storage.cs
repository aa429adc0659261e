using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Dispatch;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Assets;

/// <summary>A battery or other store: its energy over time, its window, and the power that it can keep in reserve, (11) to (13).</summary>
internal sealed class StoragePlanning(StorageUnit store) : PlanningKind
{
    public static Room RoomOf(StorageUnit store, double powerMw, double energyMwh, TimeSpan lasting)
    {
        var upMw = (energyMwh - (store.MinSoc * store.CapacityMwh)) * store.DischargeEfficiency / lasting.TotalHours;
        var downMw = ((store.MaxSoc * store.CapacityMwh) - energyMwh) / store.ChargeEfficiency / lasting.TotalHours;
        return new Room(
            Math.Max(0, Math.Min(store.MaxDischargeMw - powerMw, upMw)),
            Math.Max(0, Math.Min(store.MaxChargeMw + powerMw, downMw))
        );
    }

    /// <summary>A pinned store stops at the edge of its window.</summary>
    public override IOffer Offer(Posing posing)
    {
        var state = posing.Start.Storage[store.Name];
        state = state with { Available = state.Available && !state.IsInDoubt };
        var energyMwh = state.Soc * store.CapacityMwh;
        var pinnedMw = state.Available ? posing.PinsOf(store, Quantity.PowerSetpointMw) : [];
        for (var t = 0; t < pinnedMw.Length; t++)
        {
            var room = RoomOf(store, 0, energyMwh, posing.Periods[t].Duration);
            pinnedMw[t] = Posing.Within(pinnedMw[t], -room.DownMw, room.UpMw);
            var drawnMw = pinnedMw[t] > 0 ? pinnedMw[t] / store.DischargeEfficiency : pinnedMw[t] * store.ChargeEfficiency;
            energyMwh -= posing.Periods[t].Hours * (drawnMw ?? 0);
        }

        return new StorageOffer(store, state) { PinnedMw = pinnedMw, Overridden = posing.Overridden(store) };
    }

    public override AssetModel Model(CommitmentModel commitment, IOffer offer) => new StorageModel(commitment, (StorageOffer)offer);

    public override AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        new StorageOutcome(store, problem, own);

    public override LiveAsset Live(Site site, PlantState state) => new LiveStore(store, site, state);
}

internal sealed class StorageModel : AssetModel
{
    private readonly CommitmentModel _commitment;
    private readonly StorageOffer _offer;
    private readonly Variable[] _chargeMw;
    private readonly Variable[] _dischargeMw;
    private readonly Variable[] _energyMwh;
    private readonly List<Constraint> _energyBalance = [];

    public StorageModel(CommitmentModel commitment, StorageOffer offer)
        : base(offer)
    {
        _commitment = commitment;
        _offer = offer;
        var periods = commitment.Problem.Periods;
        _chargeMw = [.. periods.Select(_ => Model.AddVariable(0, MaxChargeMw))];
        _dischargeMw = [.. periods.Select(_ => Model.AddVariable(0, MaxDischargeMw))];

        // A store found outside its window may stay there, at a price, but never goes further out.
        _energyMwh = [.. periods.Select(_ => Model.AddVariable(Math.Min(MinMwh, InitialMwh), Math.Max(MaxMwh, InitialMwh)))];
        foreach (var (t, period) in periods.Index())
        {
            var beforeMwh = t > 0 ? _energyMwh[t - 1] : (LinearExpression)InitialMwh;
            var chargedMwh = period.Hours * Store.ChargeEfficiency * _chargeMw[t];
            var drawnMwh = period.Hours / Store.DischargeEfficiency * _dischargeMw[t];
            _energyBalance.Add(Model.RequireWithDual(_energyMwh[t].EqualTo(beforeMwh + chargedMwh - drawnMwh)));
            Model.AddCost(period.Hours * Store.WearCostPerMwh * _dischargeMw[t]);
        }

        if (offer.Initial.Available)
        {
            PriceRecovery(periods);
            PriceMissing(_energyMwh[^1] - (Store.EndSoc * Store.CapacityMwh), 1);
        }
    }

    private LinearModel Model => _commitment.Model;

    private StorageUnit Store => _offer.Store;

    private double MaxChargeMw => _offer.Initial.Available ? Store.MaxChargeMw : 0;

    private double MaxDischargeMw => _offer.Initial.Available ? Store.MaxDischargeMw : 0;

    private double InitialMwh => _offer.Initial.Soc * Store.CapacityMwh;

    private double MinMwh => Store.MinSoc * Store.CapacityMwh;

    private double MaxMwh => Store.MaxSoc * Store.CapacityMwh;

    public override LinearExpression InjectionMw(int t) => _dischargeMw[t] - _chargeMw[t];

    /// <summary>Energy missing from the window counts as negative room, which keeps the model linear and errs on the safe side.</summary>
    public override LinearExpression AddRoomUpMw(int t) =>
        AddRoom(t, MaxDischargeMw - InjectionMw(t), Store.DischargeEfficiency * (_energyMwh[t] - MinMwh));

    public override LinearExpression AddRoomDownMw(int t) =>
        AddRoom(t, MaxChargeMw + InjectionMw(t), 1 / Store.ChargeEfficiency * (MaxMwh - _energyMwh[t]));

    public override void RequireLiveGrid(int t, LinearExpression formersOn) =>
        Model.Require(_chargeMw[t] + _dischargeMw[t] <= Math.Max(MaxChargeMw, MaxDischargeMw) * formersOn);

    /// <summary>Energy is stored early.</summary>
    public override LinearExpression TieBreak(int t) => -1 * _energyMwh[t];

    public override bool RunsBothWays(MilpSolution solution) => PeriodsInBothDirections(solution).Any();

    public override void RequireOneDirection()
    {
        for (var t = 0; t < _chargeMw.Length; t++)
        {
            var isCharging = Model.AddBinary();
            Model.Require(_chargeMw[t] <= MaxChargeMw * isCharging);
            Model.Require(_dischargeMw[t] <= MaxDischargeMw * (1 - isCharging));
        }
    }

    public override void FixDirections(IAssetSchedule earlier, MilpSolution? solution)
    {
        foreach (var t in solution is null ? [] : PeriodsInBothDirections(solution))
        {
            Model.Fix(earlier.PowerMw[t] < 0 ? _dischargeMw[t] : _chargeMw[t], 0);
        }
    }

    public override IAssetSchedule Read(MilpSolution solution, UnitSchedule? machine) =>
        new StorageSchedule(
            Store.Name,
            [.. _chargeMw.Select((_, t) => solution[InjectionMw(t)])],
            [.. _energyMwh.Select(energy => solution[energy])],
            [.. _energyBalance.Select(balance => -solution.Dual(balance))]
        );

    private IEnumerable<int> PeriodsInBothDirections(MilpSolution solution) =>
        Enumerable.Range(0, _chargeMw.Length).Where(t => Math.Min(solution[_chargeMw[t]], solution[_dischargeMw[t]]) > 1e-7);

    private LinearExpression AddRoom(int t, LinearExpression byPowerMw, LinearExpression byEnergyMwh)
    {
        if (!_offer.IsFree(t))
        {
            return LinearExpression.Zero;
        }

        var roomMw = Model.AddVariable(double.NegativeInfinity);
        Model.Require(roomMw <= byPowerMw);
        Model.Require(_commitment.Problem.Reserve.StorageDuration.TotalHours * roomMw <= byEnergyMwh);
        return roomMw;
    }

    private void PriceRecovery(IReadOnlyList<Period> periods)
    {
        for (var t = 0; t < periods.Count && (InitialMwh < MinMwh || InitialMwh > MaxMwh); t++)
        {
            PriceMissing(InitialMwh < MinMwh ? _energyMwh[t] - MinMwh : MaxMwh - _energyMwh[t], periods[t].Hours);
        }
    }

    private void PriceMissing(LinearExpression spareMwh, double weight)
    {
        var missingMwh = Model.AddVariable();
        Model.Require(spareMwh + missingMwh >= 0);
        Model.AddCost(_commitment.Penalties.StoredEnergy * weight * missingMwh);
    }
}

/// <remarks>Energy binds now if it does in any later period, also where reserve needs it.</remarks>
internal sealed class StorageOutcome(StorageUnit store, CommitmentProblem problem, AssetPlan own) : AssetOutcome(own)
{
    private readonly StorageOffer _offer = (StorageOffer)own.Offer;
    private readonly StorageSchedule _schedule = (StorageSchedule)own.Schedule;
    private readonly double _reserveHours = problem.Reserve.StorageDuration.TotalHours;

    public override IEnumerable<(string Term, double Amount)> Costs() =>
        [("wear", problem.Periods.Zip(_schedule.PowerMw, (period, mw) => period.Hours * store.WearCostPerMwh * Math.Max(0, mw)).Sum())];

    public override Room RoomIn(int t) =>
        _offer.IsFree(t)
            ? StoragePlanning.RoomOf(store, _schedule.PowerMw[t], _schedule.EnergyMwh[t], problem.Reserve.StorageDuration)
            : default;

    public override string? WhyNotMore(int t)
    {
        var leftMwh = _schedule.EnergyMwh.Skip(t).Min() - (store.MaxDischargeMw * _reserveHours / store.DischargeEfficiency);
        return !_offer.IsFree(t) ? WhyNotFree()
            : _schedule.PowerMw[t] >= store.MaxDischargeMw - NearMw ? "discharging at full power"
            : _schedule.EnergyMwh[t] / store.CapacityMwh <= store.MinSoc + 1e-4 ? "empty"
            : leftMwh <= store.MinSoc * store.CapacityMwh ? "short of stored energy"
            : null;
    }

    public override string? WhyNotLess(int t) =>
        !_offer.IsFree(t) ? WhyNotFree()
        : _schedule.PowerMw[t] <= NearMw - store.MaxChargeMw ? "charging at full power"
        : _schedule.EnergyMwh.Skip(t).Max() + (store.MaxChargeMw * _reserveHours) >= store.MaxSoc * store.CapacityMwh
            ? "too full to take more"
        : null;

    public override PlantState Expect(PlantState state, int t) =>
        state with
        {
            Storage = state.Storage.With(store, state.Storage[store.Name] with { Soc = _schedule.EnergyMwh[t] / store.CapacityMwh }),
        };

    private string WhyNotFree() => _offer.Initial.Available ? Pinned : "out of service";
}

internal sealed class LiveStore(StorageUnit store, Site site, PlantState state) : LiveAsset(store, site, state)
{
    public override double LeastMw => Math.Max(0, PinnedMw ?? 0);

    private double EnergyMwh => State.Storage[store.Name].Soc * store.CapacityMwh;

    public override double MostMw(TimeSpan lasting) =>
        Math.Min(StoragePlanning.RoomOf(store, 0, EnergyMwh, lasting).UpMw, PinnedMw ?? double.PositiveInfinity);

    /// <summary>One that is pinned to charge counts for nothing, since no one would shed load to charge it.</summary>
    public override double SupplyMw(TimeSpan lasting) => Math.Max(0, MostMw(lasting));

    public override Bid BidAround(Plan plan, int t)
    {
        var schedule = (StorageSchedule)PartIn(plan).Schedule;
        var plannedPerMwh = plan.Schedule.MarginalPricePerMwh[t];
        var valuePerMwh = schedule.EnergyValuePerMwh[t];

        // The energy that an island's downward headroom needs stays empty, unless the plan itself fills it.
        var fullMwh = store.MaxSoc * store.CapacityMwh;
        var headroomMw = store.GridForming && Site.Grid is null ? Site.Reserve.HeadroomDownMw : 0;
        var headroomMwh = headroomMw * Site.Reserve.StorageDuration.TotalHours * store.ChargeEfficiency;
        var ceilingMwh = Math.Min(fullMwh, Math.Max(fullMwh - headroomMwh, schedule.EnergyMwh[t]));
        var chargeMw = Math.Clamp(
            (ceilingMwh - EnergyMwh) / store.ChargeEfficiency / Site.Cadences.RealTime.TotalHours,
            0,
            store.MaxChargeMw
        );
        var dischargeMw = StoragePlanning.RoomOf(store, 0, EnergyMwh, Site.Cadences.RealTime).UpMw;
        return HeldToPin(Bid.Between(store.Name, -chargeMw, dischargeMw, [0, schedule.PowerMw[t]], PriceAt));

        double PriceAt(double mw) =>
            mw < 0
                ? AtLeastAlmostFree(
                    plannedPerMwh,
                    AroundPlan(plannedPerMwh, mw < schedule.PowerMw[t], valuePerMwh * store.ChargeEfficiency)
                )
                : AroundPlan(plannedPerMwh, mw < schedule.PowerMw[t], (valuePerMwh / store.DischargeEfficiency) + store.WearCostPerMwh);
    }

    public override double ReserveMw(double injectionMw) =>
        PinnedMw is null && !State.Storage[store.Name].IsInDoubt
            ? StoragePlanning.RoomOf(store, injectionMw, EnergyMwh, Site.Reserve.StorageDuration).UpMw
            : 0;

    public override double WithinKnownLimits(double setpointMw) =>
        State.Storage.GetValueOrDefault(store.Name) is { } now
        && (!now.Available || (setpointMw > 0 ? now.Soc <= store.MinSoc : now.Soc >= store.MaxSoc))
            ? 0
            : setpointMw;
}
