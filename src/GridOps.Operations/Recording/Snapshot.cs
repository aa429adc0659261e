using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Recording;

internal readonly record struct TrendValue(double Value, Quality Quality = Quality.Good)
{
    public bool IsUsable => Quality is Quality.Good or Quality.Estimated;
}

/// <summary>All signals at the end of one dispatch.</summary>
/// <param name="Time">When it was taken.</param>
/// <param name="Lasting">The time before that for which it stands. It is 0 for the first after a silence.</param>
/// <param name="Values">By the names of <see cref="TrendNames"/>.</param>
internal sealed record Snapshot(DateTimeOffset Time, TimeSpan Lasting, IReadOnlyDictionary<string, TrendValue> Values)
{
    /// <summary>It counts in the minute and the quarter-hour that this lies in.</summary>
    public DateTimeOffset Middle => Time - (Lasting / 2);
}

/// <summary>One signal over some time. The figures are of its usable values, and are NaN where it had none.</summary>
/// <param name="Min">The least.</param>
/// <param name="Mean">Weighted by time.</param>
/// <param name="Max">The greatest.</param>
/// <param name="Seconds">For how long it had usable values.</param>
/// <param name="Quality">The worst of all its values.</param>
internal readonly record struct Summary(double Min, double Mean, double Max, double Seconds, Quality Quality)
{
    private static readonly Quality[] BestFirst = [Quality.Good, Quality.Estimated, Quality.Uncertain, Quality.Stale, Quality.Bad];

    public bool HasValue => !double.IsNaN(Mean);

    /// <summary>Of a rate for each hour, what it came to.</summary>
    public double Amount => HasValue ? Mean * Seconds / 3600 : 0;

    public static Summary Of(TrendValue sample, TimeSpan lasting) =>
        sample.IsUsable
            ? new(sample.Value, sample.Value, sample.Value, lasting.TotalSeconds, sample.Quality)
            : new(double.NaN, double.NaN, double.NaN, 0, sample.Quality);

    public Summary With(Summary other)
    {
        var isWorse = other.Quality != Quality && Array.IndexOf(BestFirst, other.Quality) > Array.IndexOf(BestFirst, Quality);
        var quality = isWorse ? other.Quality : Quality;
        if (!HasValue || !other.HasValue)
        {
            return (HasValue ? this : other) with { Quality = quality };
        }

        var seconds = Seconds + other.Seconds;
        var mean = Mean + ((other.Mean - Mean) * (seconds > 0 ? other.Seconds / seconds : 0.5));
        return new Summary(Math.Min(Min, other.Min), mean, Math.Max(Max, other.Max), seconds, quality);
    }
}

/// <summary>A step, by its start.</summary>
internal readonly record struct TrendPoint(DateTimeOffset Time, Summary Summary);

/// <summary>Its points are in order, and a step with no sample has none.</summary>
internal sealed record Trend(string Name, IReadOnlyList<TrendPoint> Points);
