namespace GridOps.Domain.Assets;

public sealed record Load : Asset
{
    public required double PeakMw { get; init; }

    public double PeakMvar { get; init; }

    /// <summary>When supply falls short, the lowest number is shed first and restored last. Null for a load that is never shed.</summary>
    public int? ShedPriority { get; init; }
}
