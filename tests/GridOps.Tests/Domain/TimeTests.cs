using System.Globalization;

namespace GridOps.Tests.Domain;

public sealed class TimeTests
{
    [Theory]
    [InlineData("Europe/Lisbon", "2026-03-29", "2026-03-29T00:00Z", 23)]
    [InlineData("Europe/Lisbon", "2026-10-25", "2026-10-24T23:00Z", 25)]
    [InlineData("America/Phoenix", "2020-03-08", "2020-03-08T07:00Z", 24)]
    [InlineData("America/Santiago", "2024-09-08", "2024-09-08T04:00Z", 23)]
    [InlineData("Australia/Lord_Howe", "2024-04-07", "2024-04-06T13:00Z", 24.5)]
    public void A_local_day_begins_and_lasts_as_its_zone_says(string zone, string date, string start, double hours)
    {
        var day = TimeZoneInfo.FindSystemTimeZoneById(zone).Day(DateOnly.Parse(date, CultureInfo.InvariantCulture));

        Assert.Equal(new Period(DateTimeOffset.Parse(start, CultureInfo.InvariantCulture), Hours(hours)), day);
    }

    [Fact]
    public void A_series_is_joined_by_lines_and_ends_one_step_after_its_last_point()
    {
        var series = Series(Noon, 1, 3);

        Assert.Null(series.InterpolatedAt(Noon - Seconds(1)));
        Assert.Equal(1.5, series.InterpolatedAt(Noon + Minutes(15)));
        Assert.Equal(1, series.HeldAt(Noon + Minutes(59)));
        Assert.Equal(3, series.InterpolatedAt(Noon + Minutes(119)));
        Assert.Null(series.InterpolatedAt(Noon + Hours(2)));
    }

    [Fact]
    public void A_tariff_wraps_round_midnight_and_gives_way_to_dated_prices()
    {
        var tariff = new Tariff([new(new TimeOnly(7, 0), 200), new(new TimeOnly(22, 0), 80)], Series(Noon, -5, -5));

        Assert.Equal(80, tariff.PerMwhAt(Noon - Hours(9), TimeZoneInfo.Utc));
        Assert.Equal(-5, tariff.PerMwhAt(Noon + Hours(1), TimeZoneInfo.Utc));
        Assert.Equal(200, tariff.PerMwhAt(Noon + Hours(2), TimeZoneInfo.Utc));
    }
}
