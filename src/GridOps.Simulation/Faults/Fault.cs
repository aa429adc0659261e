using GridOps.Domain.Signals;

namespace GridOps.Simulation.Faults;

/// <summary>What can go wrong in a simulated plant. <see cref="FaultKinds"/> says what each applies to, and what its size means.</summary>
internal enum FaultKind
{
    Spike,
    Stuck,
    Freeze,
    Bias,
    Scale,
    Delay,
    Dropout,
    Bounce,
    StateWord,
    Trip,
    FailedStart,
    Derating,
    NoCharge,
    NoDischarge,
    LostSetpoints,
    Slow,
    ReadBack,
    Gusts,
    Clouds,
    LoadDrift,
    LoadStep,
    LineError,
    BatteryError,
}

/// <summary>One fault, from a time after the start of the simulation.</summary>
/// <param name="Kind">What goes wrong.</param>
/// <param name="Asset">Null for all that it applies to.</param>
/// <param name="After">When it begins.</param>
/// <param name="Size">In the kind's own unit.</param>
internal sealed record Fault(FaultKind Kind, string? Asset, TimeSpan After, double Size = 0)
{
    /// <summary>For a fault of a reading. Null for all of the asset's.</summary>
    public Quantity? Quantity { get; init; }

    /// <summary>Null for one that lasts to the end.</summary>
    public TimeSpan? Lasting { get; init; }

    public string Target => Asset is not null && Quantity is { } quantity ? new Signal(Asset, quantity).ToString() : Asset ?? "";

    public bool HoldsAt(TimeSpan elapsed) => elapsed >= After && !(elapsed >= After + Lasting);

    public bool Strikes(string asset) => Asset is null || Asset == asset;

    public bool Strikes(Signal signal) => Strikes(signal.Asset) && (Quantity ?? signal.Quantity) == signal.Quantity;

    /// <summary>As <c>--fault</c> takes it.</summary>
    public override string ToString() =>
        Kind.Name()
        + (Asset is null ? "" : $":{Target}")
        + Invariant($"@{After.TotalSeconds}s")
        + (Lasting is { } lasting ? Invariant($"+{lasting.TotalSeconds}s") : "")
        + (Kind.SizeRange() is null ? "" : Invariant($"={Size}"));
}
