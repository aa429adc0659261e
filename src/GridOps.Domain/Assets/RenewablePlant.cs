using GridOps.Domain.Resources;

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
}
