namespace GridOps.Validation;

/// <summary>A broken rule. <paramref name="Period"/> is an index into the plan's periods.</summary>
public sealed record Violation(string Subject, int? Period, string Rule)
{
    public override string ToString() => Period is { } t ? Invariant($"{Subject}, period {t + 1}: {Rule}") : $"{Subject}: {Rule}";
}

/// <summary>Collects violations. Every check is phrased as what must hold, so that a NaN fails it.</summary>
internal sealed class Findings
{
    /// <summary>Ten watts or watt-hours: well above the solver's tolerances and below any meter's.</summary>
    public const double Tolerance = 1e-5;

    private readonly List<Violation> _violations = [];

    public IReadOnlyList<Violation> Violations => _violations;

    public void Require(bool holds, string subject, int? period, string otherwise)
    {
        if (!holds)
        {
            _violations.Add(new Violation(subject, period, otherwise));
        }
    }

    public void Within(double value, double min, double max, string subject, int? period, string what)
    {
        if (!(value >= min - Tolerance && value <= max + Tolerance))
        {
            _violations.Add(
                new Violation(subject, period, Invariant($"{what} is {value:0.######}, outside {min:0.######} to {max:0.######}"))
            );
        }
    }

    public void Equal(double value, double expected, string subject, int? period, string what, double tolerance = Tolerance)
    {
        if (!(Math.Abs(value - expected) <= tolerance))
        {
            _violations.Add(new Violation(subject, period, Invariant($"{what} is {value:0.######}, not {expected:0.######}")));
        }
    }
}
