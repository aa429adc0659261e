using System.Text.RegularExpressions;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>
/// A column's name taken apart: <c>Roof PV [kW]</c> and <c>roof_pv_kw</c> both have the words <c>roof_pv</c> and the unit kW.
/// </summary>
/// <param name="Words">In lower case, with underscores between them.</param>
/// <param name="Unit">Null where it names none that is known.</param>
/// <param name="UnitKey">As it would end a name, such as <c>kwh</c>; empty for none.</param>
internal sealed partial record ColumnName(string Words, Unit? Unit, string UnitKey)
{
    private const int LongestUnit = 4;

    private static readonly (string Sign, string Word)[] Signs =
    [
        ("/", " per "), ("€", " eur "), ("£", " gbp "), ("$", " dollar "), ("¢", " ct "), ("ø", "o"), ("ö", "o"),
        ("%", " percent "), ("°", " "), ("º", " "), ("²", "2"), ("^", ""), (",", " "), ("'", " "),
    ];

    /// <summary>The name as it would be written in a file of GridOps's own.</summary>
    public string Key => $"{Words}_{UnitKey}".Trim('_');

    public static ColumnName Of(string name)
    {
        // Publishers put a remark after a unit in brackets, such as the bidding zone.
        foreach (var bracket in Bracket().Matches(name).AsEnumerable())
        {
            var key = KeyOf(bracket.Groups["unit"].Value);
            if (Unit.Named(key) is { } unit)
            {
                var rest = KeyOf(name[(bracket.Index + bracket.Length)..]);
                var kept = Remark().IsMatch(rest) ? "" : rest;
                return new ColumnName($"{KeyOf(name[..bracket.Index])}_{kept}".Trim('_'), unit, key);
            }
        }

        var words = KeyOf(name).Split('_');
        for (var length = Math.Min(LongestUnit, words.Length); length > 0; length--)
        {
            var key = string.Join('_', words[^length..]);
            if (
                Unit.Named(key) is { } unit
                && (unit.Measure != Measure.Temperature || length == words.Length || key.Length > 1 || IsOfHeat(words))
            )
            {
                return new ColumnName(string.Join('_', words[..^length]), unit, key);
            }
        }

        return new ColumnName(string.Join('_', words), null, "");
    }

    /// <summary>Of a name's words alone, so that an asset's name compares with a column's.</summary>
    public static string KeyOf(string text) =>
        OpenTable.KeyOf(Signs.Aggregate(text.ToLowerInvariant(), (whole, each) => whole.Replace(each.Sign, each.Word)));

    /// <summary>With the unit of another, where it has none of its own.</summary>
    public ColumnName OrUnitOf(ColumnName other) => Unit is null ? this with { Unit = other.Unit, UnitKey = other.UnitKey } : this;

    /// <summary>In any other name, such as diesel-c, a last letter is not a unit.</summary>
    private static bool IsOfHeat(string[] words) => Array.Exists(words, word => word.StartsWith("temp", StringComparison.Ordinal));

    [GeneratedRegex(@"[\[(](?<unit>[^\[\]()]{1,30})[\])]")]
    private static partial Regex Bracket();

    [GeneratedRegex(@"\A(bzn|cta|cty|mba|original|berechnete|calculated)")]
    private static partial Regex Remark();
}
