using GridOps.Domain.Forecasts;
using GridOps.Planning.Forecasting;

namespace GridOps.Tests.Planning;

/// <summary>What forecasts make of the clock, the calendar, the temperature and the sun.</summary>
public sealed class ForecastInputTests
{
    private static readonly Site Site = Works.Site;

    [Fact]
    public void A_shift_begins_at_its_local_time_on_the_day_after_the_clocks_change()
    {
        var now = new DateTimeOffset(2026, 3, 29, 12, 0, 0, TimeSpan.Zero);

        // Monday at 06:30 and at 07:30 in summer time.
        var mw = Demand(Site, now, Shifts, now.AddHours(16.5), now.AddHours(17.5));

        Assert.Equal(0.1, mw[0], 0.03);
        Assert.Equal(0.3, mw[1], 0.03);
    }

    [Theory]
    [InlineData(null, 0.3)]
    [InlineData("{country: AT}", 0.1)]
    [InlineData("{dates: [2026-05-14]}", 0.1)]
    [InlineData("{country: gb}", 0.3)]
    public void Ascension_Day_is_like_a_Sunday_where_it_is_a_holiday(string? holidays, double expectedMw)
    {
        var now = new DateTimeOffset(2026, 5, 13, 10, 0, 0, TimeSpan.Zero);
        var site = Works.SiteOf($"{Works.Yaml}holidays: {holidays}");

        Assert.Equal(expectedMw, Demand(site, now, Shifts, now.AddDays(1))[0], 0.02);
    }

    [Fact]
    public void Every_country_that_is_offered_has_a_calendar() =>
        Assert.All(WorkingCalendar.Countries, country =>
        {
            var calendar = new WorkingCalendar(new Holidays(country, []));
            var days = Enumerable.Range(0, 365).Select(day => new DateOnly(2026, 1, 1).AddDays(day));
            Assert.InRange(days.Count(date => calendar.DayOf(date) != date.DayOfWeek), 3, 25);
        });

    [Fact]
    public void A_cold_day_that_is_forecast_raises_a_demand_that_has_followed_the_cold()
    {
        var random = new Random(1);
        double[] days = [.. Enumerable.Range(0, 60).Select(day => day == 51 ? -10 : 15 * random.NextDouble())];
        var first = Noon.AddDays(-50.5);
        var temperature = Quarters(first, Noon.AddDays(3), TemperatureAt);
        var history = new Dictionary<string, TimeSeries> { ["load"] = Quarters(first, Noon, HeatingAt) };
        var periods = new[] { new Period(Noon.AddDays(1), TimeSpan.Zero) };
        var told = new ForecastData(
            [new SuppliedForecast(SuppliedForecast.TemperatureSeries, Noon, temperature)],
            new Dictionary<string, TimeSeries>(history) { [SuppliedForecast.TemperatureSeries] = temperature.Between(first, Noon) }
        );
        var state = StateOf(Site, HeatingAt(Noon) / Site.PeakLoadMw, 0);

        Assert.Equal(0.36, new Forecaster(Site, told, state).Demand(periods).PowerMw[0], 0.02);
        Assert.InRange(new Forecaster(Site, new([], history), state).Demand(periods).PowerMw[0], 0.1, 0.26);

        double TemperatureAt(DateTimeOffset time) => days[(int)(time - first).TotalDays];

        double HeatingAt(DateTimeOffset time) => 0.1 + (0.01 * (16 - TemperatureAt(time)));
    }

    /// <summary>The worked example of NREL's Solar Position Algorithm (Reda and Andreas, 2004).</summary>
    [Fact]
    public void The_sun_is_where_a_published_example_has_it()
    {
        var (east, north, up) = ClearSky.SunAt(new Position(39.742476, -105.1786), new DateTimeOffset(2003, 10, 17, 12, 30, 30, Hours(-7)));

        Assert.Equal(50.11, double.RadiansToDegrees(Math.Acos(up)), 0.1);
        Assert.Equal(194.34, 360 + double.RadiansToDegrees(Math.Atan2(east, north)), 0.1);
    }

    [Theory]
    [InlineData(48, 8)]
    [InlineData(-48, 16)]
    [InlineData(75, 0)]
    public void With_a_position_PV_has_the_length_of_its_day_from_the_first(double latitudeDeg, int daylightHours)
    {
        var site = Site with { Position = new Position(latitudeDeg, 0) };
        var state = StateOf(site, 0.5, 0) with { Time = Noon - Hours(12) };
        var periods = Enumerable
            .Range(0, 96)
            .Select(quarter => new Period(state.Time + (quarter * Period.QuarterHour), Period.QuarterHour));

        var forecast = new Forecaster(site, new([], new Dictionary<string, TimeSeries>()), state).Available(
            site.Renewables[0],
            [.. periods]
        );

        Assert.Equal([ForecastSource.ClearSky], forecast.Basis.Sources);
        Assert.Equal(daylightHours, forecast.PowerMw.Count(mw => mw > 0) / 4.0, 1.0);
    }

    [Theory]
    [InlineData("aew-b-2019.csv", "Europe/Zurich", 160)]
    [InlineData("rye-2020.csv", "UTC", 86.4)]
    [Trait(Lane.Key, Lane.Long)]
    public void On_a_measured_site_day_ahead_load_and_PV_beat_every_simple_rival_with_a_true_band(string file, string zone, double pvKw)
    {
        var site = Works.SiteOf(
            Invariant($"version: 1\nname: Measured\ntime_zone: {zone}\ngrid: {{max_import_kw: 500, buy_price_per_kwh: 1}}\n")
                + Invariant($"loads: {{all: {{peak_kw: 71}}}}\npv: {{roof: {{rated_kw: {pvKw}}}}}")
        );

        var bySeries = RollingEvaluation.DayAhead(site, Repository.Shared($"data/sites/{file}"), everyHours: 19.25);

        Assert.Equal(2, bySeries.Count);
        Assert.All(bySeries, trials =>
        {
            Assert.True(trials.Rmse(trial => trial.Ours) < RollingEvaluation.Rivals.Min(trials.Rmse), trials.Key);
            Assert.InRange(trials.Coverage(), 0.75, 0.85);
        });
    }

    private static double Shifts(DateTimeOffset time) =>
        Site.TimeZone.WallClock(time) is { Hour: >= 7 and < 17, DayOfWeek: not (DayOfWeek.Saturday or DayOfWeek.Sunday) } ? 0.3 : 0.1;

    private static TimeSeries Quarters(DateTimeOffset from, DateTimeOffset until, Func<DateTimeOffset, double> value) =>
        new([
            .. Enumerable
                .Range(0, (int)((until - from) / Period.QuarterHour))
                .Select(quarter => from + (quarter * Period.QuarterHour))
                .Select(time => new TimePoint(time, value(time))),
        ]);

    private static IReadOnlyList<double> Demand(
        Site site,
        DateTimeOffset now,
        Func<DateTimeOffset, double> truth,
        params DateTimeOffset[] targets
    )
    {
        var data = new ForecastData([], new Dictionary<string, TimeSeries> { ["load"] = Quarters(now.AddDays(-11), now, truth) });
        var state = StateOf(site, truth(now) / site.PeakLoadMw, 0) with { Time = now };
        return new Forecaster(site, data, state).Demand([.. targets.Select(target => new Period(target, TimeSpan.Zero))]).PowerMw;
    }
}
