using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation.Assets;

internal sealed class SimulatedRenewable(RenewablePlant plant) : SimulatedAsset(plant)
{
    public override Source Physics(Surroundings surroundings) => new RenewableSource(plant, surroundings.Truth.PerUnitOf(plant));

    public override void AddTo(BoundModel bound) => bound.Inject(t => bound.Model.AddVariable(0, bound.OfferedMw(plant, t)));

    public override bool CanSuffer(FaultKind kind) =>
        kind == FaultKind.Trip || kind == (plant.Kind == RenewableKind.Pv ? FaultKind.Clouds : FaultKind.Gusts);
}

/// <summary>Any plant gives way to a rising frequency, as grid codes require, whether or not it takes a limit.</summary>
internal sealed class RenewableSource(RenewablePlant plant, TimeSeries availablePu) : Source(plant)
{
    private double _availableMw;

    public override double CapabilityMw => _availableMw;

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        _availableMw = IsOnline
            ? plant.RatedPowerMw * Math.Clamp((availablePu.InStep(now, step) ?? 0) * Conditions.WeatherFactor(plant), 0, 1)
            : 0;
        OfferedMwh += step.TotalHours * _availableMw;
        MaxMw = TargetMw = plant.Curtailable ? Math.Clamp(command(Quantity.PowerLimitMw), 0, _availableMw) : _availableMw;
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step) =>
        account with
        {
            CurtailedMwh = account.CurtailedMwh + (step.TotalHours * (_availableMw - PowerMw)),
        };

    public override double Measure(Quantity quantity) => quantity == Quantity.AvailableMw ? _availableMw : base.Measure(quantity);
}
