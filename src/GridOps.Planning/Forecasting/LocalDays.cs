using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>A grid of quarter-hours by the wall clock, which people follow across a change of daylight-saving time.</summary>
internal sealed class LocalDays
{
    private const int MostDays = 28;

    /// <summary>From UTC, in quarter-hours.</summary>
    private readonly int[] _offsets;
    private readonly DayOfWeek[] _days;

    public LocalDays(DateTimeOffset first, int count, TimeZoneInfo zone, WorkingCalendar calendar)
    {
        _offsets = new int[count];
        _days = new DayOfWeek[count];
        var date = DateOnly.MinValue;
        for (var index = 0; index < count; index++)
        {
            var instant = first + (index * Period.QuarterHour);
            var offset = zone.GetUtcOffset(instant);
            var today = DateOnly.FromDateTime(instant.UtcDateTime + offset);
            _offsets[index] = (int)Math.Round(offset / Period.QuarterHour);
            _days[index] = today == date ? _days[index - 1] : calendar.DayOf(today);
            date = today;
        }
    }

    /// <summary>The index of the same time of day so many days before; below 0 where the grid does not reach back to it.</summary>
    public int Before(int index, int days)
    {
        var plain = index - (days * QuarterHours.Day);
        return plain < 0 ? -1 : plain + _offsets[index] - _offsets[plain];
    }

    /// <summary>Whether both are working days, or both are not.</summary>
    public bool AreAlike(int index, int other) => WorkingCalendar.IsWeekend(_days[index]) == WorkingCalendar.IsWeekend(_days[other]);

    /// <summary>1 from a working day to a day of rest, -1 the other way, and otherwise 0.</summary>
    public int StepToRest(int from, int to) => AreAlike(from, to) ? 0 : WorkingCalendar.IsWeekend(_days[to]) ? 1 : -1;

    public bool AreSameWeekday(int index, int other) => _days[index] == _days[other];

    /// <summary>At each index, a mean of the same time on earlier days.</summary>
    /// <param name="grid">The values.</param>
    /// <param name="daysBack">The latest day that counts.</param>
    /// <param name="counts">Whether an earlier index counts for one.</param>
    /// <param name="fade">The weight of each day that counts, as a share of the one after it.</param>
    public double[] Mean(double[] grid, int daysBack, Func<int, int, bool> counts, double fade)
    {
        var means = new double[grid.Length];
        for (var index = 0; index < grid.Length; index++)
        {
            var (sum, weights, weight) = (0.0, 0.0, 1.0);
            for (var days = daysBack; days < daysBack + MostDays && weight > 0.05 && Before(index, days) is >= 0 and var earlier; days++)
            {
                if (!double.IsNaN(grid[earlier]) && counts(index, earlier))
                {
                    sum += weight * grid[earlier];
                    weights += weight;
                    weight *= fade;
                }
            }

            means[index] = sum / weights;
        }

        return means;
    }
}
