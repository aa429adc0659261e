using System.Text.RegularExpressions;

namespace GridOps.Files;

/// <summary>For figures in kilo- where GridOps has mega-: by their names where those say so, and otherwise by their size.</summary>
internal static partial class Kilowatts
{
    /// <summary>No site has parts this far apart in size, and a slip of a thousand takes any usual one beyond it.</summary>
    private const double Implausible = 50;

    /// <summary>The name that a figure would have in kW, kWh, kvar or kVA, and what turns its value into ours. Null where it has none.</summary>
    public static (string Name, double Factor)? Twin(string name) =>
        Unit().Match(name) is { Success: true } unit
            ? (name.Remove(unit.Groups["m"].Index, 1).Insert(unit.Groups["m"].Index, "k"), unit.Groups["per"].Success ? 1000 : 0.001)
            : null;

    /// <summary>For an unknown key; null unless it is the twin of a known one.</summary>
    public static string? Advice(string key, IEnumerable<string> known) =>
        known.FirstOrDefault(each => key.Equals(Twin(each)?.Name, StringComparison.OrdinalIgnoreCase)) is { } ours
            ? $"Give it as {ours}, {(Twin(ours)?.Factor > 1 ? "multiplied" : "divided")} by 1000"
            : null;

    /// <summary>For a value that is out of bounds; empty unless it would do as kilo-.</summary>
    public static string Hint(string name, double value, Bounds bounds) =>
        Twin(name) is (_, < 1 and var factor) && value > 0 && bounds.Holds(value * factor) ? ". Is it in kW?" : "";

    /// <summary>Null where the power is of a size with what it is set against, or that is nothing.</summary>
    public static string? Doubt(double powerMw, double againstMw, string against) =>
        againstMw > 0 && powerMw > Implausible * againstMw
            ? Invariant(
                $"{powerMw:0.###} MW is over {Implausible} times {against}, {againstMw:0.###} MW. Is it in kW? Give every power in MW"
            )
            : null;

    [GeneratedRegex(@"(?<per>_per)?_(?<m>m)(w|wh|var|va)(?=\z|_per_)")]
    private static partial Regex Unit();
}
