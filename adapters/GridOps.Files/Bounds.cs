namespace GridOps.Files;

/// <summary>The values that a number may take, and how to say so.</summary>
internal sealed record Bounds(Func<double, bool> Holds, string Wording)
{
    /// <summary>No real plant has larger figures, and the solver would take them for infinite.</summary>
    private const double Largest = 1e12;

    public static Bounds Any { get; } = new(value => Math.Abs(value) <= Largest, "between -1e12 and 1e12");

    public static Bounds NotNegative { get; } = new(value => value is >= 0 and <= Largest, "between 0 and 1e12");

    public static Bounds Positive { get; } = new(value => value is > 0 and <= Largest, "above 0, and at most 1e12");

    public static Bounds Share { get; } = new(value => value is >= 0 and <= 1, "a fraction between 0 and 1");

    public static Bounds Efficiency { get; } = new(value => value is > 0 and <= 1, "a fraction above 0, and at most 1");

    public static Bounds Between(double min, double max) =>
        new(value => value >= min && value <= max, Invariant($"between {min} and {max}"));

    public static Bounds Whole(int min, int max) =>
        new(value => double.IsInteger(value) && value >= min && value <= max, Invariant($"a whole number between {min} and {max}"));
}
