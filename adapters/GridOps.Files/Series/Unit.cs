using System.Text.RegularExpressions;

namespace GridOps.Files.Series;

internal enum Measure
{
    Power,

    /// <summary>In each interval.</summary>
    Energy,

    /// <summary>A meter's running total of energy.</summary>
    Counter,

    /// <summary>Of the peak or rating.</summary>
    PerUnit,
    Price,
    Irradiance,
    Speed,
    Temperature,
}

/// <summary>The unit of a column, and what turns it into ours: MW, MWh, per MWh, W/m², m/s or °C.</summary>
internal sealed partial record Unit(Measure Measure, string Text, double Factor = 1, double Divisor = 1)
{
    private const string Cents = "ct c cent cents p pence ore rp";

    private static readonly Dictionary<string, Unit> ByKey = new[]
    {
        ("w", new Unit(Measure.Power, "W", Divisor: 1e6)),
        ("kw kwh_per_h", new Unit(Measure.Power, "kW", Divisor: 1000)),
        ("mw mwh_per_h", new Unit(Measure.Power, "MW")),
        ("gw", new Unit(Measure.Power, "GW", 1000)),
        ("wh", new Unit(Measure.Energy, "Wh", Divisor: 1e6)),
        ("kwh", new Unit(Measure.Energy, "kWh", Divisor: 1000)),
        ("mwh", new Unit(Measure.Energy, "MWh")),
        ("gwh", new Unit(Measure.Energy, "GWh", 1000)),
        ("wh_counter", new Unit(Measure.Counter, "Wh, a running total", Divisor: 1e6)),
        ("kwh_counter", new Unit(Measure.Counter, "kWh, a running total", Divisor: 1000)),
        ("mwh_counter", new Unit(Measure.Counter, "MWh, a running total")),
        ("pu p_u per_unit kw_per_kwp mw_per_mwp", new Unit(Measure.PerUnit, "per unit")),
        ("percent", new Unit(Measure.PerUnit, "% of the peak or rating", Divisor: 100)),
        ("w_per_kwp", new Unit(Measure.PerUnit, "W per kWp", Divisor: 1000)),
        ("w_per_m2 wm2", new Unit(Measure.Irradiance, "W/m²")),
        ("kw_per_m2", new Unit(Measure.Irradiance, "kW/m²", 1000)),
        ("m_per_s ms", new Unit(Measure.Speed, "m/s")),
        ("km_per_h kmh", new Unit(Measure.Speed, "km/h", Divisor: 3.6)),
        ("mph mp_per_h", new Unit(Measure.Speed, "mph", 0.44704)),
        ("kn knots", new Unit(Measure.Speed, "knots", 1852, 3600)),
        ("c degc deg_c celsius", new Unit(Measure.Temperature, "°C")),
        ("f degf deg_f fahrenheit", new Unit(Measure.Temperature, "°F", 5, 9) { Zero = 32 }),
    }
        .SelectMany(each => each.Item1.Split(' '), (each, key) => (key, each.Item2))
        .ToDictionary();

    public static Unit PerUnit => ByKey["pu"];

    /// <summary>The value that is 0 in our unit.</summary>
    public double Zero { get; init; }

    /// <summary>The words for money in a price's unit, such as eur, dollar or pence.</summary>
    private IReadOnlyList<string> Money { get; init; } = [];

    private bool IsElectric => Measure is Measure.Power or Measure.Energy or Measure.PerUnit;

    /// <summary>Null for words that are no unit.</summary>
    /// <param name="key">In lower case, with underscores between its words.</param>
    public static Unit? Named(string key)
    {
        if (Price().Match(key) is not { Success: true } price)
        {
            return ByKey.GetValueOrDefault(key);
        }

        var money = price.Groups["money"].Captures.Select(word => word.Value).ToList();
        var isInCents = money.Exists(word => Cents.Split(' ').Contains(word));
        var currency = money.Find(word => word.Length == 3 && !Cents.Split(' ').Contains(word))?.ToUpperInvariant();
        var isPerKwh = price.Groups["size"].Value == "k";
        var text = $"{(isInCents ? "cents" : currency)} per {(isPerKwh ? "kWh" : "MWh")}".TrimStart();
        return new Unit(Measure.Price, text, isPerKwh ? 1000 : 1, isInCents ? 100 : 1) { Money = money };
    }

    /// <summary>What a price says that it is in, where that cannot be the given currency. Otherwise null.</summary>
    public string? MoneyOtherThan(string currency) =>
        Money
            .Select(word =>
                word switch
                {
                    "ct" or "c" or "cent" or "cents" => null,
                    "p" or "pence" => currency == "GBP" ? null : "pence",
                    "ore" => currency is "NOK" or "SEK" or "DKK" ? null : "øre",
                    "rp" => currency is "CHF" or "IDR" ? null : "Rappen",
                    "dollar" or "dollars" => currency is [_, _, 'D' or 'P'] and not "GBP" or "MXN" or "ARS" or "BRL" ? null : "dollars",
                    _ => word.Equals(currency, StringComparison.OrdinalIgnoreCase) ? null : word.ToUpperInvariant(),
                }
            )
            .FirstOrDefault(other => other is not null);

    /// <summary>Whether the two could be mistaken for each other, as a power and an energy can.</summary>
    public bool IsLike(Unit? other) => other is not null && (Measure == other.Measure || (IsElectric && other.IsElectric));

    public bool IsSameSize(Unit? other) =>
        other is not null && (Measure, Factor, Divisor, Zero) == (other.Measure, other.Factor, other.Divisor, other.Zero);

    public double ToOurs(double value) => (value - Zero) * Factor / Divisor;

    public double FromOurs(double value) => (value * Divisor / Factor) + Zero;

    [GeneratedRegex(
        @"\A((?<money>ct|c|cents?|p|pence|ore|rp|dollars?|eur|usd|gbp|chf|nok|sek|dkk|isk"
            + @"|pln|czk|huf|ron|bgn|try|uah|aud|nzd|cad|jpy|inr|zar|kes|brl|mxn)_){0,2}per_(?<size>[km])wh\z"
    )]
    private static partial Regex Price();
}
