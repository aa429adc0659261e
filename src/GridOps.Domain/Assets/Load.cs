namespace GridOps.Domain.Assets;

public sealed record Load : Asset
{
    public required double PeakMw { get; init; }

    public double PeakMvar { get; init; }
}
