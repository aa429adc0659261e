namespace GridOps.Operations.Belief;

/// <summary>For how long a condition has held at every look.</summary>
internal sealed class Streak
{
    private TimeSpan? _since;

    /// <summary>Null where it does not hold.</summary>
    /// <param name="holds">At this look.</param>
    /// <param name="now">By the steady clock.</param>
    public TimeSpan? For(bool holds, TimeSpan now)
    {
        _since = holds ? _since ?? now : null;
        return now - _since;
    }
}
