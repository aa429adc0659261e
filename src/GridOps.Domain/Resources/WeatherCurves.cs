namespace GridOps.Domain.Resources;

/// <summary>A wind turbine's output, per unit of its rating (Duan et al. 2018, with their misprint in B corrected).</summary>
public sealed record WindCurve(double CutInMPerS = 3, double RatedMPerS = 12, double CutOutMPerS = 25)
{
    public double OutputPu(double speedMPerS)
    {
        var (low, high) = (CutInMPerS, RatedMPerS);
        var (k, d) = (Math.Pow((low + high) / (2 * high), 3), (low - high) * (low - high));
        var (a, b, c) = (
            ((low * (low + high)) - (4 * low * high * k)) / d,
            ((4 * (low + high) * k) - ((3 * low) + high)) / d,
            (2 - (4 * k)) / d
        );
        return speedMPerS < low || speedMPerS > CutOutMPerS ? 0
            : speedMPerS >= high ? 1
            : Math.Clamp(a + (speedMPerS * (b + (c * speedMPerS))), 0, 1);
    }
}

/// <summary>A PV plant's output, per unit of its rating: quadratic in weak light, and then linear up to standard conditions.</summary>
public static class PvCurve
{
    private const double KneeWPerM2 = 150;
    private const double StandardWPerM2 = 1000;

    public static double OutputPu(double irradianceWPerM2) =>
        Math.Clamp(irradianceWPerM2 / StandardWPerM2, 0, 1) * Math.Clamp(irradianceWPerM2 / KneeWPerM2, 0, 1);
}
