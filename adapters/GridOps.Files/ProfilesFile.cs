using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Csv;

namespace GridOps.Files;

/// <summary>A CSV of load, PV and wind per unit of the site's peak and ratings, with their forecasts where there are any.</summary>
public static class ProfilesFile
{
    /// <summary>Meters read a little below zero at night. Far above 1, the column is in MW or per cent.</summary>
    internal static readonly Bounds PerUnit = new(value => value is >= -0.05 and <= 2, "per unit of the peak or rating, between 0 and 2");

    internal static readonly string[] ForecastColumns = ["load_forecast", "pv_forecast", "wind_forecast"];

    private static readonly string[] ActualColumns = ["load", "pv", "wind"];

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static ProfileSet Read(string path, Site site) => Read(new Document(path), site.TimeZone, site.Renewables);

    internal static ProfileSet Read(Document document, TimeZoneInfo zone, IEnumerable<RenewablePlant> plants)
    {
        string[] needed = ["load", .. plants.Select(plant => plant.Kind == RenewableKind.Pv ? "pv" : "wind").Distinct()];
        var known = ActualColumns.Concat(ForecastColumns).ToDictionary(column => column, _ => PerUnit);
        var series = SeriesFile.Read(document, zone, known, [.. needed.Select(column => new[] { column })]);
        return needed.FirstOrDefault(column => series[column].Points.Count == 0) is { } empty
            ? throw new BadInputException(document.Path, null, $"the column {empty} has no values")
            : new ProfileSet(ProfilesOf(series, ActualColumns), ProfilesOf(series, ForecastColumns));
    }

    internal static Profiles ProfilesOf(Dictionary<string, TimeSeries> series, string[] columns)
    {
        return new Profiles(Column(0), Column(1), Column(2));

        TimeSeries Column(int index) =>
            new([
                .. series
                    .GetValueOrDefault(columns[index], TimeSeries.Empty)
                    .Points.Select(point => point with { Value = Math.Max(0, point.Value) }),
            ]);
    }
}
