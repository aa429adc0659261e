using System.Globalization;

namespace GridOps.Domain.Sites;

/// <summary>The units in which figures are shown to people. Files, JSON and the API are always in MW.</summary>
/// <param name="IsKilo">Whether they are kW, kWh and kvar.</param>
/// <param name="Currency">Null where the site names none.</param>
internal sealed record Display(bool IsKilo, string? Currency = null)
{
    public string PowerUnit => IsKilo ? "kW" : "MW";

    public string EnergyUnit => IsKilo ? "kWh" : "MWh";

    public string ReactiveUnit => IsKilo ? "kvar" : "Mvar";

    /// <summary>For a site or a case whose load peaks at so much.</summary>
    public static Display For(double peakMw, string? currency = null) => new(peakMw < 1, currency);

    /// <summary>A figure in MW, MWh or Mvar, in the unit that is shown.</summary>
    public double Scaled(double mega) => IsKilo ? 1000 * mega : mega;

    /// <summary>A figure that was entered in the unit that is shown.</summary>
    public double Unscaled(double shown) => IsKilo ? shown / 1000 : shown;

    public double ScaledPrice(double perMwh) => IsKilo ? perMwh / 1000 : perMwh;

    /// <summary>With no unit. In kilo- it has one decimal, whatever the format for mega- is.</summary>
    public string Figure(double mega, string megaFormat = "0.###")
    {
        var format = !IsKilo ? megaFormat : megaFormat[0] == 'N' ? "N1" : megaFormat.Contains('#') ? "0.#" : "0.0";
        var text = Scaled(mega).ToString(format, CultureInfo.InvariantCulture);
        return text.AsSpan().ContainsAnyExcept("-0.") ? text : text.TrimStart('-');
    }

    public string Power(double mw, string megaFormat = "0.###") => $"{Figure(mw, megaFormat)} {PowerUnit}";

    public string Energy(double mwh, string megaFormat = "0.###") => $"{Figure(mwh, megaFormat)} {EnergyUnit}";

    public string Reactive(double mvar, string megaFormat = "0.###") => $"{Figure(mvar, megaFormat)} {ReactiveUnit}";

    public string Apparent(double mva) => $"{Figure(mva, "N2")} {(IsKilo ? "kVA" : "MVA")}";

    /// <summary>A small site's sums have cents.</summary>
    public string Money(double amount, string megaFormat = "N0") =>
        $"{amount.ToString(IsKilo ? "N2" : megaFormat, CultureInfo.InvariantCulture)} {Currency}".TrimEnd();
}
