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
}
