using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;

namespace GridOps.Files.Series;

/// <summary>
/// Gives each load and plant its series from the columns of some files. Totals are shared out where that is all there is.
/// </summary>
/// <param name="document">For warnings.</param>
/// <param name="vocabulary">The site's loads and plants.</param>
/// <param name="find">The columns of a subject, which for an asset has its name; none where the files have none.</param>
internal sealed class SiteSeries(Document document, Vocabulary vocabulary, Func<Subject, string, SiteSeries.Found?> find)
{
    /// <summary>A total and the sum of its parts that differ by more than this share are not of the same things.</summary>
    private const double Notable = 0.05;

    /// <summary>Files that each have part of the time are joined, and where they overlap the later one counts.</summary>
    public static Found? In(IReadOnlyList<SeriesTable> tables, Meaning meaning)
    {
        var found = tables
            .Reverse()
            .Where(table => table.Columns.Any(column => column.Sense.Meaning == meaning))
            .Select(table =>
                (Table: table, Senses: table.Columns.Select(column => column.Sense).Where(sense => sense.Meaning == meaning).ToList())
            )
            .ToList();
        if (found.Count == 0)
        {
            return null;
        }

        if (found.SelectMany(each => each.Senses).DistinctBy(sense => sense.Unit.Measure == Measure.PerUnit).Count() > 1)
        {
            throw new BadInputException(
                found[0].Table.Path,
                found[0].Table.HeaderLine,
                $"{meaning} is given both per unit and in a unit of power"
            );
        }

        var parts = found.ConvertAll(each => each.Table.Of(meaning)!);
        var series = parts is [var only] ? only : SeriesMath.FirstKnown(parts) with { IsHeld = parts.TrueForAll(part => part.IsHeld) };
        return new Found(series, found[0].Senses[0]);
    }

    public Profiles Read()
    {
        var ownMw = new Dictionary<string, TimeSeries>();
        var load = TotalPu(Subject.Load, ownMw);
        if (vocabulary.Assets.OfType<Load>().ToList() is [var single])
        {
            ownMw.Remove(single.Name);
        }

        return new Profiles(load, TotalPu(Subject.Pv, ownMw), TotalPu(Subject.Wind, ownMw))
        {
            OwnMw = ownMw,
            TemperatureC = find(Subject.Temperature, "")?.Series ?? TimeSeries.Empty,
        };
    }

    private static double MeanOf(TimeSeries series) => series.Points.Average(point => point.Value);

    /// <summary>Adds the series of the assets of one kind that differ from their total, which it returns per unit.</summary>
    private TimeSeries TotalPu(Subject kind, Dictionary<string, TimeSeries> ownMw)
    {
        var assets = vocabulary.Assets.Where(asset => Vocabulary.TotalOf(asset) == kind).ToList();
        var total = find(kind, "");
        var own = new Dictionary<string, TimeSeries>();
        foreach (var asset in assets)
        {
            if ((find(Subject.Asset, asset.Name)?.InMw(asset.RatedMw) ?? (total is null ? FromWeather(asset) : null)) is { } series)
            {
                own[asset.Name] = series;
                ownMw[asset.Name] = series;
            }
        }

        var ratingMw = RatingMw(assets, total);
        var rest = assets.FindAll(asset => !own.ContainsKey(asset.Name) && asset.RatedMw > 0);
        if (own.Count > 0 && rest.Count == 0)
        {
            var sumMw = SeriesMath.Sum([.. own.Values]);
            QuestionTotal(kind, total?.InMw(ratingMw), sumMw);
            return sumMw.Select(mw => mw / ratingMw);
        }

        // A plant with no series of its own has the same output per unit as one that is given for all.
        if (own.Count > 0 && total is not null && (kind == Subject.Load || !total.IsPerUnit))
        {
            var restMw = SeriesMath.Combine([total.InMw(ratingMw), .. own.Values], values => Math.Max(0, values[0] - values.Skip(1).Sum()));
            rest.ForEach(asset => ownMw[asset.Name] = restMw.Scaled(asset.RatedMw / rest.Sum(each => each.RatedMw)));
        }

        return total is null ? TimeSeries.Empty : total.IsPerUnit ? total.Series : total.Series.Select(mw => mw / ratingMw);
    }

    /// <summary>A study has no loads of its own, so its record counts per unit of its highest value.</summary>
    private static double RatingMw(List<Asset> assets, Found? total)
    {
        var ratingMw = assets.Sum(asset => asset is Load load ? load.PeakMw : asset.RatedMw);
        return ratingMw > 0 ? ratingMw : Math.Max(1e-9, total?.Series.Points.Max(point => point.Value) ?? 1);
    }

    private void QuestionTotal(Subject kind, TimeSeries? totalMw, TimeSeries sumMw)
    {
        if (totalMw is not null && SeriesMath.Combine([totalMw, sumMw], values => values[0] - values[1]) is { Points.Count: > 0 } difference
            && Math.Abs(MeanOf(difference)) > Notable * MeanOf(totalMw))
        {
            var share = Math.Abs(MeanOf(difference)) / Math.Max(MeanOf(totalMw), 1e-9);
            document.Warn(Invariant($"{new Meaning(kind)} differs by {100 * share:0}% from the sum of its parts, which is what counts"));
        }
    }

    private TimeSeries? FromWeather(Asset asset)
    {
        if (
            asset is not RenewablePlant plant
            || find(plant.Kind == RenewableKind.Pv ? Subject.Irradiance : Subject.WindSpeed, "") is not { } weather
        )
        {
            return null;
        }

        if (weather.Sense.HeightM is < 30 and var heightM && plant.HubHeightM is null)
        {
            document.Warn(
                Invariant(
                    $"its wind speed is at {heightM} m, and is taken as that at the hub of {plant.Name}. Give the plant its hub_height_m"
                )
            );
        }

        return weather.Series.Select(value => plant.PowerMwIn(plant.AtHub(value, weather.Sense.HeightM)));
    }

    internal sealed record Found(TimeSeries Series, Sense Sense)
    {
        public bool IsPerUnit => Sense.Unit.Measure == Measure.PerUnit;

        public TimeSeries InMw(double ratingMw) => IsPerUnit ? Series.Scaled(ratingMw) : Series;
    }
}
