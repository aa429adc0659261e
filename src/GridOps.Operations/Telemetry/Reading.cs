using GridOps.Domain.Signals;
using GridOps.Operations.Belief;

namespace GridOps.Operations.Telemetry;

/// <summary>Only a good value, or an estimate in the place of one, is ever used.</summary>
public enum Quality
{
    Good,
    Uncertain,
    Bad,

    /// <summary>It was good, but its source has not vouched for it lately.</summary>
    Stale,

    /// <summary>GridOps's own value, in place of a reading that it rejects or lacks. No source may report it.</summary>
    Estimated,
}

/// <summary>A value as it arrives, in GridOps's units and signs.</summary>
public readonly record struct Sample(Signal Signal, double Value, Quality Quality = Quality.Good, DateTimeOffset? SourceTime = null)
{
    /// <summary>Why a caller may not give a value for a quantity; null where it may.</summary>
    internal static string? WhyNotGiven(Quantity quantity, double value) =>
        quantity switch
        {
            _ when quantity.IsFlag() => value is 0 or 1 ? null : "must be 0 or 1",
            Quantity.Soc => value is >= 0 and <= 1 ? null : "must be between 0 and 1",
            _ => Math.Abs(value) <= 1e9 ? null : "must be a number between -1e9 and 1e9",
        };
}

/// <summary>A signal's latest value.</summary>
/// <param name="Sample">With its quality as of now.</param>
/// <param name="Server">Where it came from; null where it was pushed.</param>
/// <param name="ReceivedAt">By our own clock.</param>
/// <param name="Age">Since its source last vouched for it. A value that does not change on a live link does not age.</param>
public readonly record struct Reading(Sample Sample, string? Server, DateTimeOffset ReceivedAt, TimeSpan Age)
{
    /// <summary>For how long it has had exactly this value.</summary>
    internal TimeSpan StillFor { get; init; }

    /// <summary>What its source reported with a good quality, where that is rejected.</summary>
    internal double? RejectedValue { get; init; }

    /// <summary>Why it is rejected or estimated; null where it is neither.</summary>
    internal string? Doubt { get; init; }

    internal bool IsUsable => Sample.Quality is Quality.Good or Quality.Estimated;

    internal Reading Under(Verdict verdict) =>
        this with
        {
            Sample = Sample with { Value = verdict.Estimate ?? 0, Quality = verdict.Estimate is null ? Quality.Bad : Quality.Estimated },
            RejectedValue = Sample.Quality == Quality.Good ? Sample.Value : null,
            Doubt = verdict.Why,
        };
}

/// <param name="Server">Its name in the site file.</param>
/// <param name="IsUp">Connected, and heard from lately.</param>
/// <param name="Detail">The endpoint in use, or why there is none.</param>
/// <param name="Since">When it last went up or down.</param>
public sealed record LinkState(string Server, bool IsUp, string Detail, DateTimeOffset Since)
{
    /// <summary>How far the server's clock is ahead of ours.</summary>
    public TimeSpan ClockSkew { get; init; }
}
