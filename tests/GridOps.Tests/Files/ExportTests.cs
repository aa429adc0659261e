using GridOps.Files;
using GridOps.Files.Series;

namespace GridOps.Tests.Files;

/// <summary>Exports that are known by their shape. All that is expected is in UTC.</summary>
public sealed class ExportTests
{
    [Theory]
    [InlineData(
        "\"MTU (CET/CEST)\",\"Day-ahead Price [EUR/MWh]\",\"Currency\",\"BZN|AT\"\n"
            + "\"25.10.2026 02:00 - 25.10.2026 03:00\",\"10.5\",\"EUR\"\n\"25.10.2026 02:00 - 25.10.2026 03:00\",\"-3\",\"EUR\"\n"
            + "\"25.10.2026 03:00 - 25.10.2026 04:00\",\"n/e\",\"\"\n",
        "25 00:00-01:00 10.5 | 25 01:00-02:00 -3"
    )]
    [InlineData(
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (CET/CEST),Intraday Price (EUR/MWh)\n"
            + "29/03/2026 01:45:00 (CET) - 29/03/2026 03:00:00 (CEST),BZN|AT,Sequence Sequence 1,10.5,,\n"
            + "29/03/2026 01:45:00 (CET) - 29/03/2026 03:00:00 (CEST),BZN|AT,Sequence Sequence 2,99,,\n"
            + "29/03/2026 03:00:00 (CEST) - 29/03/2026 03:15:00,BZN|AT,Sequence Sequence 1,-3,,\n",
        "29 00:45-01:00 10.5 | 29 01:00-01:15 -3"
    )]
    [InlineData(
        "\"MTU (UTC),\"\"Area\"\",\"\"Day-ahead Price (EUR/MWh)\"\"\"\n\"01/02/2026 00:00:00 - 01/02/2026 "
            + "01:00:00,\"\"BZN|GR\"\",\"\"10.5\"\"\"\n",
        "01 00:00-01:00 10.5"
    )]
    [InlineData(
        "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Österreich [€/MWh] Originalauflösungen\n"
            + "15.01.2026 00:00;15.01.2026 01:00;99,00;1.010,50\n15.01.2026 01:00;15.01.2026 02:00;99,00;-\n",
        "14 23:00-00:00 1010.5"
    )]
    [InlineData(
        "Start date;End date;Germany/Luxembourg [€/MWh] Original resolutions;Austria [€/MWh] Original resolutions\n"
            + "Jan 15, 2026 12:00 AM;Jan 15, 2026 12:15 AM;99.00;10.50\n",
        "14 23:00-23:15 10.5"
    )]
    public void A_markets_prices(string text, string expected) => Assert.Equal(expected, Shown(text, new(Subject.BuyPrice)));

    [Fact]
    public void ENTSOE_XML_fills_the_prices_that_it_leaves_out_and_its_refusal_is_passed_on()
    {
        const string Refusal =
            "<Acknowledgement_MarketDocument><Reason><code>999</code><text>No matching "
                + "data</text></Reason></Acknowledgement_MarketDocument>";

        Assert.Equal(
            "15 12:00-13:00 50 | 15 13:00-14:00 50 | 15 14:00-15:00 -2.5 | 15 15:00-16:00 -2.5",
            Shown(PublicShapes.EntsoeXml(Noon, 50, 50, -2.5, -2.5), new(Subject.BuyPrice))
        );
        Assert.Contains("No matching data", Assert.Throws<BadInputException>(() => Works.Read(Works.Sent(Refusal))).Message);
        Assert.Throws<BadInputException>(() => Works.Read(Works.Sent($"<!DOCTYPE a [<!ENTITY e SYSTEM 'f.csv'>]>{Refusal}")));
    }

    [Fact]
    public void Load_and_generation_of_ENTSOE_and_SMARD()
    {
        const string Hour = "15/01/2026 13:00:00 - 15/01/2026 14:00:00";
        var load = "\"Time (CET/CEST)\",\"Day-ahead Total Load Forecast [MW] - BZN|AT\",\"Actual Total Load [MW] - BZN|AT\"\n"
            + "\"15.01.2026 13:00 - 15.01.2026 14:00\",\"0.3\",\"0.2\"";
        var byType = $"MTU (CET/CEST),Area,Production Type,Generation (MW)\n{Hour},AT,Nuclear,n/e\n{Hour},AT,Solar,0.1";
        var smard = "Datum von;Datum bis;Wind Offshore [MWh] Originalauflösungen;Wind Onshore [MWh] Originalauflösungen\n"
            + "15.01.2026 13:00;15.01.2026 13:15;0,0025;0,005";

        Assert.Equal("15 12:00-13:00 0.2", Shown(load, new(Subject.Load)));
        Assert.Equal("15 12:00-13:00 0.3", Shown(load, new(Subject.Load, IsForecast: true)));
        Assert.Equal("15 12:00-13:00 0.1", Shown(byType, new(Subject.Pv)));
        Assert.Equal("15 12:00-12:15 0.03", Shown(smard, new(Subject.Wind)));
    }

