namespace GridOps.Domain.Assets;

/// <summary>A fuel that units burn.</summary>
/// <param name="Name">As the site file has it.</param>
/// <param name="Measure">The letters of the unit that it is bought in: l or m3.</param>
/// <param name="Price">For each of those.</param>
/// <param name="Co2Kg">From each of those.</param>
/// <param name="CarbonPricePerTonne">That of the site.</param>
internal sealed record Fuel(string Name, string Measure, double Price, double Co2Kg, double CarbonPricePerTonne)
{
    public double CarbonPrice => CarbonPricePerTonne * Co2Kg / 1000;
}

/// <summary>What a unit burns.</summary>
/// <param name="Fuel">Which fuel.</param>
/// <param name="Curve">Its points are in litres or cubic metres an hour, and not in money.</param>
internal sealed record FuelUse(Fuel Fuel, PiecewiseCost Curve)
{
    public double PerHourAt(double powerMw) => Math.Max(0, Curve.PerHourAt(powerMw));
}
