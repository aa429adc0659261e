namespace GridOps.Tests.Support;

/// <summary>A clock whose time of day can be set, as an administrator would, while its steady side runs on.</summary>
internal sealed class SettableClock(TimeProvider steady) : TimeProvider
{
    public TimeSpan Error { get; set; }

    public override long TimestampFrequency => steady.TimestampFrequency;

    public override long GetTimestamp() => steady.GetTimestamp();

    public override DateTimeOffset GetUtcNow() => steady.GetUtcNow() + Error;
}
