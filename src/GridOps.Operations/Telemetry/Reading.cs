using GridOps.Domain.Signals;

namespace GridOps.Operations.Telemetry;

/// <summary>Only a good value is ever used.</summary>
public enum Quality
{
    Good,
    Uncertain,
    Bad,

    /// <summary>It was good, but its source has not vouched for it lately.</summary>
    Stale,
}

/// <summary>A value as it arrives, in GridOps's units and signs.</summary>
public readonly record struct Sample(Signal Signal, double Value, Quality Quality = Quality.Good, DateTimeOffset? SourceTime = null);

/// <summary>A signal's latest value.</summary>
/// <param name="Sample">With its quality as of now.</param>
/// <param name="Server">Where it came from; null where it was pushed.</param>
/// <param name="ReceivedAt">By our own clock.</param>
/// <param name="Age">Since its source last vouched for it. A value that does not change on a live link does not age.</param>
public readonly record struct Reading(Sample Sample, string? Server, DateTimeOffset ReceivedAt, TimeSpan Age);

/// <param name="Server">Its name in the site file.</param>
/// <param name="IsUp">Connected, and heard from lately.</param>
/// <param name="Detail">The endpoint in use, or why there is none.</param>
/// <param name="Since">When it last went up or down.</param>
public sealed record LinkState(string Server, bool IsUp, string Detail, DateTimeOffset Since)
{
    /// <summary>How far the server's clock is ahead of ours.</summary>
    public TimeSpan ClockSkew { get; init; }
}
