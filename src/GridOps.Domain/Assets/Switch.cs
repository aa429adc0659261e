namespace GridOps.Domain.Assets;

/// <summary>A breaker or switch in the lines between two buses. GridOps reads it, and never operates it.</summary>
public sealed record Switch : Asset
{
    public required int ToBus { get; init; }
}