    [Fact]
    public void PVGIS_is_in_UTC_and_per_unit_of_its_own_plant_and_its_typical_year_is_put_in_one()
    {
        const string Typical = "Latitude (decimal degrees): 48.2\nmonth,year\n1,2011\n2,2019\ntime(UTC),T2m,RH,G(h),Gb(n),Gd(h),WS10m\n"
            + "20110131:2300,1,80,0.0,-0.0,0.0,3\n20190201:0000,2,80,5.0,0.0,0.0,3\n\nT2m: 2-m air temperature\n";

        var typical = Works.Read(Works.Sent(Typical), new SeriesOptions { Year = 2026 }).Of(new(Subject.Irradiance))!;

        Assert.Equal("15 10:10 0.25 | 15 11:10 0.5", Shown(PublicShapes.Pvgis, new(Subject.Pv)));
        Assert.Equal("15 10:10 2.5 | 15 11:10 3.5", Shown(PublicShapes.Pvgis, new(Subject.Temperature)));
        Assert.Equal(("31 23:00 0 | 01 00:00 5", 2026), (Works.Show(typical), typical.End.Year));
    }

    [Fact]
    public void PVWatts_is_in_winter_time_all_year_and_per_unit_of_its_own_plant()
    {
        var title =
            "\"PVWatts Hourly PV Performance Data\"\n\"Location\",\"Lat, Lng: 48.2, 16.4\"\n\"DC System Size (kW)\",\"4\"\n"
            + string.Concat(Enumerable.Repeat("\"\",\"Jan\",\"0\"\n", 28));
        var text =
            $"{title}\n\"Month\",\"Day\",\"Hour\",\"Wind Speed (m/s)\",\"DC Array Output (W)\",\"AC System Output (W)\"\n"
            + "\"7\",\"1\",\"0\",\"2\",\"0\",\"0\"\n\"7\",\"1\",\"12\",\"2\",\"3100\",\"3000\"\n\"Totals\",\" \",\" "
                + "\",\"4\",\"3100\",\"3000\"\n";
        var document = Works.Sent(text);

        Assert.Equal("30 23:00-00:00 0 | 01 11:00-12:00 0.75", Works.Show(Works.Read(document).Of(new(Subject.Pv))));
        Assert.Contains("typical year", Assert.Single(document.Warnings));
    }

    [Fact]
    public void OpenMeteo_keeps_its_one_offset_and_its_radiation_is_of_the_hour_before()
    {
        var csv =
            "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n48.2,16.38,190.0,7200,Europe/Vienna,GMT+2\n\n"
            + "time,temperature_2m (°F),shortwave_radiation (W/m²),wind_speed_10m (km/h)\n"
            + "2026-01-15T14:00,50.0,500.0,NaN\n2026-01-15T15:00,50.0,600.0,36.0\n";

        Assert.All([csv, PublicShapes.OpenMeteoJson(Noon, 2)], text =>
        {
            Assert.Equal("15 11:00-12:00 500 | 15 12:00-13:00 600", Shown(text, new(Subject.Irradiance)));
            Assert.Equal("15 12:00 10 | 15 13:00 10", Shown(text, new(Subject.Temperature)));
            Assert.Equal("15 13:00 10", Shown(text, new(Subject.WindSpeed)));
        });
    }

    [Theory]
    [InlineData("aew-b-2019.csv", 2)]
    [InlineData("rye-2020.csv", 3)]
    [InlineData("ouessant-2016.csv", 2)]
    [InlineData("prices-de-lu-2023-2025.csv", 1)]
    [InlineData("germany-2024-2025.csv", 9)]
    public async Task Inspect_finds_in_a_public_file_the_count_and_range_that_its_text_has(string name, int leastColumns)
    {
        var path = Repository.Shared($"data/sites/{name}");
        var rows = (await File.ReadAllLinesAsync(path, Stop)).Select(line => line.Split(',')).ToList();

        var columns = (await Command.RunAsync("inspect", path, "--json")).Json.GetProperty("columns").EnumerateArray().ToList();

        Assert.InRange(columns.Count, leastColumns, rows[0].Length - 1);
        foreach (var column in columns)
        {
            var index = Array.IndexOf(rows[0], column.GetProperty("name").GetString());
            var values = rows.Skip(1)
                .Where(row => row[index] != "")
                .Select(row => double.Parse(row[index], System.Globalization.CultureInfo.InvariantCulture))
                .ToList();
            var factor = rows[0][index].EndsWith("_kw", StringComparison.Ordinal) ? 0.001 : 1;
            Assert.Equal(values.Count, column.GetProperty("values").GetInt32());
            Assert.Equal(factor * values.Max(), column.GetProperty("greatest").GetDouble(), 1e-9);
        }
    }

    private static string Shown(string text, Meaning meaning) => Works.Show(Works.Read(Works.Sent(text)).Of(meaning));
}
