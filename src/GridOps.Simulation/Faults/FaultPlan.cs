using GridOps.Domain.Assets;

namespace GridOps.Simulation.Faults;

/// <summary>The faults of one simulation, and the seed of all that is random in it.</summary>
internal sealed record FaultPlan(IReadOnlyList<Fault> Faults, int Seed)
{
    public static FaultPlan None { get; } = new([], 1);
}

/// <summary>How far the faults that hold at one instant take the plant from its site file and its profiles.</summary>
internal readonly struct Conditions(FaultPlan plan, TimeSpan elapsed)
{
    private const double GustSeconds = 40;
    private const double CloudSeconds = 200;
    private const double DriftSeconds = 900;

    /// <summary>The sharper, the quicker a cloud's edge passes: here in 10 to 30 seconds.</summary>
    private const double CloudEdge = 10;

    public Fault? Of(FaultKind kind, string asset)
    {
        foreach (var fault in plan.Faults)
        {
            if (fault.Kind == kind && fault.Strikes(asset) && fault.HoldsAt(elapsed))
            {
                return fault;
            }
        }

        return null;
    }

    /// <summary>The share of its rating that a unit or store can give.</summary>
    public double SupplyShare(Asset source) =>
        Of(FaultKind.NoDischarge, source.Name) is null ? Of(FaultKind.Derating, source.Name)?.Size ?? 1 : 0;

    /// <summary>On what the profiles make available.</summary>
    public double WeatherFactor(RenewablePlant plant)
    {
        if (plant.Kind == RenewableKind.Wind)
        {
            return Of(FaultKind.Gusts, plant.Name) is { } gusts ? 1 + (gusts.Size * Noise(gusts, plant, GustSeconds)) : 1;
        }

        return Of(FaultKind.Clouds, plant.Name) is { } clouds
            ? 1 - (clouds.Size * Math.Clamp(CloudEdge * Noise(clouds, plant, CloudSeconds), 0, 1))
            : 1;
    }

    /// <summary>On what the profiles have it take.</summary>
    public double LoadFactor(Load load)
    {
        var drift = Of(FaultKind.LoadDrift, load.Name) is { } fault ? fault.Size * Noise(fault, load, DriftSeconds) : 0;
        return (1 + drift) * (Of(FaultKind.LoadStep, load.Name)?.Size ?? 1);
    }

    /// <summary>Each asset has its own, which grows from nothing as the fault begins.</summary>
    private double Noise(Fault fault, Asset asset, double seconds)
    {
        var position = (elapsed - fault.After).TotalSeconds / seconds;
        var stream = asset.Name.Aggregate((long)plan.Seed, (hash, letter) => unchecked((hash * 1_000_003) + letter));
        return Math.Min(1, position) * SmoothNoise.At(unchecked(stream << 24), position);
    }
}
