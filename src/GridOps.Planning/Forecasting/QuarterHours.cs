using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>Series on a grid of quarter-hours, with NaN where nothing is known.</summary>
internal static class QuarterHours
{
    public const int Day = 96;

    /// <summary>A line drawn across a longer gap would be a guess.</summary>
    private static readonly TimeSpan LongestGap = TimeSpan.FromMinutes(61);

    /// <summary>Of the points up to an instant, per unit of a rating.</summary>
    public static double[] Of(IEnumerable<TimePoint> points, DateTimeOffset first, int count, double ratingMw)
    {
        var (grid, before) = (new double[count], default(TimePoint?));
        Array.Fill(grid, double.NaN);
        foreach (var point in points)
        {
            var from = before is { } last && point.Time - last.Time <= LongestGap ? last : point;
            var (start, end) = ((from.Time - first) / Period.QuarterHour, (point.Time - first) / Period.QuarterHour);
            for (var index = Math.Max(0, (int)Math.Ceiling(start)); index <= Math.Min(end, count - 1); index++)
            {
                grid[index] = double.Lerp(from.Value, point.Value, end > start ? (index - start) / (end - start) : 1) / ratingMw;
            }

            before = point;
        }

        return grid;
    }

    /// <summary>Leaves out what is impossible, and any point that is far from both its neighbours while they are near each other.</summary>
    public static IEnumerable<TimePoint> WithoutSpikes(IReadOnlyList<TimePoint> points, double ratingMw, double jumpMw) =>
        points.Where(
            (point, index) =>
            {
                var (before, after) = (points[Math.Max(0, index - 1)].Value, points[Math.Min(points.Count - 1, index + 1)].Value);
                var distanceMw = Math.Min(Math.Abs(point.Value - before), Math.Abs(point.Value - after));
                return point.Value >= 0
                    && point.Value <= 2 * ratingMw
                    && !(distanceMw > jumpMw && distanceMw > 3 * Math.Abs(after - before));
            }
        );

    /// <summary>
    /// Within its quarter-hour a value slopes as the gentler of its two sides does, and not at all at a turn (the minmod limiter). So a
    /// ramp stays a ramp, and a shift that begins at 07:00 stays a step, which straight lines between the values would blur.
    /// </summary>
    public static double At(this double[] grid, double index)
    {
        var quarter = Nearest(index);
        if (index < -0.5 || quarter + 1 >= grid.Length || double.IsNaN(index))
        {
            return double.NaN;
        }

        var before = quarter > 0 ? grid[quarter] - grid[quarter - 1] : 0;
        var after = grid[quarter + 1] - grid[quarter];
        var slope = before * after > 0 ? double.MinMagnitude(before, after) : 0;
        return grid[quarter] + (slope * (index - quarter));
    }

    /// <summary>The value whose quarter-hour an index lies in.</summary>
    public static int Nearest(double index) => (int)Math.Floor(index + 0.5);

    public static double Or(this double value, double fallback) => double.IsNaN(value) ? fallback : value;

    /// <summary>At each index, the mean and the greatest of so many values a stride apart, from that one back.</summary>
    public static (double[] Mean, double[] Greatest) Trailing(double[] grid, int count, int stride)
    {
        var (means, greatest) = (new double[grid.Length], new double[grid.Length]);
        for (var index = 0; index < grid.Length; index++)
        {
            var (sum, known, most) = (0.0, 0, double.NaN);
            for (var back = index; back >= 0 && back > index - (count * stride); back -= stride)
            {
                (sum, known, most) = double.IsNaN(grid[back])
                    ? (sum, known, most)
                    : (sum + grid[back], known + 1, double.MaxNumber(most, grid[back]));
            }

            (means[index], greatest[index]) = (sum / known, most);
        }

        return (means, greatest);
    }
}
