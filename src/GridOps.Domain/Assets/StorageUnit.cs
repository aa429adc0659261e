using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Assets;

/// <summary>A battery or other store. Powers are at the AC terminals; states of charge are fractions of the capacity.</summary>
public sealed record StorageUnit : Asset
{
    public required double CapacityMwh { get; init; }

    public required double MaxChargeMw { get; init; }

    public required double MaxDischargeMw { get; init; }

    public double ChargeEfficiency { get; init; } = 1;

    public double DischargeEfficiency { get; init; } = 1;

    public double MinSoc { get; init; }

    public double MaxSoc { get; init; } = 1;

    /// <summary>The least that a plan leaves at the end of its horizon.</summary>
    public double EndSoc { get; init; } = 0.5;

    /// <summary>Charged on the energy discharged.</summary>
    public double WearCostPerMwh { get; init; }

    /// <summary>Null for a converter that stays at unity power factor.</summary>
    public double? ConverterMva { get; init; }

    public bool GridForming { get; init; }

    internal override string KindName => "storage";

    internal override PowerRange OnlineRange => new(-MaxChargeMw, MaxDischargeMw);

    internal override bool HoldsReserve => true;

    internal override bool FormsGrid => GridForming;

    internal override EnergyWindow? Window => new(CapacityMwh, MinSoc, MaxSoc);

    internal override double? ConverterRatingMva => ConverterMva;

    internal override IEnumerable<Quantity> Quantities(Network network) =>
        [Quantity.Available, Quantity.Soc, Quantity.PowerMw, Quantity.PowerSetpointMw];

    internal override Asset Under(PlantState state) =>
        this with
        {
            PinnedMvar = state.PinnedMvarOf(this),
            MaxChargeMw = state.BindingLimitsMw(this, LimitSide.Charge).Append(MaxChargeMw).Min(),
            MaxDischargeMw = state.BindingLimitsMw(this, LimitSide.Supply).Append(MaxDischargeMw).Min(),
        };
}
