using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Series;

namespace GridOps.Files;

/// <summary>A file of a grid's dated prices, and the questions that their size raises.</summary>
internal static class PricesFile
{
    private static readonly string[] SellingWords = ["sell", "export", "feed"];

    /// <param name="document">The file.</param>
    /// <param name="source">What the site file says of it.</param>
    /// <param name="usual">The buying prices of the site file, which the file's are held against.</param>
    /// <param name="zone">The site's.</param>
    /// <param name="currency">The site's, where it names one.</param>
    public static DatedPrices Read(Document document, SeriesSource? source, Tariff usual, TimeZoneInfo zone, string? currency)
    {
        var request = new SeriesRequest(zone, new Vocabulary([]), sense => sense.Unit.Measure == Measure.Price)
        {
            Options = SeriesOptions.Of(source),
            Currency = currency,
        };
        var table = SeriesFile.Read(document, request);
        SeriesFile.RequireMatched([table]);
        var sell = table.Columns.FirstOrDefault(column => column.Sense.Meaning == new Meaning(Subject.SellPrice));
        var buy = table.Columns.FirstOrDefault(column => column.Sense.Meaning == new Meaning(Subject.BuyPrice));
        var others = table.Columns.Where(column => column != buy && column != sell).ToList();
        if (buy is null && sell is null)
        {
            buy =
                others is [var only] && !SellingWords.Any(ColumnName.KeyOf(only.Name).Contains)
                    ? only
                    : throw Unclear(table, others, request.Options);
        }

        foreach (
            var other in others.Where(column =>
                column != buy && (buy is null || sell is null) && SellingWords.Append("buy").Any(ColumnName.KeyOf(column.Name).Contains)
            )
        )
        {
            document.Warn(
                $"{Spelling.Quote(other.Name)} is not read. If it is a price of the site's, give "
                    + $"{request.Options.SayColumn(other.Name, "sell_price")}"
            );
        }

        foreach (var column in new[] { buy, sell }.OfType<SeriesColumn>())
        {
            Question(document, table, column, usual, request.Options, isBuying: column == buy);
        }

        return new DatedPrices(buy?.Series ?? TimeSeries.Empty, sell?.Series ?? TimeSeries.Empty);
    }

    /// <summary>The same questions for prices that came with profiles.</summary>
    public static void Question(Document document, SeriesTable table, Tariff usual, SeriesOptions options)
    {
        foreach (var column in table.Columns.Where(column => column.Sense.Meaning.IsPrice))
        {
            Question(document, table, column, usual, options, column.Sense.Meaning.Subject == Subject.BuyPrice);
        }
    }

    private static BadInputException Unclear(SeriesTable table, List<SeriesColumn> prices, SeriesOptions options) =>
        prices.Count == 0
            ? SeriesFile.Lacking(table, "buy_price_per_mwh or sell_price_per_mwh", "buy_price", options)
            : new BadInputException(
                table.Path,
                table.HeaderLine,
                $"none of its prices is named as the buying price. Say which is, as with {options.SayColumn(prices[0].Name, "buy_price")}"
            );

    private static void Question(
        Document document,
        SeriesTable table,
        SeriesColumn column,
        Tariff usual,
        SeriesOptions options,
        bool isBuying
    )
    {
        var sizes = column.Series.Points.Select(point => Math.Abs(point.Value)).Order().ToList();
        var (median, dearest) = (sizes[sizes.Count / 2], sizes[^1]);
        var (least, most) = (usual.OwnPricesPerMwh.Min(Math.Abs), usual.OwnPricesPerMwh.Max(Math.Abs));
        var (name, unit) = (isBuying ? "buy_price" : "sell_price", column.Sense.Unit);
        var against = Invariant($"{median:0.###} per MWh, against {most:0.###} in the site file");
        if (isBuying && usual.SeemsPerKwh(column.Series))
        {
            Refuse(
                Invariant($"its highest price is {dearest} per MWh, against {least} in the site file. If it is per kWh, name its ")
                    + Invariant($"column {name}_per_kwh")
            );
        }
        else if (most > 0 && median > 20 * most && unit is { Factor: > 1, Divisor: 1 })
        {
            var (likely, ending) = median > 300 * most ? ("per MWh", "per_mwh") : ("in cents", "ct_per_kwh");
            Refuse($"its prices come to about {against}. If they are {likely}, give {options.SayColumn(column.Name, $"{name}_{ending}")}");
        }
        else if ((most > 0 && median > 5 * most) || (isBuying && usual.Market is null && sizes[9 * sizes.Count / 10] < least / 6))
        {
            document.Warn(
                $"the prices of {Spelling.Quote(column.Name)} are about {against}. Check their unit, which is read as {unit.Text}"
            );
        }

        void Refuse(string cause) =>
            throw new BadInputException([new InputError(table.Path, table.HeaderLine, Spelling.Quote(column.Name)[1..^1], cause)]);
    }
}
