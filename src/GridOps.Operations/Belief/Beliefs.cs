using GridOps.Domain.Signals;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Belief;

/// <summary>Why a reading is not used as it stands, and what is used in its place.</summary>
/// <param name="Estimate">Null where there is none, so that the signal counts as missing.</param>
/// <param name="Why">For people. It follows the signal's name.</param>
/// <param name="AlarmAfter">
/// How long it must stand to be worth an alarm. Tags arrive one by one, so some clashes pass by themselves.
/// </param>
internal sealed record Verdict(double? Estimate, string Why, TimeSpan AlarmAfter)
{
    public static Verdict Missing { get; } = new(null, "has no good value", Evidence.Lasting);
}

/// <summary>What the loop believes of the plant at one instant. No later stage sees the readings themselves.</summary>
/// <param name="Readings">With an estimate, or a bad quality, in place of each that has a verdict.</param>
/// <param name="Verdicts">By signal.</param>
internal sealed record Beliefs(IReadOnlyDictionary<Signal, Reading> Readings, IReadOnlyDictionary<Signal, Verdict> Verdicts)
{
    public static Beliefs None { get; } = new(new Dictionary<Signal, Reading>(), new Dictionary<Signal, Verdict>());

    /// <summary>The readings and estimates that can be used.</summary>
    public IReadOnlyDictionary<Signal, double> Values { get; } =
        Readings.Values.Where(each => each.IsUsable).ToDictionary(each => each.Sample.Signal, each => each.Sample.Value);

    /// <summary>The units and stores whose readings do not settle what they do.</summary>
    public IReadOnlySet<string> InDoubt { get; init; } = new HashSet<string>();

    public BalanceFindings Balance { get; init; } = new();

    /// <summary>By the steady clock.</summary>
    public TimeSpan Time { get; init; }

    /// <summary>Some readings, such as later ones, with these verdicts on them.</summary>
    public Dictionary<Signal, Reading> AppliedTo(IReadOnlyDictionary<Signal, Reading> later) =>
        later.ToDictionary(
            each => each.Key,
            each => Verdicts.TryGetValue(each.Key, out var verdict) ? each.Value.Under(verdict) : each.Value
        );
}

/// <summary>What the power balance says of the demand.</summary>
internal sealed record BalanceFindings
{
    /// <summary>The loads' meters and the sources' meters both show it, and neither is rejected.</summary>
    public bool IsWitnessedTwice { get; init; }

    /// <summary>They disagree, and it is not clear whose meter is wrong.</summary>
    public bool IsContested { get; init; }

    /// <summary>By how much it may be higher than it is believed to be.</summary>
    public double DoubtMw { get; init; }

    /// <summary>The leader reads this, and the loads ask for more. Either its meter is wrong, or it can give no more.</summary>
    public double? LeaderShortAtMw { get; init; }
}
