using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Resources;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Assets;

public enum RenewableKind
{
    Pv,
    Wind,
}

public sealed record RenewablePlant : Asset
{
    public required RenewableKind Kind { get; init; }

    public required double RatedPowerMw { get; init; }

    /// <summary>Null for a plant that stays at unity power factor.</summary>
    public double? ConverterMva { get; init; }

    public bool Curtailable { get; init; } = true;

    public WindCurve WindCurve { get; init; } = new();

    /// <summary>At an irradiance in W/m² or, for wind, a speed in m/s.</summary>
    public double PowerMwIn(double weather) =>
        RatedPowerMw * (Kind == RenewableKind.Pv ? PvCurve.OutputPu(weather) : WindCurve.OutputPu(weather));

    internal override string KindName => Kind == RenewableKind.Pv ? "pv" : "wind";

    internal override PowerRange OnlineRange => new(0, RatedPowerMw);

    internal override bool IsDispatched => true;

    internal override Quantity? PowerSetpoint => Curtailable ? Quantity.PowerLimitMw : null;

    internal override double? ConverterRatingMva => ConverterMva;

    internal override IEnumerable<Quantity> Quantities(Network network) =>
        Curtailable ? [Quantity.PowerMw, Quantity.AvailableMw, Quantity.PowerLimitMw] : [Quantity.PowerMw];

    internal override Asset Under(PlantState state) => this with { PinnedMvar = state.PinnedMvarOf(this) };
}
