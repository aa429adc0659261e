using System.Globalization;
using System.Text.RegularExpressions;
using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;

namespace GridOps.Files.Series;

internal enum Subject
{
    Load,
    Pv,
    Wind,

    /// <summary>One load, or one PV or wind plant.</summary>
    Asset,
    BuyPrice,
    SellPrice,
    Irradiance,
    WindSpeed,
    Temperature,
    Inflow,

    /// <summary>It has a unit, and a name that means nothing here.</summary>
    Other,
}

/// <summary>What a column holds.</summary>
/// <param name="Subject">What it is of.</param>
/// <param name="Name">That of the asset, or of a column whose subject is not known.</param>
/// <param name="IsForecast">Whether its name says so.</param>
internal sealed record Meaning(Subject Subject, string Name = "", bool IsForecast = false)
{
    public bool IsPower => Subject is Subject.Load or Subject.Pv or Subject.Wind or Subject.Asset or Subject.Inflow;

    public bool IsPrice => Subject is Subject.BuyPrice or Subject.SellPrice;

    public override string ToString() =>
        Subject switch
        {
            Subject.Load => "the site's load",
            Subject.Pv => "the site's PV",
            Subject.Wind => "the site's wind",
            Subject.Asset => Name,
            Subject.BuyPrice => "buying price",
            Subject.SellPrice => "selling price",
            Subject.WindSpeed => "wind speed",
            Subject.Other => "not known",
            _ => Subject.ToString().ToLowerInvariant(),
        } + (IsForecast ? ", forecast" : "");
}

/// <summary>A column that is understood.</summary>
/// <param name="Meaning">What it holds.</param>
/// <param name="Unit">In what.</param>
/// <param name="Rank">Of two columns with one meaning, the higher is read.</param>
/// <param name="IsPart">Whether it is added to the others of its meaning, as onshore wind is to offshore.</param>
internal sealed record Sense(Meaning Meaning, Unit Unit, double Rank = 0, bool IsPart = false)
{
    /// <summary>Of a wind speed whose name gives it.</summary>
    public double? HeightM { get; init; }

    /// <summary>Whether the user has said what it is.</summary>
    public bool IsGiven { get; init; }
}

/// <summary>The names that columns may have on a site. They are listed in docs/series.md.</summary>
internal sealed partial class Vocabulary
{
    private static readonly string[] Fillers = Words.Of(
        "actual aggregated total power energy active real generation production output available mean avg average measured site ac p"
    );

    private static readonly string[] ForecastWords = ["forecast", "forecasted", "prognose"];

    private static readonly Dictionary<string, (Subject Subject, int Rank)> Names = new[]
    {
        ("load demand consumption grid_load grid_load_total netzlast gesamt_netzlast last verbrauch", Subject.Load, 0),
        ("pv solar solar_pv photovoltaic photovoltaics photovoltaik", Subject.Pv, 0),
        ("wind", Subject.Wind, 1),
        ("wind_onshore wind_offshore", Subject.Wind, 0),
        ("buy_price import_price", Subject.BuyPrice, 1),
        ("price day_ahead_price spot_price preis", Subject.BuyPrice, 0),
        ("sell_price export_price", Subject.SellPrice, 0),
        ("irradiance global_tilted_irradiance plane_of_array_irradiance poa", Subject.Irradiance, 1),
        ("shortwave_radiation solar_radiation global_radiation ghi global_horizontal_irradiance", Subject.Irradiance, 0),
        ("temperature temperature_2m ambient_temperature air_temperature air_temp temp", Subject.Temperature, 0),
        ("inflow", Subject.Inflow, 0),
    }
        .SelectMany(each => each.Item1.Split(' '), (each, name) => (name, (each.Item2, each.Item3)))
        .ToDictionary();

    private readonly ILookup<string, Asset> _assets;

    /// <param name="assets">Those of the site. Its loads and its PV and wind plants may have columns.</param>
    public Vocabulary(IEnumerable<Asset> assets)
    {
        Assets = [.. assets.Where(asset => asset is Load or RenewablePlant)];
        _assets = Assets.Where(asset => asset.Name != SuppliedForecast.LoadSeries).ToLookup(asset => ColumnName.KeyOf(asset.Name));
    }

    public IReadOnlyList<Asset> Assets { get; }

