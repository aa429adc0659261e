using System.Text.Json.Serialization;

namespace GridOps.Domain.Sites;

/// <summary>How long the journal keeps what.</summary>
public sealed record Retention
{
    /// <summary>Every run is kept whole for this long, and is then thinned.</summary>
    public TimeSpan Detail { get; init; } = TimeSpan.FromDays(7);

    /// <summary>After this, only the audit trail of commands is left.</summary>
    public TimeSpan History { get; init; } = TimeSpan.FromDays(400);

    /// <summary>The minimum, mean and maximum of each quarter-hour are kept this long, for trends and reports.</summary>
    [JsonInclude]
    internal TimeSpan Trends { get; init; } = TimeSpan.FromDays(1830);
}
