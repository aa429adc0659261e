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

    public static bool IsWeekend(DayOfWeek day) => day is DayOfWeek.Saturday or DayOfWeek.Sunday;
}
