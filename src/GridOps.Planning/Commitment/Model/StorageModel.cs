using GridOps.Domain.Plans;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Model;

/// <summary>A store: its energy over time, its window, and the power that it can keep in reserve.</summary>
internal sealed class StorageModel
{
    private readonly LinearModel _model;
    private readonly CommitmentProblem _problem;
    private readonly Constraint[] _energyBalance;

    public StorageModel(LinearModel model, CommitmentProblem problem, StorageOffer offer)
    {
        (_model, _problem, Offer) = (model, problem, offer);
        var (store, periods) = (offer.Store, problem.Periods);
        ChargeMw = [.. periods.Select(_ => model.AddVariable(0, MaxChargeMw))];
        DischargeMw = [.. periods.Select(_ => model.AddVariable(0, MaxDischargeMw))];

        // A store found outside its window may stay there, at a price, but never goes further out.
        EnergyMwh = [.. periods.Select(_ => model.AddVariable(Math.Min(MinMwh, InitialMwh), Math.Max(MaxMwh, InitialMwh)))];
        _energyBalance =
        [
            .. periods.Select(
                (period, t) =>
                    model.RequireWithDual(
                        EnergyMwh[t]
                            .EqualTo(
                                (t > 0 ? EnergyMwh[t - 1] : (LinearExpression)InitialMwh)
                                    + (period.Hours * store.ChargeEfficiency * ChargeMw[t])
                                    - (period.Hours / store.DischargeEfficiency * DischargeMw[t])
                            )
                    )
            ),
        ];
        for (var t = 0; t < periods.Count; t++)
        {
            model.AddCost(periods[t].Hours * store.WearCostPerMwh * DischargeMw[t]);
        }

        if (offer.Initial.Available)
        {
            PriceRecovery();
            PriceMissing(EnergyMwh[^1] - (store.EndSoc * store.CapacityMwh), MissingEnergyPrice);
        }
    }

    public StorageOffer Offer { get; }

    public Variable[] ChargeMw { get; }

    public Variable[] DischargeMw { get; }

    public Variable[] EnergyMwh { get; }

    public double MaxChargeMw => Offer.Initial.Available ? Offer.Store.MaxChargeMw : 0;

    public double MaxDischargeMw => Offer.Initial.Available ? Offer.Store.MaxDischargeMw : 0;

    private double InitialMwh => Offer.Initial.Soc * Offer.Store.CapacityMwh;

    private double MinMwh => Offer.Store.MinSoc * Offer.Store.CapacityMwh;

    private double MaxMwh => Offer.Store.MaxSoc * Offer.Store.CapacityMwh;

    /// <summary>Above any fuel cost, and below the price of reserve, so that refilling a store never costs security.</summary>
    private double MissingEnergyPrice => _problem.ShortfallPrices.ReservePerMwh / 4;

    public LinearExpression PowerMw(int t) => DischargeMw[t] - ChargeMw[t];

    /// <summary>Energy missing from the window counts as negative room, which keeps the model linear and errs on the safe side.</summary>
    public LinearExpression AddRoomUpMw(int t) =>
        AddRoom(t, MaxDischargeMw - PowerMw(t), Offer.Store.DischargeEfficiency * (EnergyMwh[t] - MinMwh));

    public LinearExpression AddRoomDownMw(int t) =>
        AddRoom(t, MaxChargeMw + PowerMw(t), 1 / Offer.Store.ChargeEfficiency * (MaxMwh - EnergyMwh[t]));

    /// <summary>Charging and discharging at once only burns energy, so it pays only where there is too much of it.</summary>
    public IEnumerable<int> PeriodsInBothDirections(MilpSolution solution) =>
        Enumerable.Range(0, ChargeMw.Length).Where(t => Math.Min(solution[ChargeMw[t]], solution[DischargeMw[t]]) > 1e-7);

    /// <summary>Makes the solver choose one direction in each period.</summary>
    public void RequireOneDirection()
    {
        for (var t = 0; t < ChargeMw.Length; t++)
        {
            var isCharging = _model.AddBinary();
            _model.Require(ChargeMw[t] <= MaxChargeMw * isCharging);
            _model.Require(DischargeMw[t] <= MaxDischargeMw * (1 - isCharging));
        }
    }

    public void FixDirection(int t, bool isCharging) => _model.Fix(isCharging ? DischargeMw[t] : ChargeMw[t], 0);

    public StorageSchedule Read(MilpSolution solution) =>
        new(
            Offer.Store.Name,
            [.. ChargeMw.Select((_, t) => solution[PowerMw(t)])],
            [.. EnergyMwh.Select(energy => solution[energy])],
            [.. _energyBalance.Select(balance => -solution.Dual(balance))]
        );

    private LinearExpression AddRoom(int t, LinearExpression byPowerMw, LinearExpression byEnergyMwh)
    {
        if (!Offer.IsFree(t))
        {
            return LinearExpression.Zero;
        }

        var roomMw = _model.AddVariable(double.NegativeInfinity);
        _model.Require(roomMw <= byPowerMw);
        _model.Require(_problem.Reserve.StorageDuration.TotalHours * roomMw <= byEnergyMwh);
        return roomMw;
    }

    private void PriceRecovery()
    {
        if (InitialMwh >= MinMwh && InitialMwh <= MaxMwh)
        {
            return;
        }

        for (var t = 0; t < EnergyMwh.Length; t++)
        {
            var insideMwh = InitialMwh < MinMwh ? EnergyMwh[t] - MinMwh : MaxMwh - EnergyMwh[t];
            PriceMissing(insideMwh, MissingEnergyPrice * _problem.Periods[t].Hours);
        }
    }

    private void PriceMissing(LinearExpression spareMwh, double pricePerMwh)
    {
        var missingMwh = _model.AddVariable();
        _model.Require(spareMwh + missingMwh >= 0);
        _model.AddCost(pricePerMwh * missingMwh);
    }
}
