using System.Text.Json;

namespace GridOps.Interop;

/// <summary>A PGLib-UC case, field for field. It is read and written without any of the product's code.</summary>
internal sealed record PglibData(
    int TimePeriods,
    double[] Demand,
    double[] Reserves,
    Dictionary<string, PglibUnit> ThermalGenerators,
    Dictionary<string, PglibPlant> RenewableGenerators
)
{
    private static readonly JsonSerializerOptions Options = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    public static PglibData Read(string path) => JsonSerializer.Deserialize<PglibData>(File.ReadAllText(path), Options)!;

    public string ToJson() => JsonSerializer.Serialize(this, Options);
}

internal sealed record PglibUnit
{
    public int MustRun { get; init; }

    public double PowerOutputMinimum { get; init; }

    public double PowerOutputMaximum { get; init; }

    public double RampUpLimit { get; init; }

    public double RampDownLimit { get; init; }

    public double RampStartupLimit { get; init; }

    public double RampShutdownLimit { get; init; }

    public int TimeUpMinimum { get; init; }

    public int TimeDownMinimum { get; init; }

    public double PowerOutputT0 { get; init; }

    public int UnitOnT0 { get; init; }

    public int TimeUpT0 { get; init; }

    public int TimeDownT0 { get; init; }

    public PglibStart[] Startup { get; init; } = [];

    public PglibPoint[] PiecewiseProduction { get; init; } = [];
}

internal sealed record PglibStart(int Lag, double Cost);

internal sealed record PglibPoint(double Mw, double Cost);

internal sealed record PglibPlant(double[] PowerOutputMinimum, double[] PowerOutputMaximum);
