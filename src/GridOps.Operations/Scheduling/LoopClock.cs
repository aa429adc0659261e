namespace GridOps.Operations.Scheduling;

/// <summary>
/// The time that the loop goes by. It is the wall clock until that is set. It then goes on by the steady clock, until the loop has moved
/// every time that it counts from and calls <see cref="TakeStep"/>. So no interval, age or expiry ever spans a step.
/// </summary>
internal sealed class LoopClock(TimeProvider machine) : TimeProvider
{
    /// <summary>The two clocks may drift apart by less than this between two dispatches.</summary>
    private static readonly TimeSpan SmallestStep = TimeSpan.FromSeconds(1);

    private volatile Anchor _anchor = new(machine.GetTimestamp(), machine.GetUtcNow(), TimeSpan.Zero);

    public override long TimestampFrequency => machine.TimestampFrequency;

    /// <summary>All the steps that have been taken, together.</summary>
    public TimeSpan Steps => _anchor.Steps;

    public override long GetTimestamp() => machine.GetTimestamp();

    public override DateTimeOffset GetUtcNow()
    {
        var look = Look();
        return look.Wall - look.Step;
    }

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
        machine.CreateTimer(callback, state, dueTime, period);

    /// <summary>How far the wall clock has been set forward; null where it has not been set. A slow drift is taken up as it goes.</summary>
    public TimeSpan? FindStep()
    {
        var look = Look();
        if (look.Step != TimeSpan.Zero)
        {
            return look.Step;
        }

        if (look.IsSharp)
        {
            _anchor = _anchor with { Timestamp = look.Timestamp, Time = look.Wall };
        }

        return null;
    }

    public void TakeStep(TimeSpan step) => _anchor = _anchor with { Time = _anchor.Time + step, Steps = _anchor.Steps + step };

    /// <summary>
    /// The steady clock is read on both sides of the wall clock, so that a pause of the process does not pass for a step.
    /// </summary>
    private (DateTimeOffset Wall, long Timestamp, TimeSpan Step, bool IsSharp) Look()
    {
        var anchor = _anchor;
        var before = machine.GetTimestamp();
        var wall = machine.GetUtcNow();
        var after = machine.GetTimestamp();
        var (earliest, latest) = (
            anchor.Time + GetElapsedTime(anchor.Timestamp, before),
            anchor.Time + GetElapsedTime(anchor.Timestamp, after)
        );
        var isSet = wall < earliest - SmallestStep || wall > latest + SmallestStep;
        return (wall, after, isSet ? wall - latest : TimeSpan.Zero, latest - earliest < SmallestStep / 100);
    }

    private sealed record Anchor(long Timestamp, DateTimeOffset Time, TimeSpan Steps);
}