    /// <summary>The total that an asset is part of.</summary>
    public static Subject TotalOf(Asset asset) =>
        asset switch
        {
            RenewablePlant { Kind: RenewableKind.Pv } => Subject.Pv,
            RenewablePlant => Subject.Wind,
            _ => Subject.Load,
        };

    /// <summary>The peak or rating; 0 where the site has no such asset.</summary>
    public double RatingMw(Meaning meaning) =>
        Assets
            .Where(asset => meaning.Subject == Subject.Asset ? asset.Name == meaning.Name : TotalOf(asset) == meaning.Subject)
            .Sum(asset => asset.RatedMw);

    /// <summary>Whether the loads and plants could go by such a series.</summary>
    public bool HasUseFor(Meaning meaning) =>
        meaning.Subject switch
        {
            Subject.Load or Subject.Asset or Subject.Temperature => true,
            Subject.Pv or Subject.Irradiance => Assets.Any(asset => TotalOf(asset) == Subject.Pv),
            Subject.Wind or Subject.WindSpeed => Assets.Any(asset => TotalOf(asset) == Subject.Wind),
            _ => false,
        };

    /// <summary>The assets whose names a column has, which are several where they differ only in case or punctuation.</summary>
    public IEnumerable<Asset> AssetsNamed(string words) => _assets[words];

    /// <summary>Null for a name that means nothing here, or whose unit is missing or does not fit.</summary>
    public Sense? SenseOf(ColumnName name)
    {
        if (name.Unit is { Measure: Measure.Speed } speed && WindSpeed().Match(name.Words) is { Success: true } wind)
        {
            var height = wind.Groups["height"];
            double? heightM = height.Success ? int.Parse(height.ValueSpan, CultureInfo.InvariantCulture) : null;
            var meaning = new Meaning(Subject.WindSpeed, IsForecast: wind.Groups["forecast"].Success);
            return new Sense(meaning, speed, heightM ?? 1000) { HeightM = heightM };
        }

        var words = name.Words.Split('_');
        var isForecast = words.Intersect(ForecastWords).Any();
        var plain = isForecast
            ? name.Words.Replace("day_ahead_", "").Split('_').Where(word => !ForecastWords.Contains(word)).ToArray()
            : words;
        return SenseOf(name.Words, name.Unit, isForecast: false)
            ?? Shortened(plain).Select(each => SenseOf(each, name.Unit, isForecast)).FirstOrDefault(sense => sense is not null);
    }

    /// <summary>The words, then with fewer and fewer of the fillers at their end, and last with none anywhere.</summary>
    private static IEnumerable<string> Shortened(string[] words)
    {
        yield return string.Join('_', words);
        for (var count = words.Length; count > 1 && Fillers.Contains(words[count - 1]); count--)
        {
            yield return string.Join('_', words[..(count - 1)]);
        }

        yield return string.Join('_', words.Where(word => !Fillers.Contains(word)));
    }

    private static bool Fits(Meaning meaning, Unit unit) =>
        unit.Measure switch
        {
            Measure.Price => meaning.IsPrice,
            Measure.Irradiance => meaning.Subject == Subject.Irradiance,
            Measure.Temperature => meaning.Subject == Subject.Temperature,
            Measure.Speed => false,
            Measure.PerUnit => meaning.IsPower && meaning.Subject != Subject.Inflow,
            _ => meaning.IsPower,
        };

    [GeneratedRegex(@"\Awind(_?speed)?(_(?<height>[1-9][0-9]{0,2})m)?(?<forecast>_forecast)?\z")]
    private static partial Regex WindSpeed();

    private Sense? SenseOf(string words, Unit? unit, bool isForecast)
    {
        // Only these three are per unit without saying so.
        if (unit is null)
        {
            return words is "load" or "pv" or "wind"
                ? new Sense(new Meaning(Names[words].Subject, "", isForecast), Unit.PerUnit, Rank: -1)
                : null;
        }

        if (_assets[words].ToList() is [var asset] && Fits(new Meaning(Subject.Asset), unit))
        {
            return new Sense(new Meaning(Subject.Asset, asset.Name, isForecast), unit);
        }

        return Names.TryGetValue(words, out var known) && new Meaning(known.Subject, "", isForecast) is var meaning && Fits(meaning, unit)
            ? new Sense(meaning, unit, known.Rank, IsPart: words.StartsWith("wind_", StringComparison.Ordinal))
            : null;
    }
}
