using GridOps.Files;

namespace GridOps.Tests.Files;

public sealed class SeriesFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("time,load\n2026-01-15T13:00:00+01:00,0.5\n2026-01-15T13:00Z,0.625")]
    [InlineData("\uFEFFSite export\r\n\r\nTime;LOAD;Note\r\n15.01.2026 12:00;0,5;a\r\n;;\r\n15.01.2026 13:00;0,625;\r\n")]
    [InlineData("load\ttimestamp\n0.625\t1/15/2026 1:00 PM\n5E-1\t1/15/2026 12:00 PM\n")]
    [InlineData("sep=,\n\"time\",\"load\",\n\"15 Jan 2026 12:00\",\"0,5\",\n\"15 Jan 2026 13:00\",\"0,625\",\n")]
    public void The_same_figures_are_read_however_they_were_saved(string text) =>
        Assert.Equal(Series(Noon, 0.5, 0.625).Points, Load(text).Points);

    [Fact]
    public void Local_times_run_on_through_the_hour_that_repeats()
    {
        var series = Load("time,load\n2026-10-25 00:30,0.1\n2026-10-25 01:30,0.2\n2026-10-25 01:30,0.3\n2026-10-25 02:30,0.4");

        Assert.Equal(Series(new DateTimeOffset(2026, 10, 24, 23, 30, 0, TimeSpan.Zero), 0.1, 0.2, 0.3, 0.4).Points, series.Points);
    }

    [Theory]
    [InlineData("01/02/2026 23:00", "02/02/2026 00:00", 2)]
    [InlineData("01/02/2026 23:00", "01/03/2026 00:00", 1)]
    public void The_order_of_day_and_month_is_the_one_in_which_the_rows_follow_on(string first, string second, int month) =>
        Assert.Equal(month, Load($"time,load\n{first},0.1\n{second},0.2").Points[0].Time.Month);

    [Theory]
    [InlineData("time,load\n01/02/2026 10:00,0.1\n01/02/2026 11:00,0.2", ":2: time: '01/02/2026 10:00' may be day/month or month/day")]
    [InlineData("time,load\n2026-03-29 01:30,0.1", ":2: time: '2026-03-29 01:30' does not exist in Europe/Lisbon")]
    [InlineData("time,load\n12:00,0.1", "is not a date and time")]
    [InlineData("time,load\n2026-01-15 12:00,0.1\n2026-01-15 12:00,0.2", ":3: time: the same instant is on line 2")]
    [InlineData("time,load\n2026-01-15 12:00,0,5", ":2: the row has 3 cells, and the header 2. Decimal commas")]
    [InlineData("time,load\n2026-01-15 12:00,55", ":2: load: must be per unit")]
    [InlineData("time,load\n2026-01-15 12:00,NaN", "'load' (it has no values)")]
    [InlineData("time,load\n2026-01-15 12:00,0.5 kW", "'0.5 kW' is not a number")]
    [InlineData("time;load\n2026-01-15 12:00;1,000", "may have decimals or thousands")]
    [InlineData("time,load,load_forcast\n2026-01-15 12:00,0.5,0.5", "Did you mean load_forecast?")]
    [InlineData("time,demand\n2026-01-15 12:00,0.5", "it needs a column named load")]
    [InlineData("time,load,Load\n2026-01-15 12:00,0.5,0.6", "the column is there twice")]
    [InlineData("time,load\n", "no rows")]
    [InlineData("time,load\n\"2026-01-15 12:00,0.5\n", "quotation mark")]
    [InlineData("load", "it has no header")]
    public void What_is_wrong_or_unclear_is_refused_with_its_place(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Load(text)).Message);

    [Fact]
    public void A_forecast_file_is_scaled_to_the_site_and_read_again_when_it_changes()
    {
        var feed = new ForecastFile(Island(), _scratch.Write("f.csv", "time,load_forecast,wind_forecast\n2026-01-15T12:00Z,1,0.25"));
        Assert.Equal([("wind-farm", 0.5), ("load", 3.715)], Firsts());

        _scratch.Write("f.csv", "time,wind_forecast,Wind Farm MW\n2026-01-15T12:00Z,0.25,1.5");
        Assert.Equal([("wind-farm", 1.5)], Firsts());

        IEnumerable<(string, double)> Firsts() =>
            feed.KnownAt(Noon).Select(each => (each.Series, Math.Round(each.PowerMw.Points[0].Value, 9)));
    }

    [Fact]
    public void The_reference_profiles_are_read_whole()
    {
        var path = Repository.Shared("data/profiles/rts-gmlc-2020h1.csv");

        Assert.Equal(File.ReadLines(path).Count() - 1, ProfilesFile.Read(path, Island()).Forecast.Wind.Points.Count);
    }

    public void Dispose() => _scratch.Dispose();

    private TimeSeries Load(string text) => ProfilesFile.Read(_scratch.Write("profiles.csv", text), Harbour()).Actual.Load;
}
