using System.Text.RegularExpressions;

namespace GridOps.Files;

/// <summary>The form of a key in kilo-, and the power of 1000 that turns its values into those of the form in mega-.</summary>
internal readonly record struct KiloKey(string Name, int Power)
{
    public double ToMega(double value) => Power < 0 ? value / 1000 : value * Math.Pow(1000, Power);
}

/// <summary>For figures in kilo- where GridOps has mega-: by their names where those say so, and otherwise by their size.</summary>
internal static partial class Kilowatts
{
    /// <summary>No site has parts this far apart in size, and a slip of a thousand takes any usual one beyond it.</summary>
    private const double Implausible = 50;

    /// <summary>The name that a figure would have in kW, kWh, kvar or kVA. Null where it has none.</summary>
    public static KiloKey? Twin(string name)
    {
        if (!name.Contains('m') || Unit().Match(name) is not { Success: true } unit)
        {
            return null;
        }

        var at = unit.Groups["m"].Index;
        var power = !unit.Groups["per"].Success ? -1 : unit.Groups["squared"].Success ? 2 : 1;
        return new KiloKey($"{name[..at]}k{name[(at + 1)..]}", power);
    }

    /// <summary>For a value that is out of bounds; empty unless it would do as kilo-.</summary>
    public static string Hint(string name, double value, Bounds bounds) =>
        Twin(name) is { Power: < 0 } twin && value > 0 && bounds.Holds(twin.ToMega(value))
            ? $". Is it in kW? Then name it {twin.Name}"
            : "";

    /// <summary>Null where the power is of a size with what it is set against, or that is nothing.</summary>
    public static string? Doubt(double powerMw, double againstMw, string against) =>
        againstMw > 0 && powerMw > Implausible * againstMw
            ?
                Invariant($"{powerMw:0.###} MW is over {Implausible} times {against}, {againstMw:0.######} MW. Is it in kW? Check ")
                    + "that each key ends in the unit of its figure, _kw or _mw"
            : null;

    [GeneratedRegex(@"(\A|(?<per>_per)?_)(?<m>m)(w|wh|var|va|(?<squared>w2h))(?=\z|_per_|_year\z)")]
    private static partial Regex Unit();
}
