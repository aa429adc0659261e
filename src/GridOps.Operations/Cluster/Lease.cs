using GridOps.Operations.Ports;

namespace GridOps.Operations.Cluster;

/// <summary>One spell of leadership. Once it has ended it never holds again.</summary>
public sealed class Lease
{
    /// <summary>A lease holds for this long from when it was last asked for.</summary>
    public static readonly TimeSpan Length = TimeSpan.FromSeconds(5);

    private readonly TimeProvider? _timer;
    private readonly TaskCompletionSource<string> _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Moment? _askedAt;

    /// <summary>One that does not run out, since no one else can take it.</summary>
    public Lease(long number) => Number = number;

    public Lease(long number, Moment askedAt, TimeProvider timer) => (Number, _askedAt, _timer) = (number, askedAt, timer);

    /// <summary>Higher than that of every lease before it.</summary>
    public long Number { get; }

    /// <summary>Completes, with the reason, when someone first finds that it has ended.</summary>
    public Task<string> Ended => _ended.Task;

    public bool IsHeld => Remaining() is not null;

    /// <summary>Numbers are at least the seconds since 2026, so they still rise after an old backup is restored, and fit 32 bits.</summary>
    public static long LeastNumber(DateTimeOffset now) => (long)(now - new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero)).TotalSeconds;

    /// <summary>
    /// Null where it has ended. The steady clock stands still while a machine sleeps, so once the wall clock has jumped past the lease
    /// there is no fence either, until a renewal shows that no one else has taken over.
    /// </summary>
    public Fence? FenceAt(DateTimeOffset now)
    {
        var mayHaveSlept = _timer?.GetUtcNow() - _askedAt?.Time >= Length;
        return Remaining() is { } remaining && !mayHaveSlept ? new Fence(Number, now + remaining) : null;
    }

    public void Extend(Moment askedAt)
    {
        if (IsHeld)
        {
            _askedAt = askedAt;
        }
    }

    public void End(string reason) => _ended.TrySetResult(reason);

    /// <summary>It looks at the steady clock itself, since no timer runs in a process that is frozen.</summary>
    private TimeSpan? Remaining()
    {
        var remaining = _timer is not null && _askedAt is { } asked ? Length - _timer.GetElapsedTime(asked.Timestamp) : Length;
        if (remaining <= TimeSpan.Zero)
        {
            End("the lease ran out before it could be renewed");
        }

        return Ended.IsCompleted ? null : remaining;
    }
}

/// <summary>An instant by two clocks: the steady one stands still while a machine sleeps, and the wall clock can be set.</summary>
public sealed record Moment(long Timestamp, DateTimeOffset Time)
{
    public static Moment Now(TimeProvider timer) => new(timer.GetTimestamp(), timer.GetUtcNow());
}
