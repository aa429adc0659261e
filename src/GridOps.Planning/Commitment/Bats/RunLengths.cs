namespace GridOps.Planning.Commitment.Bats;

/// <summary>The coding of Weng et al. (2016): each unit's day is five runs, of a positive length where it is on and a negative where off.</summary>
internal sealed class RunLengths(int periods, int days)
{
    public int PerUnit { get; } = 5 * days;

    /// <summary>The last run that has a length fills the horizon. With none, the unit is off.</summary>
    public void Decode(ReadOnlySpan<double> runs, Span<bool> on)
    {
        var (t, isOn) = (0, false);
        foreach (var run in runs)
        {
            var length = Math.Min(periods - t, (int)Math.Round(Math.Abs(run)));
            isOn = length > 0 ? run > 0 : isOn;
            on.Slice(t, length).Fill(isOn);
            t += length;
        }

        on[t..].Fill(isOn);
    }

    /// <summary>Leaves the runs as they are where the statuses need more of them.</summary>
    public void Encode(ReadOnlySpan<bool> on, Span<double> runs)
    {
        Span<double> written = stackalloc double[PerUnit];
        for (var (t, run) = (0, 0); t < periods; t++)
        {
            if ((run += t > 0 && on[t] != on[t - 1] ? 1 : 0) == PerUnit)
            {
                return;
            }

            written[run] += on[t] ? 1 : -1;
        }

        written.CopyTo(runs);
    }
}
