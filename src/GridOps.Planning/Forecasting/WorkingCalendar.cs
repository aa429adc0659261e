using GridOps.Domain.Sites;
using PublicHoliday;

namespace GridOps.Planning.Forecasting;

/// <summary>The days of a site as its demand follows them.</summary>
internal sealed class WorkingCalendar(Holidays holidays)
{
    private readonly IPublicHolidays? _public = holidays.Country is { } code ? PublicHolidayFactory.GetPublicHolidayForCountry(code) : null;

    /// <summary>By their two letters in ISO 3166. The library also has Po, which is no country's.</summary>
    public static IReadOnlyList<string> Countries { get; } =
        [.. Enum.GetNames<PublicHolidayCountryCode>().Select(name => name.ToUpperInvariant()).Except(["PO"]).Order()];

    /// <summary>A holiday counts as a Sunday.</summary>
    public DayOfWeek DayOf(DateOnly date) =>
        holidays.Dates.Contains(date) || _public?.IsPublicHoliday(date.ToDateTime(TimeOnly.MinValue)) == true
            ? DayOfWeek.Sunday
            : date.DayOfWeek;

    /// <summary>The public ones of some years, and all the site's own.</summary>
    public HashSet<DateOnly> HolidaysIn(int firstYear, int lastYear) =>
        [
            .. holidays.Dates,
            .. Enumerable
                .Range(firstYear, lastYear + 1 - firstYear)
                .SelectMany(year => _public?.PublicHolidays(year) ?? [])
                .Select(DateOnly.FromDateTime),
        ];

    public static bool IsWeekend(DayOfWeek day) => day is DayOfWeek.Saturday or DayOfWeek.Sunday;
}
