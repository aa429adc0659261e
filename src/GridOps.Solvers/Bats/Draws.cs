namespace GridOps.Solvers.Bats;

internal static class Draws
{
    /// <summary>Uniform from -1 to 1.</summary>
    public static double Signed(this Random random) => (2 * random.NextDouble()) - 1;

    /// <summary>Standard normal, by the method of Box and Muller.</summary>
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    /// <summary>Any index below a count but one.</summary>
    public static int Other(this Random random, int count, int except) => (except + 1 + random.Next(count - 1)) % count;
}
