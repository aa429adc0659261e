namespace GridOps.Domain.Assets;

/// <summary>The ripple that opening each steam valve adds to a unit's cost: |amplitude × sin(frequency × output above the minimum)|.</summary>
public sealed record ValvePoints(double AmplitudePerHour, double RadiansPerMw)
{
    public double SpacingMw => Math.PI / RadiansPerMw;

    public double PerHourAt(double aboveMinimumMw) => Math.Abs(AmplitudePerHour * Math.Sin(RadiansPerMw * aboveMinimumMw));
}

public readonly record struct PowerRange(double LowMw, double HighMw)
{
    public override string ToString() => Invariant($"{LowMw:0.######} to {HighMw:0.######} MW");
}
