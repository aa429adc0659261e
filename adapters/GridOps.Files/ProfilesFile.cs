using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Series;

namespace GridOps.Files;

/// <summary>Files of a site's load, PV and wind, in all or by asset, with their forecasts where there are any.</summary>
public static class ProfilesFile
{
    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static ProfileSet Read(string path, Site site) => Read([new Document(path)], RequestFor(site));

    /// <summary>Prices count only where the user has named their column, since they change what the site pays.</summary>
    internal static SeriesRequest RequestFor(Site site) =>
        RequestFor(site.TimeZone, site.Assets, sense => site.Grid is not null && sense.IsGiven) with { Currency = site.Currency };

    /// <summary>For a study, which has plants and no loads.</summary>
    internal static SeriesRequest RequestFor(TimeZoneInfo zone, IEnumerable<Asset> assets, Func<Sense, bool> wantsPrice)
    {
        var vocabulary = new Vocabulary(assets);
        return new SeriesRequest(zone, vocabulary, Wants) { MayBeLong = true };

        bool Wants(Sense sense) =>
            sense.Meaning.IsPrice
                ? wantsPrice(sense)
                : vocabulary.HasUseFor(sense.Meaning) || sense is { Meaning.IsPower: true, Unit.Measure: Measure.PerUnit };
    }

    /// <summary>For a simulation, which needs the load and every plant.</summary>
    internal static ProfileSet Read(IReadOnlyList<Document> documents, SeriesRequest request)
    {
        var (profiles, tables) = ReadAny(documents, request);
        RequireWhole(profiles, tables, request);
        return profiles;
    }

    /// <summary>Refuses profiles that lack the load or a plant.</summary>
    internal static void RequireWhole(ProfileSet profiles, IReadOnlyList<SeriesTable> tables, SeriesRequest request)
    {
        var lacking = request
            .Vocabulary.Assets.Where(asset => !profiles.Actual.OwnMw.ContainsKey(asset.Name) && asset.RatedMw > 0)
            .ToLookup(Vocabulary.TotalOf);
        (Subject Kind, TimeSeries Total)[] kinds =
        [
            (Subject.Load, profiles.Actual.Load),
            (Subject.Pv, profiles.Actual.Pv),
            (Subject.Wind, profiles.Actual.Wind),
        ];
        foreach (
            var (kind, _) in kinds.Where(each => each.Total.Points.Count == 0 && (each.Kind == Subject.Load || lacking[each.Kind].Any()))
        )
        {
            var word = kind.ToString().ToLowerInvariant();
            var own = string.Join(", ", lacking[kind].Take(5).Select(asset => $"{asset.Name}_kw"));
            var weather =
                kind == Subject.Pv ? ", or irradiance_w_per_m2"
                : kind == Subject.Wind ? ", or wind_m_per_s"
                : "";
            var names = $"{word}_kw, {word}_mw or, per unit, {word}{weather}{(own == "" ? "" : $". Or give each asset its own: {own}")}";
            throw SeriesFile.Lacking(tables[0], names, word, request.Options);
        }
    }

    /// <summary>Whatever series the files have. A file with none that is of use is refused.</summary>
    internal static (ProfileSet Profiles, IReadOnlyList<SeriesTable> Tables) ReadAny(
        IReadOnlyList<Document> documents,
        SeriesRequest request
    )
    {
        var tables = documents
            .Select(
                (document, index) =>
                    SeriesFile.Read(document, request with { Progress = share => request.Progress((index + share) / documents.Count) })
            )
            .ToList();
        SeriesFile.RequireMatched(tables);
        foreach (var table in tables.Where(table => table.Columns.Count == 0))
        {
            var names = "load_kw, pv_kw or wind_kw, or for a load or a plant, as in NAME_kw";
            var hasPrices = table.Ignored.Any(each => ColumnName.Of(each.Name).Unit?.Measure == Measure.Price);
            throw SeriesFile.Lacking(table, names, hasPrices ? "buy_price" : "load", request.Options);
        }

        var prices = new DatedPrices(PricesOf(Subject.BuyPrice), PricesOf(Subject.SellPrice));
        return (new ProfileSet(Of(isForecast: false), Of(isForecast: true)) { Prices = prices }, tables);

        Profiles Of(bool isForecast) =>
            new SiteSeries(documents[0], request.Vocabulary, (subject, name) =>
                SiteSeries.In(tables, new Meaning(subject, name, isForecast))
            ).Read();

        TimeSeries PricesOf(Subject side) => SiteSeries.In(tables, new Meaning(side))?.Series ?? TimeSeries.Empty;
    }
}
