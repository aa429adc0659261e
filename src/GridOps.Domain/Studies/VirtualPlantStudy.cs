namespace GridOps.Domain.Studies;

public enum ResourceKind
{
    Pv,
    Wind,
    EvCharging,
    DemandResponse,
}

/// <summary>What an area offers as one choice: DG, ES and DR in Duan et al. (2018).</summary>
public enum ResourceGroup
{
    Generation,
    Storage,
    Response,
}

public readonly record struct Rectangle(double WestKm, double SouthKm, double EastKm, double NorthKm)
{
    public double AreaKm2 => (EastKm - WestKm) * (NorthKm - SouthKm);

    public (double XKm, double YKm) Centre => ((WestKm + EastKm) / 2, (SouthKm + NorthKm) / 2);

    public bool Contains(double xKm, double yKm) => WestKm <= xKm && xKm <= EastKm && SouthKm <= yKm && yKm <= NorthKm;
}

/// <summary>Land of one use.</summary>
public sealed record Zone(string Name, Rectangle Bounds, double LoadMw);

/// <summary>A resource on the map, with its power by hour: output, charging demand, or relief of demand.</summary>
public sealed record Resource(
    string Name,
    ResourceKind Kind,
    double XKm,
    double YKm,
    double RatedMw,
    IReadOnlyList<double> PowerMw,
    double CostPerDay
)
{
    public ResourceGroup Group =>
        Kind switch
        {
            ResourceKind.EvCharging => ResourceGroup.Storage,
            ResourceKind.DemandResponse => ResourceGroup.Response,
            _ => ResourceGroup.Generation,
        };
}

public enum PlantConstraint
{
    ResourceCount,
    Scale,
    FusionDistance,
    OutputBand,
    Volatility,
    Complementarity,
}

public sealed record PlantLimits
{
    /// <summary>Groups of resources, one for each choice that is made.</summary>
    public int MinResources { get; init; } = 1;

    /// <summary>Charging and the plan together, in every hour.</summary>
    public double MinScaleMw { get; init; } = double.NegativeInfinity;

    public double MaxDistance { get; init; } = double.PositiveInfinity;

    public double MinOutputMw { get; init; } = double.NegativeInfinity;

    public double MaxOutputMw { get; init; } = double.PositiveInfinity;

    public double MaxVolatility { get; init; } = double.PositiveInfinity;

    public double MinComplementarity { get; init; }
}

/// <summary>Which resources make a virtual power plant for one day, by the hour.</summary>
public sealed record VirtualPlantStudy
{
    public const int Hours = 24;

    public required string Name { get; init; }

    public required IReadOnlyList<Zone> Zones { get; init; }

    /// <summary>Each belongs to the first zone that it lies in.</summary>
    public required IReadOnlyList<Resource> Resources { get; init; }

    public double MaxAreaKm2 { get; init; } = double.PositiveInfinity;

    public double MaxAreaPowerMw { get; init; } = double.PositiveInfinity;

    public required IReadOnlyList<double> PlanMw { get; init; }

    public double ImbalancePricePerMwh { get; init; }

    /// <summary>The share of the fusion distance that is position. The rest is load density.</summary>
    public double PositionWeight { get; init; } = 0.5;

    public PlantLimits Limits { get; init; } = new();

    public SearchSize Search { get; init; } = new(100, 400, 200);

    /// <summary>With no more choices than this, every selection is tried.</summary>
    public int MaxEnumeratedBits { get; init; } = 18;

    /// <summary>A gap counts as at least this in the geometric mean of the volatility, which a gap of zero would make zero.</summary>
    public double GapFloorMw => 1e-6 + (0.01 * PlanMw.Average(Math.Abs));
}
