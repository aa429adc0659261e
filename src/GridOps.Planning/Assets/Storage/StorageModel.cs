using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment.Model;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Assets;

/// <summary>A store's part in the MILP.</summary>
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
        _chargeMw = [.. periods.Select((_, t) => Model.AddVariable(0, MostChargeMw(t)))];
        _dischargeMw = [.. periods.Select((_, t) => Model.AddVariable(0, offer.RangeIn(t).HighMw))];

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
            PriceKept(periods);
            PriceEnd();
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
        AddRoom(t, _offer.RangeIn(t).HighMw - InjectionMw(t), Store.DischargeEfficiency * (_energyMwh[t] - MinMwh));

    public override LinearExpression AddRoomDownMw(int t) =>
        AddRoom(t, InjectionMw(t) - _offer.RangeIn(t).LowMw, 1 / Store.ChargeEfficiency * (MaxMwh - _energyMwh[t]));

    public override void RequireLiveGrid(int t, LinearExpression formersOn) =>
        Model.Require(_chargeMw[t] + _dischargeMw[t] <= Math.Max(MaxChargeMw, MaxDischargeMw) * formersOn);

    /// <summary>Stores are filled from the start of the list.</summary>
    public override LinearExpression TieBreak(int t) =>
        -0.1 / (1 + _commitment.Problem.Storage.TakeWhile(other => !ReferenceEquals(other, _offer)).Count()) * _energyMwh[t];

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

    private double MostChargeMw(int t)
    {
        var problem = _commitment.Problem;
        var limitMw = 0 - _offer.RangeIn(t).LowMw;
        if (!Store.TakesOnlySurplus || problem.IsIslandIn(t) || _offer.IsPinned(t))
        {
            return limitMw;
        }

        var surplusMw = problem.Renewables.Sum(plant => plant.AvailableMw[t]) - problem.DemandMw[t];
        return Math.Min(limitMw, Store.ShareOfSurplusMw(surplusMw, problem.Storage.Select(each => each.Store)));
    }

    /// <summary>A backup that is short, as after an outage, is refilled soon, but not at the price of a new peak.</summary>
    private void PriceKept(IReadOnlyList<Period> periods)
    {
        var backupMwh = Store.BackupSoc * Store.CapacityMwh;
        var refillPerMwh = _commitment.Problem.Exchange?.BuyPricePerMwh.Max(Math.Abs) ?? 0;
        foreach (var (t, keptMwh) in _offer.KeptMwh.Index().Where(each => each.Item > 0))
        {
            var lackingMwh = Model.AddVariable(0, keptMwh > backupMwh ? 0 : Math.Max(0, keptMwh - InitialMwh));
            Model.AddCost(periods[t].Hours * refillPerMwh * lackingMwh);
            PriceMissing(_energyMwh[t] + lackingMwh - keptMwh, 1);
        }
    }

    /// <summary>The end charge, and the worth of each step by which the store is less than full, (12) and (35).</summary>
    private void PriceEnd()
    {
        if (!Store.IsEndFree)
        {
            PriceMissing(_energyMwh[^1] - (Store.EndSoc * Store.CapacityMwh), 1);
        }

        if (_offer.EndValue is not { } curve)
        {
            return;
        }

        var steps = curve.PerMwh.CountBy(worth => worth).Select(each => (PerMwh: each.Key, WidthMwh: each.Value * curve.StepMwh));
        var emptyMwh = LinearExpression.Zero;
        foreach (var (perMwh, widthMwh) in steps.Append((curve.PerMwh[0], curve.LowMwh)))
        {
            var stepMwh = Model.AddVariable(0, widthMwh);
            Model.AddCost(perMwh * stepMwh);
            emptyMwh += stepMwh;
        }

        Model.Require((_energyMwh[^1] + emptyMwh).EqualTo(curve.HighMwh + Model.AddVariable(0, Math.Max(0, InitialMwh - curve.HighMwh))));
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
