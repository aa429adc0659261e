namespace GridOps.Tests.Support;

/// <summary>Made-up figures in the shapes of public exports.</summary>
internal static class PublicShapes
{
    public const string Pvgis =
        "Latitude (decimal degrees):\t48.200\nLongitude (decimal degrees):\t16.370\nRadiation database:\tPVGIS-SARAH3\n\n\n"
        + "Slope: 35 deg. \nNominal power of the PV system (c-Si) (kWp):\t4.0\nSystem losses (%):\t14.0\n"
        + "time,P,G(i),H_sun,T2m,WS10m,Int\n20230115:1010,1000.0,310.5,18.2,2.5,3.1,0.0\n20230115:1110,2000.0,620.0,20.6,3.5,3.4,0.0\n\n"
        + "P: PV system power (W)\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2026\n";

    /// <summary>With a second auction, and a price that is left out because it repeats the one before.</summary>
    public static string EntsoeXml(DateTimeOffset start, params double[] prices)
    {
        var points = prices
            .Index()
            .Where(each => each.Index == 0 || each.Item != prices[each.Index - 1])
            .Select(each => Invariant($"<Point><position>{each.Index + 1}</position><price.amount>{each.Item}</price.amount></Point>\n"));
        return "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n"
            + "<Publication_MarketDocument xmlns=\"urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3\">\n<type>A44</type>\n"
            + SeriesOf(2, "<Point><position>1</position><price.amount>1</price.amount></Point>")
            + SeriesOf(1, string.Concat(points))
            + "</Publication_MarketDocument>\n";

        string SeriesOf(int sequence, string content) =>
            Invariant(
                $"""
                <TimeSeries>
                  <contract_MarketAgreement.type>A01</contract_MarketAgreement.type>
                  <currency_Unit.name>EUR</currency_Unit.name>
                  <price_Measure_Unit.name>MWH</price_Measure_Unit.name>
                  <classificationSequence_AttributeInstanceComponent.position>{sequence}</classificationSequence_AttributeInstanceComponent.position>
                  <curveType>A03</curveType>
                  <Period>
                    <timeInterval><start>{start:yyyy-MM-ddTHH:mm}Z</start><end>{start.AddHours(
                    prices.Length
                ):yyyy-MM-ddTHH:mm}Z</end></timeInterval>
                    <resolution>PT60M</resolution>
                    {content}
                  </Period>
                </TimeSeries>

                """
            );
    }

    /// <summary>Two hours ahead of UTC, whatever the date.</summary>
    public static string OpenMeteoJson(DateTimeOffset start, int hours)
    {
        return $$"""
            {"latitude": 48.2, "longitude": 16.38, "utc_offset_seconds": 7200, "timezone": "Europe/Vienna", "timezone_abbreviation": "GMT+2",
             "hourly_units": {"time": "iso8601", "temperature_2m": "°F", "shortwave_radiation": "W/m²", "wind_speed_10m": "km/h"},
             "hourly": {
              "time": [{{Each(hour => Invariant($"\"{start.AddHours(hour + 2):yyyy-MM-ddTHH:mm}\""))}}],
              "temperature_2m": [{{Each(_ => "50.0")}}],
              "shortwave_radiation": [{{Each(hour => hour % 2 == 0 ? "500.0" : "600.0")}}],
              "wind_speed_10m": [{{Each(hour => hour == 0 ? "null" : "36.0")}}]
            } }
            """;

        string Each(Func<int, string> cell) => string.Join(", ", Enumerable.Range(0, hours).Select(cell));
    }
}
