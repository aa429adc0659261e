namespace GridOps.Domain.Sites;

/// <summary>A file or a URL of time series, with what the site file says of how to read it.</summary>
/// <param name="Location">A full path, or a URL that may hold placeholders and holds no secret.</param>
internal sealed record SeriesSource(string Location)
{
    /// <summary>The word start or end; null to go by the file.</summary>
    public string? Stamps { get; init; }

    /// <summary>The name of the zone of times with no offset; null to go by the file.</summary>
    public string? Zone { get; init; }

    public int? Year { get; init; }

    /// <summary>The word point or comma; null to go by the file.</summary>
    public string? Decimal { get; init; }

    /// <summary>The names to read columns by, in place of their own.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>How often a URL is polled.</summary>
    public TimeSpan Interval { get; init; }

    /// <summary>The environment variable whose value takes the place of <c>{secret}</c>.</summary>
    public string? SecretVariable { get; init; }

    /// <summary>To send with each request, such as <c>Authorization: Bearer {secret}</c>.</summary>
    public string? Header { get; init; }
}
