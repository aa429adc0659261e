using GridOps.Domain.Forecasts;
using GridOps.Planning.Forecasting;

namespace GridOps.Tests.Planning;

public sealed class ForecasterTests
{
    private static readonly Site Site = Harbour() with
    {
        Loads = [new Load { Name = "town", PeakMw = 10 }],
        Renewables =
        [
            new RenewablePlant
            {
                Name = "roof",
                Kind = RenewableKind.Pv,
                RatedPowerMw = 2,
            },
        ],
    };

    [Fact]
    public void A_supplied_forecast_begins_at_the_measurement_and_returns_to_itself()
    {
        var forecast = With(loadMw: 6, Supplied("load", Noon, 5)).Demand([At(0), At(4), At(24)]);

        Assert.Equal(6, forecast.PowerMw[0], 0.01);
        Assert.InRange(forecast.PowerMw[1], 5.1, 5.9);
        Assert.Equal(5, forecast.PowerMw[2], 0.01);
        Assert.Equal([ForecastSource.Supplied], forecast.Basis.Sources);
    }

    [Fact]
    public void The_later_issue_counts_whatever_the_order_of_arrival() =>
        Assert.Equal(7, With(loadMw: 7, Supplied("load", Noon, 7), Supplied("load", Noon - Hours(1), 3)).Demand([At(20)]).PowerMw[0], 1e-9);

    [Fact]
    public void A_sunny_surprise_is_not_carried_into_the_night()
    {
        var sunset = new SuppliedForecast("roof", Noon, Series(Noon, 0.2, 0, 0, 0));

        Assert.Equal(0, With(loadMw: 5, sunset).Available(Site.Renewables[0], [At(1.5)]).PowerMw[0]);
    }

    [Fact]
    public void Without_a_supplied_forecast_it_is_the_same_time_yesterday_and_says_so()
    {
        var yesterday = Series(Noon - Hours(24), [.. Enumerable.Range(0, 24).Select(hour => 4 + (0.1 * hour))]);
        var data = new ForecastData([], new Dictionary<string, TimeSeries> { ["load"] = yesterday });

        var forecast = new Forecaster(Site, data, StateOf(Site, 0.4, 0)).Demand([At(10), At(34)]);

        Assert.Equal([5, 5], forecast.PowerMw.Select(mw => Math.Round(mw, 2)));
        Assert.Equal([ForecastSource.SameTimeYesterday], forecast.Basis.Sources);
    }

    [Fact]
    public void Yesterday_goes_by_the_wall_clock_when_the_clocks_change()
    {
        // Lisbon moves from UTC to UTC+1 in the night to 29 March. On the 28th the peak was at 18:00.
        var start = new DateTimeOffset(2026, 3, 27, 0, 0, 0, TimeSpan.Zero);
        var history = Series(start, [.. Enumerable.Range(0, 47).Select(hour => hour == 42 ? 9.0 : 4)]);
        var state = StateOf(Site, 0.4, 0) with { Time = start + Hours(47) };

        var forecast = new Forecaster(Site, new ForecastData([], new Dictionary<string, TimeSeries> { ["load"] = history }), state).Demand([
            new Period(start + Hours(48 + 17), Seconds(1)),
            new Period(start + Hours(48 + 18), Seconds(1)),
        ]);

        Assert.Equal([9, 4], forecast.PowerMw.Select(mw => Math.Round(mw, 1)));
    }

    [Fact]
    public void With_nothing_known_demand_holds_and_pv_fades_to_a_dull_day()
    {
        var forecaster = With(loadMw: 6);

        Assert.Equal(6, forecaster.Demand([At(20)]).PowerMw[0], 1e-9);
        Assert.Equal(0, forecaster.Available(Site.Renewables[0], [At(12)]).PowerMw[0], 1e-3);
        Assert.InRange(forecaster.Available(Site.Renewables[0], [At(24)]).PowerMw[0], 0.3, 0.6);
        Assert.Equal([ForecastSource.LatestMeasurement], forecaster.Demand([At(20)]).Basis.Sources);
    }

    private static Period At(double hours) => new(Noon + Hours(hours), Seconds(1));

    private static SuppliedForecast Supplied(string series, DateTimeOffset issuedAt, double powerMw) =>
        new(series, issuedAt, Steady(powerMw).Load);

    private static Forecaster With(double loadMw, params SuppliedForecast[] supplied) =>
        new(Site, new ForecastData(supplied, new Dictionary<string, TimeSeries>()), StateOf(Site, loadMw / 10, 1));
}
