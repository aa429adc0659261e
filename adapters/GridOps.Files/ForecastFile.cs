using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Files.Series;
using GridOps.Operations.Ports;

namespace GridOps.Files;

/// <summary>Supplied forecasts in a file that someone else keeps up to date. It is read again whenever it has changed.</summary>
public sealed class ForecastFile(Site site, string path) : IForecastFeed
{
    private (DateTime WrittenAt, long Length) _version;
    private IReadOnlyList<SuppliedForecast> _forecasts = [];

    /// <summary>Of the last reading.</summary>
    internal IReadOnlyList<string> Warnings { get; private set; } = [];

    public IReadOnlyList<SuppliedForecast> KnownAt(DateTimeOffset now)
    {
        var file = new FileInfo(path);
        if (!file.Exists || (file.LastWriteTimeUtc, file.Length) != _version)
        {
            var document = new Document(path);
            _forecasts = Read(document, site, site.Forecasts, file.Exists && file.LastWriteTimeUtc < now ? file.LastWriteTimeUtc : now);
            _version = file.Exists ? (file.LastWriteTimeUtc, file.Length) : default;
            Warnings = document.Warnings;
        }

        return _forecasts;
    }

    /// <summary>A series of an asset's own takes the place of the total of its kind, and that of the weather.</summary>
    internal static List<SuppliedForecast> Read(Document document, Site site, SeriesSource? source, DateTimeOffset issuedAt)
    {
        var vocabulary = new Vocabulary(site.Assets);
        var request = new SeriesRequest(site.TimeZone, vocabulary, Wants) { Options = SeriesOptions.Of(source) };
        var table = SeriesFile.Read(document, request);
        SeriesFile.RequireMatched([table]);
        SeriesFile.WarnOfUnread(document, table);
        var series = new SiteSeries(document, vocabulary, Find).Read().BySeries(site);
        return series.Count > 0
            ?
            [
                .. series
                    .OrderBy(each => each.Key == SuppliedForecast.LoadSeries)
                    .Select(each => new SuppliedForecast(each.Key, issuedAt, each.Value)),
            ]
            : throw SeriesFile.Lacking(
                table,
                "load_kw, pv_kw, wind_kw, NAME_kw, irradiance_w_per_m2, wind_m_per_s or temperature_c",
                "load",
                request.Options
            );

        // A column that is named only load, pv or wind is what happened, as in a file of profiles.
        bool Wants(Sense sense) => vocabulary.HasUseFor(sense.Meaning) && (sense.Rank >= 0 || sense.Meaning.IsForecast);

        SiteSeries.Found? Find(Subject subject, string name)
        {
            var forecast = SiteSeries.In([table], new Meaning(subject, name, IsForecast: true));
            return forecast is { IsPerUnit: false } ? forecast : SiteSeries.In([table], new Meaning(subject, name)) ?? forecast;
        }
    }
}
