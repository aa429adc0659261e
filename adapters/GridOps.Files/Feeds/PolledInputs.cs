using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Files.Tables;
using GridOps.Operations.Events;
using GridOps.Operations.Inputs;
using GridOps.Operations.Ports;

namespace GridOps.Files.Feeds;

/// <summary>The files and URLs of a site that are looked at while it runs. Nothing is polled that its site file does not name.</summary>
internal static class PolledInputs
{
    public static IReadOnlyList<IPolledInput> Of(Site site) =>
        site.Grid is { PricesFile: { } file } ? [new ChangingPrices(site, file), .. Urls(site)] : [.. Urls(site)];

    public static IEnumerable<IPolledInput> Urls(Site site)
    {
        if (site.Grid is { PricesUrl: { } prices })
        {
            yield return new Url("prices_url", EventKind.PriceFault, prices, (document, _) =>
                PricesIn(document, site, prices, PriceSource.Url)
            );
        }

        if (site.WeatherUrl is { } weather)
        {
            yield return new Url("weather_url", EventKind.ForecastFault, weather, (document, now) =>
                WeatherIn(document, site, weather, now)
            );
        }
    }

    private static SourcedPrices PricesIn(Document document, Site site, SeriesSource source, PriceSource kind)
    {
        var prices = PricesFile.Read(document, source, site.Grid!.BuyPrice, site.TimeZone, site.Currency);
        return PriceBook.FaultOf(prices, site) is { } fault
            ? throw new BadInputException(document.Path, null, fault)
            : new SourcedPrices(kind, prices) { Warnings = document.Warnings };
    }

    /// <summary>Only the days that a plan can reach are kept.</summary>
    private static PolledWeather WeatherIn(Document document, Site site, SeriesSource source, DateTimeOffset now)
    {
        var forecasts = ForecastFile
            .Read(document, site, source, now)
            .Select(each => each with { PowerMw = each.PowerMw.Between(now.AddDays(-1), now.AddDays(7)), IsFromWeatherService = true })
            .Where(each => each.PowerMw.Points.Count > 0 && each.PowerMw.End > now)
            .ToList();
        return forecasts.Count > 0
            ? new PolledWeather(forecasts) { Warnings = document.Warnings }
            : throw new BadInputException(document.Path, null, "it has nothing for the coming week");
    }

    private static bool StopsWithinLine(Document document)
    {
        using var stream = new PeekedStream(document.Path, document.Open(TextFile.MaxBytes), TextFile.MaxBytes);
        var bytes = stream.ReadAll();
        return !Workbook.IsOne(bytes)
            && bytes is not [0x1F, 0x8B, ..]
            && bytes.AsSpan().TrimEnd((byte)0) is [.., not ((byte)'\n' or (byte)'\r')];
    }

    private sealed class Url(string name, EventKind faultKind, SeriesSource source, Func<Document, DateTimeOffset, Polled> read)
        : IPolledInput
    {
        public string Name => name;

        public EventKind FaultKind => faultKind;

        public TimeSpan Interval => source.Interval;

        public async Task<Polled?> PollAsync(DateTimeOffset now, CancellationToken cancellation) =>
            await new Download(name, source).ReadAsync(now, document => read(document, now), cancellation);
    }

    /// <summary>The file is read once it has been still from one look to the next, so not while it is being saved.</summary>
    private sealed class ChangingPrices(Site site, SeriesSource file) : IPolledInput
    {
        private FileStamp? _seen;
        private FileStamp? _read;
        private DateTimeOffset? _reach = EndOf(site.Grid!.DatedPrices);
        private Task<Polled?> _last = Task.FromResult<Polled?>(null);

        public string Name => "prices_file";

        public EventKind FaultKind => EventKind.PriceFault;

        public TimeSpan Interval => TimeSpan.FromSeconds(1);

        public async Task<Polled?> PollAsync(DateTimeOffset now, CancellationToken cancellation)
        {
            var stamp = FileStamp.Of(file.Location);
            var isNew = stamp == _seen && stamp != _read;
            _seen = stamp;
            if (isNew)
            {
                _read = stamp;
                _last = Task.Run<Polled?>(Read, cancellation);
            }

            // A file that was refused stays at fault until it changes.
            var prices = await _last;
            return isNew ? prices : null;
        }

        private static DateTimeOffset? EndOf(DatedPrices prices) =>
            new[] { prices.Buy, prices.Sell }.Where(side => side.Points.Count > 0).Max(side => (DateTimeOffset?)side.End);

        /// <summary>A writer that has stalled leaves a file that stops within a line, and its last price may lack digits.</summary>
        private SourcedPrices Read()
        {
            var document = new Document(file.Location);
            var news = PricesIn(document, site, file, PriceSource.File);
            if (EndOf(news.Prices) < _reach && StopsWithinLine(document))
            {
                throw new BadInputException(document.Path, null, "it seems cut short: it ends sooner than before, and with no line break");
            }

            _reach = EndOf(news.Prices);
            return news;
        }
    }
}
