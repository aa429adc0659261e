using System.Text.Json.Serialization;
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

    /// <summary>Of a wind plant; null where it is not given.</summary>
    [JsonInclude]
    internal double? HubHeightM { get; init; }

    /// <summary>Of a PV plant's modules from the horizontal; null where it is not given.</summary>
    [JsonInclude]
    internal double? TiltDeg { get; init; }

    /// <summary>The way that they face, clockwise from north; null for the equator.</summary>
    [JsonInclude]
    internal double? AzimuthDeg { get; init; }

    /// <summary>
    /// From a wind speed at some height, by the one-seventh power law. With either height unknown, it is taken as the hub's.
    /// </summary>
    internal double AtHub(double speedMPerS, double? heightM) => speedMPerS * Math.Pow(HubHeightM / heightM ?? 1, 1.0 / 7);

    internal override string KindName => Kind == RenewableKind.Pv ? "pv" : "wind";

    internal override PowerRange OnlineRange => new(0, RatedPowerMw);

    internal override bool IsDispatched => true;

    internal override Quantity? PowerSetpoint => Curtailable ? Quantity.PowerLimitMw : null;

    internal override double? ConverterRatingMva => ConverterMva;

    internal override IEnumerable<Quantity> Quantities(Network network) =>
        Curtailable ? [Quantity.PowerMw, Quantity.AvailableMw, Quantity.PowerLimitMw] : [Quantity.PowerMw];

    internal override Asset Under(PlantState state) => this with { PinnedMvar = state.PinnedMvarOf(this) };
}
