namespace GridOps.Domain.Signals;

/// <summary>Where a signal lives in the field, and how its raw value maps to GridOps's units and signs.</summary>
public sealed record Tag(Signal Signal, string Server, string Node, double Scale = 1, double Offset = 0, int Sign = 1)
{
    public double FromRaw(double raw) => Sign * ((raw * Scale) + Offset);

    public double ToRaw(double value) => ((Sign * value) - Offset) / Scale;
}

/// <summary>A tag that a device changes at least once in every <paramref name="Timeout"/>, for as long as its values are live.</summary>
public sealed record Watchdog(string Asset, string Server, string Node, TimeSpan Timeout);
