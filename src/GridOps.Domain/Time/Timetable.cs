namespace GridOps.Domain.Time;

/// <summary>The months, days and hours in which a price or a charge holds. One that names none of them holds always.</summary>
internal sealed record Timetable
{
    public static Timetable Always { get; } = new();

    /// <summary>From 1; empty for all.</summary>
    public IReadOnlyList<int> Months { get; init; } = [];

    /// <summary>Empty for all, unless it is for holidays alone. A holiday counts as a Sunday.</summary>
    public IReadOnlyList<DayOfWeek> Days { get; init; } = [];

    /// <summary>Whether it holds on every holiday, even if not on Sundays.</summary>
    public bool OnHolidays { get; init; }

    /// <summary>The site's, where it names days.</summary>
    public HashSet<DateOnly> Holidays { get; init; } = [];

    /// <summary>With the same time for both, it holds all day. It may run through midnight.</summary>
    public TimeOnly From { get; init; }

    public TimeOnly To { get; init; }

    public bool IsAlways => Months.Count + Days.Count == 0 && !OnHolidays && From == To;

    public bool Covers(DateTime wallClock) => CoversMonth(wallClock.Month) && CoversDayAndTime(wallClock);

    public bool CoversMonth(int month) => Months.Count == 0 || Months.Contains(month);

    public bool CoversDayAndTime(DateTime wallClock)
    {
        var isHoliday = Holidays.Contains(DateOnly.FromDateTime(wallClock));
        var isEveryDay = Days.Count == 0 && !OnHolidays;
        var isDay = isEveryDay || (isHoliday && OnHolidays) || Days.Contains(isHoliday ? DayOfWeek.Sunday : wallClock.DayOfWeek);
        return isDay && (From == To || TimeOnly.FromDateTime(wallClock).IsBetween(From, To));
    }
}
