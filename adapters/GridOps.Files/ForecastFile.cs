using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Csv;
using GridOps.Operations.Ports;

namespace GridOps.Files;

/// <summary>Supplied forecasts in a CSV that someone else keeps up to date. It is read again whenever it has changed.</summary>
public sealed class ForecastFile(Site site, string path) : IForecastFeed
{
    private const string Irradiance = "irradiance_w_per_m2";
    private const string WindSpeed = "wind_m_per_s";

    private (DateTime WrittenAt, long Length) _version;
    private IReadOnlyList<SuppliedForecast> _forecasts = [];

    public IReadOnlyList<SuppliedForecast> KnownAt(DateTimeOffset now)
    {
        var file = new FileInfo(path);
        if (!file.Exists || (file.LastWriteTimeUtc, file.Length) != _version)
        {
            _forecasts = Read(file.Exists && file.LastWriteTimeUtc < now ? file.LastWriteTimeUtc : now);
            _version = file.Exists ? (file.LastWriteTimeUtc, file.Length) : default;
        }

        return _forecasts;
    }

    private TimeSeries? FromWeather(string name, Dictionary<string, TimeSeries> columns) =>
        site.Renewables.FirstOrDefault(plant => plant.Name == name) is { } plant
        && columns.GetValueOrDefault(plant.Kind == RenewableKind.Pv ? Irradiance : WindSpeed) is { } weather
            ? new TimeSeries([.. weather.Points.Select(point => point with { Value = plant.PowerMwIn(point.Value) })])
            : null;

    /// <summary>A series in MW takes the place of the per-unit one of its kind, and that of the weather.</summary>
    private List<SuppliedForecast> Read(DateTimeOffset issuedAt)
    {
        var ratingsMw = site.Renewables.ToDictionary(plant => plant.Name, plant => plant.RatedPowerMw);
        ratingsMw[SuppliedForecast.LoadSeries] = site.PeakLoadMw;
        var known = ProfilesFile.ForecastColumns.ToDictionary(column => column, _ => ProfilesFile.PerUnit);
        foreach (var (name, ratingMw) in ratingsMw)
        {
            known[$"{name}_mw"] = new(
                mw => ProfilesFile.PerUnit.Holds(mw / ratingMw),
                Invariant($"in MW, between 0 and {2 * ratingMw:0.###}")
            );
        }

        (known[Irradiance], known[WindSpeed]) = (Bounds.Between(-10, 2000), Bounds.Between(0, 100));
        var columns = SeriesFile.Read(new Document(path), site.TimeZone, known, [.. known.Keys]);
        var scaled = ProfilesFile.ProfilesOf(columns, ProfilesFile.ForecastColumns).InMw(site);
        return
        [
            .. ratingsMw.Keys.SelectMany(name =>
                (columns.GetValueOrDefault($"{name}_mw") ?? scaled.GetValueOrDefault(name) ?? FromWeather(name, columns)) is { } powerMw
                    ? new[] { new SuppliedForecast(name, issuedAt, powerMw) }
                    : []
            ),
        ];
    }
}
