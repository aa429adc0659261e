using System.Text.Json.Serialization;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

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

    /// <summary>Plans go by the worth of what they leave alone, and <see cref="EndSoc"/> is only where a simulation begins.</summary>
    [JsonInclude]
    internal bool IsEndFree { get; init; }

    /// <summary>It is kept while the grid is up, and spent when that is lost. 0 for none.</summary>
    [JsonInclude]
    internal double BackupSoc { get; init; }

    /// <summary>On a site with a grid, it takes only what PV and wind have beyond the demand.</summary>
    [JsonInclude]
    internal bool TakesOnlySurplus { get; init; }

    /// <summary>Whether it reports how much it may take and give.</summary>
    [JsonInclude]
    internal bool HasLiveLimits { get; init; }

    internal override string KindName => "storage";

    internal override PowerRange OnlineRange => new(-MaxChargeMw, MaxDischargeMw);

    internal override bool HoldsReserve => true;

    internal override bool FormsGrid => GridForming;

    internal override EnergyWindow? Window => new(CapacityMwh, MinSoc, MaxSoc);

    internal override double? ConverterRatingMva => ConverterMva;

    internal override IEnumerable<Quantity> Quantities(Network network) =>
        [
            Quantity.Available,
            Quantity.Soc,
            Quantity.PowerMw,
            Quantity.PowerSetpointMw,
            .. HasLiveLimits ? new[] { Quantity.MaxChargeMw, Quantity.MaxDischargeMw } : [],
        ];

    internal override Asset Under(PlantState state)
    {
        var now = state.Storage.GetValueOrDefault(Name);
        var deratedMw = state.BookedLimitMw(this, BookingKind.Derating, Period.At(state.Time), RatedMw);
        double[] chargeMw = [MaxChargeMw, deratedMw, now?.ChargeLimitMw ?? MaxChargeMw];
        double[] dischargeMw = [MaxDischargeMw, deratedMw, now?.DischargeLimitMw ?? MaxDischargeMw];
        return this with
        {
            PinnedMvar = state.PinnedMvarOf(this),
            MaxChargeMw = state.BindingLimitsMw(this, LimitSide.Charge).Concat(chargeMw).Min(),
            MaxDischargeMw = state.BindingLimitsMw(this, LimitSide.Supply).Concat(dischargeMw).Min(),
        };
    }

    /// <summary>Its part of a surplus, which the stores that take nothing else share by their ratings.</summary>
    internal double ShareOfSurplusMw(double surplusMw, IEnumerable<StorageUnit> stores) =>
        Math.Max(0, surplusMw) * MaxChargeMw / Math.Max(1e-9, stores.Where(each => each.TakesOnlySurplus).Sum(each => each.MaxChargeMw));
}
